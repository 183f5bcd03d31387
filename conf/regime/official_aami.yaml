# Honest: PulseDB's AAMI test set, without its calibration segments.
_target_: bench.scoring.splits.Official
name: official_aami
test: AAMI_Test
inner_folds: 3
seed: ${seed}
