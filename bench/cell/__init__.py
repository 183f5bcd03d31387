"""One cell: cohort, folds, fit, predictions, scores."""
