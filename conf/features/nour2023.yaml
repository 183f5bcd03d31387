# Time-domain and chaotic features of the PPG, after Nour et al. (2023): 24 features.
_target_: bench.features.groups.Group
name: nour2023
columns: [nour2023]
