# Your own recordings: a folder with a manifest.csv, or a folder of WFDB records. See docs/own-data.md.
_target_: bench.data.recordings.Recordings
name: recordings
path: null
max_subjects: null
max_segments: null
seed: ${seed}
window_seconds: 8 # a shorter recording is one segment
fs: null # Hz, for files whose rate neither they nor the manifest state
labels: auto # the arterial channel where there is one; `manifest` always takes the manifest's
ppg_channel: null # the pulse channel's name, if not ppg or pleth
subject_pattern: null # finds the subject's id in a WFDB record's name or comments
