# Simulated, in PPG-BP's layout: short recordings, one cuff reading a subject.
_target_: bench.data.simulator.sources.SimPpgBp
name: sim_ppgbp
path: ${out_dir}/simulated
max_subjects: null
max_segments: null
seed: ${seed}
coupling: 0.4 # how strongly pressure shapes the pulse: 0 not at all, 1 strongly
identity: 1.0 # how recognisable each subject's signals are: 0 not at all
bad: 0.03 # the share of spoiled segments
subjects: 219
segments: 3 # recordings of each subject
