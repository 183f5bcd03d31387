# PPG-BP: 219 subjects, three finger recordings of 2.1 s each, one cuff reading.
_target_: bench.data.ppgbp.PpgBp
name: ppgbp
path: ${data_dir}
max_subjects: null
max_segments: null
seed: ${seed}
