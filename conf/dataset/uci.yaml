# UCI Cuff-Less Blood Pressure Estimation: 12,000 records, read as 8 s windows. It has no ids, so a subject is a record.
_target_: bench.data.uci.Uci
name: uci
path: ${data_dir}
max_subjects: 4500
max_segments: 5
seed: ${seed}
