# @package _global_
# Yang et al. (2020) in full: 30 tuning steps for SVR, and 3 and 5 folds by subject, each repeated 20 times.
grids:
  - &pooled
    dataset: [[uci, sim_uci]]
    features: [yang2020, yang2020_ecg, yang2020_ppg]
    model: [mean, lasso, mlp]
    regime: [holdout_segments]
    set: [regime.test_share=0.3]
  - <<: *pooled
    model: [svr]
    tuning: [yang2020]
  - &by_subject
    <<: *pooled
    regime: [inter]
    seed: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19]
    set: ["regime.folds=3,5"]
  - <<: *by_subject
    model: [svr]
    tuning: [yang2020]
