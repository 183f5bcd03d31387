# @package _global_
# Applied Sciences 13:12403 (2023), nearer to leaving one window out, and with a network on waveforms.
grids:
  - &stepwise
    dataset: [[uci, sim_uci]]
    features: [applsci2023]
    model: [mean, stepwise]
    regime: [intra]
    selection: [none, pca]
    set: [regime.folds=200]
  - <<: *stepwise
    regime: [inter]
    set: []
  - dataset: [[uci, sim_uci]]
    features: [waveform]
    model: [cnn]
    regime: [intra, inter]
