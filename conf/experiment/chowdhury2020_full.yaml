# @package _global_
# Chowdhury et al. (2020) in full: 19 regressors with each selector, then 30 tuning steps for the two best families.
grids:
  - &untuned
    dataset: [[ppgbp, sim_ppgbp]]
    features: [chowdhury2020]
    model: [mean, linear, interactions, robust, stepwise, svr_linear, boosting, bagging,
            gp_matern, gp_rbf, gp_rational, gp_exponential]
    regime: [intra, inter]
    selection: [none, relieff, cfs, mrmr]
    set: [&best quality.best_by_skewness=222, &folds regime.folds=10]
  # Fine, medium and coarse trees; quadratic and cubic SVR; fine, medium and coarse Gaussian SVR.
  - <<: *untuned
    model: [tree]
    set: [*best, *folds, "model.estimator.min_samples_leaf=4,12,36"]
  - <<: *untuned
    model: [svr_poly]
    set: [*best, *folds, "model.estimator.degree=2,3"]
  - <<: *untuned
    model: [svr]
    set: [*best, *folds, "model.estimator.gamma=1.5,0.1,0.006"]
  - <<: *untuned
    model: [mean, gp_matern, bagging, boosting]
    regime: [holdout_segments, inter]
    tuning: [chowdhury2020]
    set: [*best, regime.test_share=0.15]
