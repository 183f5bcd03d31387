# Ordinary least squares.
name: linear
estimator:
  _target_: sklearn.linear_model.LinearRegression
