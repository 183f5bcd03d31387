# Bagged trees: a forest whose splits see every feature.
name: bagging
estimator:
  _target_: sklearn.ensemble.RandomForestRegressor
  n_estimators: 30
  max_features: 1.0
  min_samples_leaf: 8
space:
  n_estimators: {low: 10, high: 100, log: true}
  min_samples_leaf: {low: 1, high: 50, log: true}
