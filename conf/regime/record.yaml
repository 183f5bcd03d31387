# Leaky: records are shuffled into folds, so a person is on both sides through different records.
_target_: bench.scoring.splits.Shuffled
name: record
unit: record
folds: 5
repeats: 1  # draw the folds this many times
inner_folds: 3
seed: ${seed}
