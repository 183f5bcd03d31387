"""Whether each scored row could have been calibrated on a reading that came before it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bench.audit.design import Design
from bench.audit.findings import LEAKAGE, NOT_CHECKABLE, OK, WARNING, Check, Finding
from bench.audit.grouping import among, count, distinct_per, examples, joint
from bench.scoring.predictions import numbers
from bench.types import Array, Index, Mask

CALIBRATION = Check(
    "calibration",
    "A calibrated model knows each person's pressure. It cannot be compared with a calibration-free one.",
    "the error of carrying each calibration value forward, and the time since calibration.",
)
ORDER = Check(
    "calibration_order",
    "A device cannot know a later cuff reading. With readings from both sides of a segment, it only interpolates.",
    "the time of every row, and results in which each prediction uses earlier calibration readings alone.",
)


def calibration_findings(design: Design, predictions: pd.DataFrame) -> Iterator[Finding]:
    if rows := int(design.role["calibration"].sum()):
        yield CALIBRATION(WARNING, f"Calibration rows, which were not scored: {rows:,}.", rows=rows)
        yield _order(design, predictions)


def _order(design: Design, predictions: pd.DataFrame) -> Finding:
    if "time" not in predictions:
        return ORDER(NOT_CHECKABLE, "No column gives the time of the calibration rows. Name it: --column time=HEADER.")
    if "subject" not in predictions:
        return ORDER(NOT_CHECKABLE, "No column says whom a calibration row is of. Name it: --column subject=HEADER.")
    time, calibration = numbers(predictions, "time"), design.role["calibration"] & (design.subject >= 0)
    used = calibration | design.scored
    person = joint(design.subject, *(scope for scope in (design.repeat, design.fold) if scope[used].min() >= 0))
    scored = design.scored & among(person, calibration)
    if not scored.any():
        return ORDER(OK, "No test subject has a calibration row.")

    clock = joint(person, design.record) if _restarts_in_each_record(person, design.record, time) else person
    first = _earliest(clock, time, calibration)
    # An earlier calibration may hide among those that have no time, or that are timed by another record's clock.
    all_timed = ~among(person, calibration & np.isnan(time)) & (distinct_per(person, clock, calibration) == 1)
    # A scored row at the very time of the calibration shows times that restart, or that are too coarse.
    tied = among(clock, scored & (time == first) & ~among(design.reading, calibration))
    early = scored & (time < first) & all_timed & ~tied
    if early.any():
        subjects, named = count(design.subject, early), examples(predictions["subject"], early)
        seen = (
            f"Later readings were used: {early.sum():,} of the {design.scored.sum():,} test rows, of {subjects:,} "
            f"subjects, come before their subject's first calibration row. For example: {', '.join(map(repr, named))}."
        )
        return ORDER(LEAKAGE, seen, rows=early.sum(), subjects=subjects, examples=named)
    if unknown := int((scored & ~(time > first)).sum()):
        seen = f"The times do not show whether {unknown:,} test rows follow a calibration. See --column time=HEADER."
        return ORDER(NOT_CHECKABLE, seen, rows=unknown)
    seen = "Every test row of a calibrated subject follows a calibration row."
    if (scored & (-_earliest(clock, -time, calibration) > time)).any():
        seen += " Others come later, as in periodic recalibration; that no prediction used a later one is assumed."
    return ORDER(OK, seen)


def _earliest(group: Index, time: Array, rows: Mask) -> Array:
    """For each row, the first time among the `rows` of its group; NaN if there is none."""
    return pd.Series(np.where(rows, time, np.nan)).groupby(group).transform("min").to_numpy()


def _restarts_in_each_record(person: Index, record: Index, time: Array) -> bool:
    """Whether two records of one person overlap in time, which they could not on one clock."""
    spans = pd.Series(time).groupby([person, record]).agg(["min", "max"]).sort_values("min")
    return bool((spans["min"] <= spans["max"].groupby(level=0).shift()).any())
