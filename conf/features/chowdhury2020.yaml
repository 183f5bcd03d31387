# The pulse, its spectrum and the person, after Chowdhury et al. (2020): 107 features.
_target_: bench.features.groups.Group
name: chowdhury2020
columns: [
  chowdhury2020,
  crest_time, peak_to_diastolic_peak_time, peak_interval, onset_to_a_time, width_25, width_50, width_75,
  inflection_area_ratio, augmentation_index, b_over_a,
  core.demographics,
]
