# @package _global_
# A Slurm job array, through submitit. Needs the `slurm` extra.
defaults:
  - override /hydra/launcher: submitit_slurm
  - override /hydra/hydra_logging: none
  - override /hydra/job_logging: none
