# @package _global_
# Worker processes on this machine; `workers` says how many.
defaults:
  - override /hydra/launcher: joblib
  - override /hydra/hydra_logging: none
  - override /hydra/job_logging: none
