# The shape of the pulse: 45 features.
_target_: bench.features.groups.Group
name: ppg
columns: [core.ppg]
