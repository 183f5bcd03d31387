# Simulated, in PulseDB's layout: demographics, two cases a subject, time order and the official splits.
_target_: bench.data.simulator.sources.SimPulseDb
name: sim_pulsedb
path: ${out_dir}/simulated
max_subjects: null
max_segments: null
seed: ${seed}
coupling: 0.4 # how strongly pressure shapes the pulse: 0 not at all, 1 strongly
identity: 1.0 # how recognisable each subject's signals are: 0 not at all
bad: 0.03 # the share of spoiled segments
subjects: 100
segments: 10 # of each subject
layout: segments # or subsets
