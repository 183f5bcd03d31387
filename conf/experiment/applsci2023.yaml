# @package _global_
# Applied Sciences 13:12403 (2023), without the network: see applsci2023_full.
grids:
  - dataset: [[uci, sim_uci]]
    features: [applsci2023]
    model: [mean, stepwise]
    regime: [intra, inter]
    selection: [none, pca]
