# The median pulse repeated for 1.6 s at 80 Hz, in time order: 128 samples.
_target_: bench.features.groups.Group
name: waveform
columns: [waveform]
