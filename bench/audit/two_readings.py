"""Judge the split under each reading of the table, and keep only what holds under all of them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import pandas as pd

from bench.audit.calibration_order import ORDER
from bench.audit.design import Design
from bench.audit.draws import Readings, Rows, combined
from bench.audit.findings import LEAKAGE, NOT_CHECKABLE, OK, Finding
from bench.audit.headers import NO_COLUMN, option
from bench.audit.id_scope import PROOF_CHANCE
from bench.audit.overlap import OVERLAP, overlap_findings
from bench.audit.study import Study
from bench.scoring.predictions import codes

# Pooling separate fits puts most test subjects on both sides, so that cannot explain a few.
MIN_SHARE_EXPLAINED = 0.2
MAX_PAIRED_COLUMNS, MAX_DATASETS = 4, 20
_DECISIVE = {ORDER.name, *(check.name for check in OVERLAP.values())}


def split_findings(study: Study, predictions: pd.DataFrame, design: Design, subject_ids: str) -> list[Finding]:
    """The findings on the split of one of `study.models()`."""
    findings = list(overlap_findings(predictions, subject_ids, design))
    if _leaks(findings):
        return _unless_explained(findings, study, predictions, subject_ids)
    if not study.questions:
        return findings
    strict = {finding.check: finding for finding in overlap_findings(_strictly(study, predictions), subject_ids)}
    return [_agreed(finding, strict.get(finding.check), " ".join(study.questions)) for finding in findings]


def _leaks(findings: list[Finding]) -> bool:
    return any(finding.status == LEAKAGE for finding in findings)


def _strictly(study: Study, predictions: pd.DataFrame) -> pd.DataFrame:
    if "model" in study.strict:
        predictions = study.frame
    absent = [name for name, column in study.strict.items() if column is None and name in predictions]
    present = {name: column for name, column in study.strict.items() if column is not None}
    return predictions.drop(columns=absent).assign(**present)


def _agreed(finding: Finding, strict: Finding | None, questions: str) -> Finding:
    if finding.check not in _DECISIVE or strict is None or strict.status in (OK, finding.status):
        return finding
    seen = f"{questions} Read the first way: {finding.seen} Read the second way: {strict.seen}"
    return replace(finding, status=NOT_CHECKABLE, seen=seen, figures={})


def _unless_explained(
    findings: list[Finding], study: Study, predictions: pd.DataFrame, subject_ids: str
) -> list[Finding]:
    """A column that was not understood may account for the overlap, and then the table proves nothing."""
    remark = ""
    for meaning, remedy, columns in _explanations(findings, study, predictions):
        others = list(overlap_findings(predictions.assign(**columns), subject_ids))
        if not _leaks(others):
            doubt = f"But there is no overlap if {meaning}. {remedy}"
            return [_reworded(finding, NOT_CHECKABLE, doubt) for finding in findings]
        remaining = next(finding for finding in others if finding.status == LEAKAGE)
        remark = remark or f"Even if {meaning}: {remaining.seen}"
    first = next(finding for finding in findings if finding.status == LEAKAGE)
    return [_reworded(finding, LEAKAGE, remark) if finding is first else finding for finding in findings]


def _reworded(finding: Finding, status: str, addition: str) -> Finding:
    if finding.status != LEAKAGE:
        return finding
    return replace(finding, status=status, seen=f"{finding.seen} {addition}".strip())


def _explanations(
    findings: list[Finding], study: Study, predictions: pd.DataFrame
) -> Iterator[tuple[str, str, dict[str, pd.Series]]]:
    """What an unread column might mean, the option that says so, and the columns that it would give."""
    if not study.unread:
        return
    widespread = any(finding.figures.get("test_row_share", 0) >= MIN_SHARE_EXPLAINED for finding in findings)
    if widespread and ("repeat" not in study.given or "repeat" in study.columns):
        yield from _as_fits(study, predictions)
    if "dataset" not in study.given and study.id_name:
        for header, column in study.unread.items():
            if column.nunique() <= MAX_DATASETS and (shared := study.shared_ids(column)).unrelated:
                remedy = f"Use {option('dataset', header)} if they do, or --column dataset={NO_COLUMN}."
                ids = study.ids_within(column, shared.copies(below=PROOF_CHANCE))
                yield f"the ids restart in each {header!r}, as their unrelated pressures suggest", remedy, ids


def _as_fits(study: Study, predictions: pd.DataFrame) -> Iterator[tuple[str, str, dict[str, pd.Series]]]:
    rows, fitting = Rows.of(predictions), {}
    for header, whole in study.unread.items():
        column = whole.loc[predictions.index]
        if rows.could_be_fits(value := codes(column)) and rows.under(value) is not Readings.DIFFERENT:
            fitting[header] = column
    repeats = [predictions["repeat"]] if "repeat" in predictions else []
    pairs = combinations(list(fitting)[:MAX_PAIRED_COLUMNS], 2)
    for chosen in [*((header,) for header in fitting), *pairs]:
        names = ("repeat", "model" if "fold" in predictions else "fold")
        options = " ".join(option(name, header) for name, header in zip(names, chosen, strict=False))
        remedy = f"Use {options} if so (or fold, or model), or --column repeat={NO_COLUMN} if not."
        meaning = f"separate fits are told apart by {' and '.join(map(repr, chosen))}"
        yield meaning, remedy, {"repeat": combined(*repeats, *(fitting[header] for header in chosen))}
