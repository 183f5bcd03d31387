# Leaky: PulseDB's calibration-based test set holds other segments of its training subjects.
_target_: bench.scoring.splits.Official
name: official_calbased
test: CalBased_Test
inner_folds: 3
seed: ${seed}
