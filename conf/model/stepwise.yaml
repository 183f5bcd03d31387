# Least squares on the features that pass a stepwise F test.
name: stepwise
estimator:
  _target_: sklearn.pipeline.make_pipeline
  _args_:
    - {_target_: bench.learning.subsets.Stepwise, p_enter: 0.05, p_remove: 0.10}
    - {_target_: sklearn.linear_model.LinearRegression}
space:
  stepwise__p_enter: {low: 0.0001, high: 0.1, log: true}
