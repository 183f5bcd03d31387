# A blend of a linear, a kernel and a tree model, weighted on the inner splits.
name: stack
estimator:
  _target_: bench.learning.stacking.Stack
  pull: 0.1
  members:
    ridge: {_target_: bench.learning.linear.ValidatedRidge}
    svr: {_target_: bench.learning.kernels.SupportVectors}
    trees: {_target_: sklearn.ensemble.ExtraTreesRegressor, n_estimators: 60, max_features: 0.3, min_samples_leaf: 5}
