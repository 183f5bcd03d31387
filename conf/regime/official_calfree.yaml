# Honest: PulseDB's calibration-free test set.
_target_: bench.scoring.splits.Official
name: official_calfree
test: CalFree_Test
inner_folds: 3
seed: ${seed}
