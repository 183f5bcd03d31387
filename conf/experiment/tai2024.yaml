# @package _global_
# Tai (2024), on a quick budget: see tai2024_full. `holdout` is the thesis's 60/20/20 split by subject.
grids:
  - &forest
    dataset: [[pulsedb, sim_pulsedb], [ppgbp, sim_ppgbp]]
    features: [ppg, ppg_ecg, ppg_demo, all]
    model: [mean, rf]
    regime: [holdout, inter]
    tuning: [tai2024]
    set:
      - &sbp quality.sbp=[80,180]
      - &dbp quality.dbp=[50,120]
      - &jump quality.max_rate_jump=30
      - &subjects dataset.max_subjects=500
      - &segments dataset.max_segments=10
      - &folds regime.folds=3
      - &trials tuning.tuner.trials=3
      - &trees tuning.tuner.spaces.RandomForestRegressor.n_estimators.high=60
      - &draws tuning.tuner.spaces.RandomForestRegressor.max_features=[sqrt,log2]
  - <<: *forest
    features: [ppg, all]
    model: [svr]
    set: [*sbp, *dbp, *jump, *subjects, *segments, *folds, *trials]
  - &selected
    <<: *forest
    dataset: [[pulsedb, sim_pulsedb]]
    features: [all]
    selection: [tai2024]
    set: [*sbp, *dbp, *jump, *subjects, *segments, *folds, *trials, *trees, *draws,
          &steps selection.selector.steps=4, explain=true]
  - <<: *selected
    dataset: [[ppgbp, sim_ppgbp]]
    features: [ppg_demo]
  # UCI needs many records for its gaps, so it keeps them and gives up windows to come near the thesis's 5,000 rows.
  - &uci
    <<: *forest
    dataset: [[uci, sim_uci]]
    features: [ppg, ppg_ecg]
    set: [*sbp, *dbp, *jump, &windows dataset.max_segments=2, *folds, *trials, *trees, *draws]
  - <<: *uci
    features: [ppg_ecg]
    model: [svr]
    set: [*sbp, *dbp, *jump, *windows, *folds, *trials]
  - <<: *uci
    features: [ppg_ecg]
    regime: [holdout]
    selection: [tai2024]
    set: [*sbp, *dbp, *jump, *windows, *trials, *trees, *draws, *steps]
