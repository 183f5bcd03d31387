# The thesis's budget and search spaces. Other models search their own.
name: tai2024
tuner:
  _target_: bench.learning.tuning.Tuner
  trials: 100
  folds: 1  # one validation set
  spaces:
    SupportVectors:
      C: {low: 1.0, high: 100.0, log: true}
      epsilon: {low: 0.01, high: 1.0, log: true}
      gamma: [scale, auto]
    RandomForestRegressor:
      n_estimators: {low: 50, high: 1000}
      max_depth: {low: 10, high: 100}
      min_samples_split: {low: 2, high: 20}
      min_samples_leaf: {low: 1, high: 20}
      max_features: [sqrt, log2, null]
