"""What the runs of earlier releases lack is worked out from their predictions when they are read. No file changes."""

import math
from dataclasses import replace

import pandas as pd

from bench.records import Record, warning
from bench.scoring.grading import GRADES
from bench.scoring.metrics import score

_PARTIAL_SPLIT = "A partial split"
_UNCHECKED_GRADES = (
    "An earlier release stored this run, and graded it without the standards' sample sizes. Disregard its {}."
)


def is_earlier(record: Record) -> bool:
    return any("control_mae" not in row for row in record.scores.values())


def completed(record: Record, predictions: pd.DataFrame) -> Record:
    """With the control, the warnings and the size of its folds. The stored scores stay as they are."""
    cohort = record.cohort
    today = score(predictions, seed=record.seed, subject_ids=cohort.subject_ids, reference=cohort.reference)
    rows = {row["target"]: row for row in today.to_dict("records")}
    scores = {target: stored | rows[target] | stored for target, stored in record.scores.items()}

    notes = [warning(note) if note.startswith(_PARTIAL_SPLIT) else note for note in record.notes]
    if unearned := [name for name in GRADES if any(scores[target][name] != rows[target][name] for target in scores)]:
        notes.append(warning(_UNCHECKED_GRADES.format(", ".join(unearned))))

    # The training rows were not stored. All the others stand in for them, which overstates them where there is a gap.
    tested = predictions.groupby("fold").fold.transform("size")
    evidence = record.evidence | {
        "training_rows": cohort.kept - tested.mean(),
        "test_folds": predictions.fold.nunique(),
    }
    if record.trained_on:
        evidence |= dict.fromkeys(("subject_overlap", "record_overlap"), math.nan)
    return replace(record, scores=scores, notes=notes, evidence=evidence)
