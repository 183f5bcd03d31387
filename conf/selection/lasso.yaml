# The features that a LASSO gives a weight.
name: lasso
selector:
  _target_: bench.learning.subsets.LassoSubset
