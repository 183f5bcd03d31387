# Linear regression with the Huber loss.
name: robust
estimator:
  _target_: sklearn.linear_model.HuberRegressor
  epsilon: 1.345
  max_iter: 300
space:
  epsilon: {low: 1.0, high: 3.0}
  alpha: {low: 0.0001, high: 100.0, log: true}
