# @package _global_
# Yang et al. (2020), on a quick budget: see yang2020_full.
grids:
  - &untuned
    dataset: [[uci, sim_uci]]
    features: [yang2020, yang2020_ecg, yang2020_ppg]
    model: [mean, lasso, mlp]
    regime: [holdout_segments, inter]
    set: [&share regime.test_share=0.3]
  - <<: *untuned
    model: [svr]
    tuning: [yang2020]
    set: [*share, tuning.tuner.trials=5, tuning.tuner.folds=1]
