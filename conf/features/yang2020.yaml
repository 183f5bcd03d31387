# Complexity of one PPG cycle and one ECG cycle, after Yang et al. (2020): 90 features.
_target_: bench.features.groups.Group
name: yang2020
columns: [yang2020, heart_rate, pat_peak]
