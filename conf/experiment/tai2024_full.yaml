# @package _global_
# Tai (2024) with the thesis's budget: 100 trials of up to 1,000 trees for every fit, and every feature count.
grids:
  - &tuned
    dataset: [[pulsedb, sim_pulsedb]]
    features: [ppg, ppg_ecg, ppg_demo, all]
    model: [mean, rf, svr]
    regime: [holdout, inter]
    tuning: [tai2024]
    set:
      - &sbp quality.sbp=[80,180]
      - &dbp quality.dbp=[50,120]
      - &jump quality.max_rate_jump=30
      - &subjects dataset.max_subjects=500
      - &segments dataset.max_segments=10
  - <<: *tuned
    features: [all]
    model: [rf]
    selection: [tai2024]
    set: [*sbp, *dbp, *jump, *subjects, *segments, selection.selector.steps=null, explain=true]
