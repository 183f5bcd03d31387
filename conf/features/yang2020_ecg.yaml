# The ECG's part of Yang et al. (2020), with its heart rate: 45 features.
_target_: bench.features.groups.Group
name: yang2020_ecg
columns: [yang2020.ecg, heart_rate]
