# The paper's 30 steps. It gives no space: this one is our choice. Other models search their own.
name: chowdhury2020
tuner:
  _target_: bench.learning.tuning.Tuner
  trials: 30
  folds: null
  spaces:
    GaussianProcess:
      kernel: [matern52, matern32, exponential, squared_exponential, rational_quadratic]
      ard: [true, false]
      noise: {low: 0.0001, high: 1.0, log: true}
