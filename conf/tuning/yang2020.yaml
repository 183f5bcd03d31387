# The paper searches the SVR's kernel and its scale. The ranges are our choice. Other models search their own.
name: yang2020
tuner:
  _target_: bench.learning.tuning.Tuner
  trials: 30
  folds: null
  spaces:
    SupportVectors:
      kernel: [rbf, linear, poly]
      degree: [2, 3]
      gamma: {low: 0.001, high: 0.05, log: true}
      C: {low: 0.1, high: 30.0, log: true}
      epsilon: {low: 0.1, high: 8.0, log: true}
