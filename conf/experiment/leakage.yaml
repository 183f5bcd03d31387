# @package _global_
# Every rung of the ladder that the data allows, from the leakiest to the strictest.
grids:
  - features: [ppg, demo]
    model: [mean, rf, lightgbm]
    regime: [intra, record, official_calbased, calibrated, holdout, inter, official_calfree, official_aami, external]
  # Does a leak change what the model leans on?
  - features: [ppg]
    model: [lightgbm]
    regime: [intra, inter]
    set: [explain=true]
  # The other common leak: choosing features before the split.
  - features: [ppg]
    model: [ridge]
    regime: [inter]
    selection: [mrmr]
    peek: [false, true]
