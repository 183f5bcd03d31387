# The pulse, the ECG and the arrival times between them: 68 features.
_target_: bench.features.groups.Group
name: ppg_ecg
columns: [core.ppg, core.ecg, core.arrival]
