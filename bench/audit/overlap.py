"""The checks that can prove leakage from a table: who is on both sides of its split."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from bench.audit.design import Design, distinct_per, joint
from bench.audit.findings import LEAKAGE, NOT_CHECKABLE, OK, WARNING, Check, Finding
from bench.scoring.predictions import codes
from bench.types import Index, Mask

OVERLAP = {
    "subject": Check(
        "subject_overlap",
        "A model can recognise a person and recall their pressure, so its error says little about new people.",
        "results on a split by subject, with the subject, side and fold of every row, training rows included.",
    ),
    "record": Check(
        "record_overlap",
        "Segments of one recording are near copies of each other, with nearly the same pressure.",
        "results with each recording, and each subject, on one side only.",
    ),
    "segment": Check(
        "segment_overlap",
        "A model that has seen a segment can simply remember its label.",
        "an id for every segment, and results with duplicates removed before the split.",
    ),
}
LOOKALIKES = Check(
    "similar_ids",
    "Ids that differ only in case, spaces or leading zeros may be one person, as when a spreadsheet turns 007 into 7.",
    "confirmation that these are different people.",
)
CLUSTERS = Check(
    "cluster_overlap",
    "The table says that the rows of a cluster belong together, as neighbouring records of one patient do.",
    "results with each cluster on one side only.",
)
VALIDATION = Check(
    "validation_overlap",
    "Tuning on people that the model has learned favours settings that memorise. The test error itself stays fair.",
    "a validation set of separate subjects.",
)
CALIBRATION = Check(
    "calibration",
    "A calibrated model knows each person's pressure. It cannot be compared with a calibration-free one.",
    "the error of carrying each calibration value forward, and the time since calibration.",
)
DUPLICATES = Check(
    "repeated_rows",
    "Repeats give some segments more weight, and several models in one table are scored as if they were one.",
    "one table per model, with one row per segment and fold.",
)


def overlap_findings(predictions: pd.DataFrame, subject_ids: str) -> Iterator[Finding]:
    design = Design.of(predictions)
    subjects = _overlap("subject", design.subject, design.seen, design, predictions)
    near_misses = [] if subjects.status == LEAKAGE else list(_near_misses(design, predictions))
    if subjects.status == OK and (near_misses or subject_ids != "known"):
        doubt = "related ids cross the split" if near_misses else f"the true subject ids are {subject_ids}"
        seen = f"{subjects.seen} But {doubt}, so one person may be on both sides under two ids."
        subjects = replace(subjects, status=NOT_CHECKABLE, seen=seen)
    yield subjects
    if "record" in predictions:
        yield _overlap("record", design.record, design.seen, design, predictions)
    yield _overlap("segment", design.segment, design.seen | design.role["calibration"], design, predictions)
    yield from near_misses
    yield from _other_sides(design)


def _crossing(design: Design, unit: Index) -> Mask:
    return design.on_both_sides(unit, design.seen, design.scored) | design.in_several_folds(unit)


def _count(unit: Index, rows: Mask) -> int:
    return len(pd.unique(unit[rows & (unit >= 0)]))


def _examples(ids: pd.Series, rows: Mask) -> list[str]:
    return [str(name)[:40] for name in ids[rows].drop_duplicates().astype("str").sort_values().head(5)]


def _overlap(noun: str, unit: Index, seen: Mask, design: Design, predictions: pd.DataFrame) -> Finding:
    check, tested = OVERLAP[noun], _count(unit, design.scored)
    if not tested:
        return check(NOT_CHECKABLE, f"The table has no ids that tell its test {noun}s apart.")
    if not seen.any() and design.folds_per_repeat < 2:
        return check(NOT_CHECKABLE, "The table lists neither training rows nor several folds.")

    both, several = design.on_both_sides(unit, seen, design.scored), design.in_several_folds(unit)
    crossing = both | several
    share, examples = crossing.sum() / design.scored.sum(), _examples(predictions[noun], crossing)
    figures = {"shared": _count(unit, crossing), "tested": tested, "test_row_share": share, "examples": examples}
    if crossing.any():
        other = "training" if not (seen & ~design.role["train"]).any() else "training or tuning"
        ways = [way for way, rows in ((f"also in {other}", both), ("in several test folds", several)) if rows.any()]
        seen_text = (
            f"{figures['shared']:,} of {tested:,} test {noun}s {'is' if figures['shared'] == 1 else 'are'} "
            f"{' or '.join(ways)}, with {crossing.sum():,} of the {design.scored.sum():,} test rows ({share:.1%}). "
            f"For example: {', '.join(map(repr, examples))}."
        )
        return check(LEAKAGE, seen_text, **figures)

    if blank := int(((design.scored | seen) & (unit < 0)).sum()):
        return check(NOT_CHECKABLE, f"No named {noun} crosses the split, but {blank:,} rows name none.", **figures)
    if design.role["train"].any():
        return check(OK, f"None of the {tested:,} test {noun}s is among the training rows of its model.", **figures)
    if design.repeated().any():
        repeats = "The same readings are tested in several folds, as in repeated splits, and no training row is listed."
        return check(NOT_CHECKABLE, repeats, **figures)
    if design.folds_per_repeat < 2:
        return check(NOT_CHECKABLE, "The table lists no training rows.", **figures)
    if blank := int((design.scored & (design.fold < 0)).sum()):
        return check(NOT_CHECKABLE, f"No {noun} is in two folds, but {blank:,} test rows name no fold.", **figures)
    alone = f"Each of the {tested:,} {noun}s is tested in one fold; training on the other folds alone is assumed."
    return check(OK, alone, **figures)


def _near_misses(design: Design, predictions: pd.DataFrame) -> Iterator[Finding]:
    if design.subject.max() >= 0:
        code, written = pd.factorize(predictions["subject"])
        loose = pd.Series(written).astype("str").str.lower().str.replace(r"\s+|\.0$", "", regex=True)
        loose = np.append(codes(loose.str.replace(r"(^|\D)0+(\d)", r"\1\2", regex=True)), -1)[code]
        if loose.max() < len(written) - 1 and (rows := _crossing(design, loose)).any():
            examples = _examples(predictions["subject"], np.isin(loose, loose[rows]))
            yield LOOKALIKES(WARNING, f"Similar ids are on both sides: {', '.join(map(repr, examples))}.")
    if "cluster" in predictions:
        cluster = codes(predictions["cluster"])
        shared, tested = _count(cluster, _crossing(design, cluster)), _count(cluster, design.scored)
        if 2 * shared > tested:  # a few may straddle the edge of a fold
            yield CLUSTERS(WARNING, f"{shared:,} of {tested:,} clusters cross the split.", shared=shared, tested=tested)


def _other_sides(design: Design) -> Iterator[Finding]:
    tuning = design.role["validation"] & design.seen
    if tuning.any() and (
        shared := _count(design.subject, design.on_both_sides(design.subject, design.role["train"], tuning))
    ):
        yield VALIDATION(WARNING, f"Subjects in both training and validation: {shared:,}.", shared=shared)
    if rows := int(design.role["calibration"].sum()):
        yield CALIBRATION(WARNING, f"Calibration rows, which were not scored: {rows:,}.", rows=rows)
    named = design.scored & (design.segment >= 0)
    copies = distinct_per(joint(design.fold, design.segment), np.arange(len(named)), named)
    if rows := int((named & (copies > 1)).sum()):
        yield DUPLICATES(WARNING, f"{rows:,} test rows share their segment with another of the same fold.", rows=rows)
