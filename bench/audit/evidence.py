"""What the folds of one run let a model remember."""

import numpy as np
import pandas as pd

from bench.scoring.sharing import overlap
from bench.types import TARGETS, Array, Index, Split


def fold_evidence(table: pd.DataFrame, splits: list[Split]) -> dict[str, float]:
    """Measures of leakage, pooled over the test rows of every split.

    `subject_overlap`, `record_overlap`, `waveform_overlap`: the share of test rows whose subject, record or stretch
    of signal is also in that split's training rows. `sbp_memory_mae`, `dbp_memory_mae`: the error of answering with
    the subject's training mean, or the split's training mean for a subject it has not seen.

    Two datasets' ids cannot be matched, so across them the overlap of subjects and records is NaN.
    """
    evidence = {f"{name}_overlap": overlap(table[name], splits) for name in ("subject", "record", "waveform")}
    if "foreign" in table:
        evidence |= dict.fromkeys(("subject_overlap", "record_overlap"), np.nan)
    subjects = pd.factorize(table["subject"], use_na_sentinel=False)[0]
    for target in TARGETS:
        labels = table[target].to_numpy(np.float64)
        errors = [_remembered(labels, subjects, split) - labels[split[1]] for split in splits]
        evidence[f"{target}_memory_mae"] = float(np.abs(np.concatenate(errors)).mean())
    return evidence


def fold_sizes(splits: list[Split]) -> dict[str, float]:
    """`training_rows`: how many rows a test row's model was fitted on, on average. `test_folds`: how many splits."""
    trained, tested = np.array([(len(train), len(test)) for train, test in splits]).T
    return {"training_rows": float(np.average(trained, weights=tested)), "test_folds": len(splits)}


def _remembered(labels: Array, subjects: Index, split: Split) -> Array:
    train, test = split
    size = subjects.max() + 1
    counts = np.bincount(subjects[train], minlength=size)
    totals = np.bincount(subjects[train], labels[train], minlength=size)
    return np.where(counts > 0, totals / np.maximum(counts, 1), labels[train].mean())[subjects[test]]
