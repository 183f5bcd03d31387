# The PPG's part of Yang et al. (2020), with its pulse rate: 45 features.
_target_: bench.features.groups.Group
name: yang2020_ppg
columns: [yang2020.ppg, pulse_rate]
