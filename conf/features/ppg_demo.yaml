# The pulse and the person: 55 features.
_target_: bench.features.groups.Group
name: ppg_demo
columns: [core.ppg, core.demographics]
