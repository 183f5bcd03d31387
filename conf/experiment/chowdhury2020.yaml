# @package _global_
# Chowdhury et al. (2020), on a quick budget: see chowdhury2020_full.
grids:
  - &untuned
    dataset: [[ppgbp, sim_ppgbp]]
    features: [chowdhury2020]
    model: [mean, gp_matern]
    regime: [intra, inter]
    selection: [relieff]
    seed: [0, 1, 2]
    set: [&best quality.best_by_skewness=222, &count selection.selector.count=11, regime.folds=10]
  # A 15% hold-out is only 33 recordings, hence the seeds.
  - <<: *untuned
    regime: [holdout_segments, inter]
    tuning: [chowdhury2020]
    set: [*best, *count, &share regime.test_share=0.15, tuning.tuner.trials=10]
  # Our control: what the paper's split gives a model that never sees the signal.
  - <<: *untuned
    features: [demo]
    model: [extra_trees]
    regime: [holdout_segments, inter]
    selection: [none]
    set: [*best, *share]
