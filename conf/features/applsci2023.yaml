# The pulse, its derivatives and arrival times, after Applied Sciences 13:12403 (2023): 21 features.
_target_: bench.features.groups.Group
name: applsci2023
columns: [
  applsci2023,
  crest_time, diastolic_time, intensity_ratio, augmentation_index, k_value, heart_rate, core.arrival,
]
