# Someone's own folds, such as a paper's. Whether they leak is measured.
_target_: bench.scoring.given.Given
name: given
file: null  # a table of `subject` or `segment`, and `fold`
gap: 100  # without subject ids: a training record this near a test record makes the folds leaky
inner_folds: 3
seed: ${seed}
