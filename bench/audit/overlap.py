"""The checks that can prove leakage from a table: who is on both sides of its split."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from bench.audit.calibration_order import calibration_findings
from bench.audit.design import Design
from bench.audit.findings import LEAKAGE, NOT_CHECKABLE, OK, WARNING, Check, Finding
from bench.audit.grouping import count, examples, joint, rows_per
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
DUPLICATES = Check(
    "repeated_rows",
    "Repeats give some segments more weight, and several models in one table are scored as if they were one.",
    "one row per segment and fold, and a column that names the model (--column model=HEADER).",
)


def overlap_findings(predictions: pd.DataFrame, subject_ids: str, design: Design | None = None) -> Iterator[Finding]:
    design = design or Design.of(predictions)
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
    yield from calibration_findings(design, predictions)
    yield from _other_sides(design)


def _crossing(design: Design, unit: Index) -> Mask:
    return design.on_both_sides(unit, design.seen, design.scored) | design.in_several_folds(unit)


def _overlap(noun: str, unit: Index, seen: Mask, design: Design, predictions: pd.DataFrame) -> Finding:
    check, tested = OVERLAP[noun], count(unit, design.scored)
    if not tested:
        return check(NOT_CHECKABLE, f"The table has no ids that tell its test {noun}s apart.")
    if not seen.any() and design.folds_of_repeat.max() < 2:
        return check(NOT_CHECKABLE, "The table lists neither training rows nor several folds.")

    both, several = design.on_both_sides(unit, seen, design.scored), design.in_several_folds(unit)
    crossing = both | several
    share, named = crossing.sum() / design.scored.sum(), examples(predictions[noun], crossing)
    figures = {"shared": count(unit, crossing), "tested": tested, "test_row_share": share, "examples": named}
    if crossing.any():
        other = "training" if not (seen & ~design.role["train"]).any() else "training or tuning"
        ways = [way for way, rows in ((f"also in {other}", both), ("in several test folds", several)) if rows.any()]
        seen_text = (
            f"{figures['shared']:,} of {tested:,} test {noun}s {'is' if figures['shared'] == 1 else 'are'} "
            f"{' or '.join(ways)}, with {crossing.sum():,} of the {design.scored.sum():,} test rows ({share:.1%}). "
            f"For example: {', '.join(map(repr, named))}."
        )
        if several.any() and not design.told_apart and design.repeat.max() < 0:
            seen_text += " If the folds were drawn several times, a column must say so: --column repeat=HEADER."
        return check(LEAKAGE, seen_text, **figures)

    if blank := int(((design.scored | seen) & (unit < 0)).sum()):
        return check(NOT_CHECKABLE, f"No named {noun} crosses the split, but {blank:,} rows name none.", **figures)
    unlisted = design.scored & ~design.training_listed
    if not unlisted.any():
        rows = "training rows of its model"
        if not design.role["train"].any():
            rows = "validation folds; training on those folds alone is assumed"
        return check(OK, f"None of the {tested:,} test {noun}s is among the {rows}.", **figures)
    if design.repeated[unlisted].any():
        repeats = (
            "The same readings seem to be tested in several folds, as in repeated splits, and no training row is "
            "listed. If a column numbers the repeats, name it with --column repeat=HEADER."
        )
        return check(NOT_CHECKABLE, repeats, **figures)
    if design.folds_of_repeat[unlisted].min() < 2:
        which = " for some of its repeats" if design.training_listed.any() else ""
        return check(NOT_CHECKABLE, f"The table lists no training rows{which}.", **figures)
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
            named = examples(predictions["subject"], np.isin(loose, loose[rows]))
            yield LOOKALIKES(WARNING, f"Similar ids are on both sides: {', '.join(map(repr, named))}.")
    if "cluster" in predictions:
        cluster = codes(predictions["cluster"])
        shared, tested = count(cluster, _crossing(design, cluster)), count(cluster, design.scored)
        if 2 * shared > tested:  # a few may straddle the edge of a fold
            yield CLUSTERS(WARNING, f"{shared:,} of {tested:,} clusters cross the split.", shared=shared, tested=tested)


def _other_sides(design: Design) -> Iterator[Finding]:
    if shared := count(design.subject, design.tuned_on_training()):
        yield VALIDATION(WARNING, f"Subjects in both training and validation: {shared:,}.", shared=shared)
    named = design.scored & (design.segment >= 0)
    copies = rows_per(joint(design.segment, design.repeat, design.fold, design.inner_fold), named)
    if rows := int((named & (copies > 1)).sum()):
        yield DUPLICATES(WARNING, f"{rows:,} test rows share their segment with another of the same fold.", rows=rows)
