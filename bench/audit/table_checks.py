"""The checks on the table itself: its units, its gaps and its size."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bench.audit.findings import NOT_CHECKABLE, OK, WARNING, Check, Finding
from bench.scoring.predictions import numbers, targets_in
from bench.scoring.standards import AAMI_SUBJECTS
from bench.tables.table import KPA_BELOW
from bench.types import TARGETS, Mask

POSSIBLE_MMHG = (10, 350)

UNITS = Check(
    "units",
    "Grades and ranges assume SBP and DBP in mmHg. An error in kPa looks 7.5 times smaller.",
    "the pressures in mmHg, under the right names. A header such as 'sbp_true (kPa)' has its column converted.",
)
IMPOSSIBLE_VALUES = Check(
    "impossible_values",
    "A placeholder such as 0 or 999 is scored like a pressure, and distorts every figure.",
    "the table with missing values left empty.",
)
UNSCORED = Check(
    "unscored_rows",
    "Leaving out the segments on which a model fails makes its error look smaller.",
    "the reason for each missing value.",
)
SUBJECTS = Check(
    "subject_count",
    "Segments of one person are not independent: the number of people sets how sure a result is.",
    f"a test on at least {AAMI_SUBJECTS} people, with intervals that resample subjects.",
)


def unit_findings(predictions: pd.DataFrame, scored: Mask) -> Iterator[Finding]:
    """A `units` finding for each target that is not that pressure in mmHg."""
    targets = targets_in(predictions)
    for target in targets:
        for role, noun in (("true", "reference"), ("pred", "prediction")):
            values = numbers(predictions, f"{target}_{role}")[scored]
            values = values[np.isfinite(values)]
            if len(values) and (median := np.median(values)) < KPA_BELOW:
                yield UNITS(WARNING, f"The median {noun} is {median:.3g}: kPa or a scaled value, not mmHg.", target)
                break
            if target in TARGETS and set(TARGETS) <= set(targets):
                sbp, dbp = (numbers(predictions, f"{name}_{role}")[scored] for name in TARGETS)
                if (sbp < dbp).sum() > (sbp > dbp).sum():
                    yield UNITS(WARNING, f"The {noun} is mostly lower for SBP than for DBP: they look swapped.", target)
                    break
            if impossible := int(((values < POSSIBLE_MMHG[0]) | (values > POSSIBLE_MMHG[1])).sum()):
                seen = f"Rows with a {noun} outside {POSSIBLE_MMHG[0]} to {POSSIBLE_MMHG[1]} mmHg: {impossible:,}."
                yield IMPOSSIBLE_VALUES(WARNING, seen, target, rows=impossible)


def unscored_findings(predictions: pd.DataFrame, scored: Mask) -> Iterator[Finding]:
    present = {
        target: np.isfinite([numbers(predictions, f"{target}_{role}")[scored] for role in ("true", "pred")])
        for target in targets_in(predictions)
    }
    # A table may give each target a row of its own; such a row lacks nothing.
    row_each = np.sum([pair.any(axis=0) for pair in present.values()], axis=0).max() == 1 and len(present) > 1
    for target, pair in present.items():
        expected = pair.any(axis=0) if row_each and pair.any() else np.ones(pair.shape[1], bool)
        if rows := int((expected & ~pair.all(axis=0)).sum()):
            seen = f"Test rows left out for want of a reference or a prediction: {rows:,} of {expected.sum():,}."
            yield UNSCORED(WARNING, seen, target, rows=rows)


def subject_count(subjects: int, subject_ids: str) -> Finding:
    if not subjects:
        return SUBJECTS(NOT_CHECKABLE, "The table has no subject ids.")
    if subjects < AAMI_SUBJECTS:
        return SUBJECTS(WARNING, f"Too few test subjects: {subjects}, where AAMI asks for {AAMI_SUBJECTS}.", n=subjects)
    if subject_ids != "known":
        return SUBJECTS(
            NOT_CHECKABLE, f"There are {subjects:,} test ids, but the people behind them are {subject_ids}."
        )
    return SUBJECTS(OK, f"There are {subjects:,} test subjects.", n=subjects)
