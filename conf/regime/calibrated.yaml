# Trained on other people, corrected by each test subject's first readings, scored on the later ones.
_target_: bench.scoring.splits.Calibrated
name: calibrated
readings: 1
folds: 5
repeats: 1  # draw the folds this many times
inner_folds: 3
seed: ${seed}
