# Leaky: one random share of the segments is held out.
_target_: bench.scoring.splits.Shuffled
name: holdout_segments
unit: segment
test_share: 0.2
repeats: 1  # draw the folds this many times
inner_folds: 3
seed: ${seed}
