# Correlation-based feature selection.
name: cfs
selector:
  _target_: bench.learning.subsets.CorrelationSubset
  patience: 5
