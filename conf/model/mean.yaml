# Guessing: the training fold's mean, whatever the signal.
name: mean
estimator:
  _target_: sklearn.dummy.DummyRegressor
