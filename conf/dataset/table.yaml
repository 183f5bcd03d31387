# Your own feature table: subject, sbp, dbp and a column for each feature. See docs/own-data.md.
_target_: bench.data.table.FeatureTable
name: table
path: null
max_subjects: null
max_segments: null
seed: ${seed}
exclude: [] # columns that are not features
