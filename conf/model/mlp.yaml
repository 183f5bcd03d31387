# One hidden layer of 10 tanh units, on standardised labels.
name: mlp
estimator:
  _target_: sklearn.compose.TransformedTargetRegressor
  transformer: {_target_: sklearn.preprocessing.StandardScaler}
  regressor:
    _target_: sklearn.neural_network.MLPRegressor
    hidden_layer_sizes: [10]
    activation: tanh
    solver: lbfgs
    alpha: 30.0  # a Gaussian prior on the weights, which counts for less as rows are added
    max_iter: 200
space:
  regressor__alpha: {low: 0.1, high: 1000.0, log: true}
