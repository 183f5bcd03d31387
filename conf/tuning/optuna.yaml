# Searches the model's own `space`.
name: optuna
tuner:
  _target_: bench.learning.tuning.Tuner
  trials: 20
  folds: null  # inner splits used; null is all
