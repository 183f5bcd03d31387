# @package _global_
# Nour et al. (2023): its seven regressors, in 5 folds. See nour2023_full.
grids:
  - dataset: [[uci, sim_uci]]
    features: [nour2023]
    model: [mean, linear, robust, gp_rational, gp_rbf, gp_matern, svr_linear, svr]
    regime: [intra, inter]
