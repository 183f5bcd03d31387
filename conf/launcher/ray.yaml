# @package _global_
# The Ray cluster at RAY_ADDRESS, or a new one on this machine. Needs the `ray` extra.
defaults:
  - override /hydra/launcher: ray
  - override /hydra/hydra_logging: none
  - override /hydra/job_logging: none
