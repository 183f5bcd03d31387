# Least-squares boosting of shallow trees.
name: boosting
estimator:
  _target_: sklearn.ensemble.GradientBoostingRegressor
  n_estimators: 100
  learning_rate: 0.05
  max_depth: 4
  min_samples_leaf: 8
  max_features: 0.3
  subsample: 0.7
space:
  learning_rate: {low: 0.01, high: 0.3, log: true}
  max_depth: {low: 2, high: 6}
  min_samples_leaf: {low: 1, high: 50, log: true}
