# Honest: trained on one dataset, tested on another.
_target_: bench.scoring.splits.External
name: external
source: null  # the dataset to train on; null is each of the others in turn
gap: 100  # without subject ids: records left out of training on each side of a test block
inner_folds: 3
seed: ${seed}
