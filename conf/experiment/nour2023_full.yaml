# @package _global_
# Nour et al. (2023) in 5 and 10 folds, with exact kernels up to 12,000 rows. Allow 4 GB for each worker.
grids:
  - dataset: [[uci, sim_uci]]
    features: [nour2023]
    model: [mean, linear, robust, gp_rational, gp_rbf, gp_matern, svr_linear, svr]
    regime: [intra, inter]
    set: ["regime.folds=5,10", model.estimator.max_rows=12000, model.estimator.search_rows=2000]
