# @package _global_
# Our strongest honest entry. Everything that it chooses is chosen inside the training folds.
grids:
  # One seed: the folds of UCI are fixed blocks of records.
  - dataset: [[uci, sim_uci]]
    features: [extended]
    model: [mean, best]
    regime: [inter]
  - dataset: [[ppgbp, sim_ppgbp]]
    features: [extended, extended_demo]
    model: [mean, best]
    regime: [inter]
    seed: [0, 1, 2, 3, 4]
