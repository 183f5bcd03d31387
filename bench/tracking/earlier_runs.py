"""What the runs of earlier releases lack is worked out from their predictions when they are read. No file changes."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from bench.hashing import digest, package_digest, version
from bench.paths import write_text
from bench.records import Record, warning
from bench.tracking import record_file

_PARTIAL_SPLIT = "A partial split"
_UNCHECKED_GRADES = (
    "An earlier release stored this run, and graded it without the standards' sample sizes. Disregard its {}."
)


def is_earlier(record: Record) -> bool:
    return any("control_mae" not in row for row in record.scores.values())


def completed_once(record: Record, predictions: Callable[[], pd.DataFrame], cache: Path) -> Record:
    """Scoring takes far longer than reading, so the outcome is kept in the run's own `cache` until the code changes."""
    code = package_digest("scoring", "records", "tracking.earlier_runs"), version("numpy")
    path = cache / f"record.{digest(code, record_file.dumps(record))}.json"
    with suppress(OSError, ValueError):
        return record_file.loads(path.read_bytes())
    record = completed(record, predictions())
    with suppress(OSError):
        write_text(path, record_file.dumps(record))
    return record


def completed(record: Record, predictions: pd.DataFrame) -> Record:
    """With the control, the warnings and the size of its folds. The stored scores stay as they are."""
    from bench.scoring.grading import GRADES
    from bench.scoring.metrics import score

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
