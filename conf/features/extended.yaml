# Our own PPG group: the core, the median pulse, and what each paper adds that does not scale with segment length.
_target_: bench.features.groups.Group
name: extended
columns: [
  core.ppg, shape,
  notch_time, diastolic_peak_time, max_slope_time, onset_to_b_time, crest_time_share, notch_time_share, notch_index,
  min_over_max_slope, signal_skewness, signal_kurtosis,
  max_to_min_slope_time, a_to_b_time, late_area_ratio,
  sample_entropy, fuzzy_entropy, higuchi_dimension,
  ppg_cycle_mobility, ppg_cycle_complexity,
]
