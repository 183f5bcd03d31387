# All 78 features of Tai (2024).
_target_: bench.features.groups.Group
name: all
columns: [core]
