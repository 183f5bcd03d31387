# Leaky: segments are shuffled into folds, so a person is on both sides.
_target_: bench.scoring.splits.Shuffled
name: intra
unit: segment
folds: 5
repeats: 1  # draw the folds this many times
inner_folds: 3
seed: ${seed}
