"""Which standards a table of predictions is large enough for, and what they say of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bench.errors import InputError
from bench.scoring import standards
from bench.scoring.predictions import codes_of, compact, numbers, seconds, targets_in, totals
from bench.tables.values import parse_sex
from bench.types import Array, Index, Mask

GRADES = ("bhs", "ieee1708", "aami", "aami_criterion_2", "aami_cohort")


@dataclass(frozen=True)
class Sample:
    """Who and what was measured. Every array has an entry per row."""

    subject: Index  # -1 where there is no id
    draw: Index  # of the folds
    reading: Index  # of the reference
    male: Array

    @classmethod
    def of(cls, predictions: pd.DataFrame, draw: Index) -> "Sample":
        subject = codes_of(predictions, "subject")
        return cls(subject, draw, _readings(predictions, subject), _male(predictions))

    def at(self, rows: Mask) -> "Sample":
        return Sample(self.subject[rows], self.draw[rows], self.reading[rows], self.male[rows])

    @property
    def subjects(self) -> int:
        return len(pd.unique(self.subject[self.subject >= 0]))

    @property
    def pairs(self) -> int:
        """How many reference readings the named subjects have."""
        return len(pd.unique(self.reading[self.subject >= 0]))


def grades(
    scores: dict[str, Any], true: Array, predicted: Array, sample: Sample, subject_ids: str, reference: str
) -> dict[str, Any]:
    """The standards' columns of a row of `scores`."""
    error, target = predicted - true, scores["target"]
    tested = compact((sample.subject + 1) * (sample.draw.max() + 1) + sample.draw)
    subject_errors = totals(tested, error) / np.bincount(tested)
    subject_sd = float(subject_errors.std(ddof=1)) if len(subject_errors) > 1 else np.nan
    within = standards.percent_within(error)

    people = sample.subjects if subject_ids == "known" else 0
    verdicts = dict.fromkeys(GRADES, standards.NOT_ASSESSABLE)
    if people >= standards.BHS_SUBJECTS:
        verdicts["bhs"] = standards.bhs(within)
    if people >= standards.IEEE_SUBJECTS:
        verdicts["ieee1708"] = standards.ieee1708(scores["mae"])
    if target not in standards.COHORT_TAILS:
        verdicts = dict.fromkeys(GRADES, standards.NOT_APPLICABLE)
    elif standards.aami_assessable(people, sample.pairs):
        readings, subjects = (np.unique(ids, return_index=True)[1] for ids in (sample.reading, sample.subject))
        verdicts["aami"] = standards.aami_criterion_1(scores["me"], scores["sd"])
        verdicts["aami_criterion_2"] = standards.aami_criterion_2(scores["me"], subject_sd)
        verdicts["aami_cohort"] = standards.aami_cohort(target, true[readings], sample.male[subjects])
    if reference == "arterial":
        verdicts["aami_criterion_2"] = verdicts["aami_cohort"] = standards.NOT_APPLICABLE
    shares = {f"within_{limit}": share for limit, share in zip(standards.BHS_LIMITS, within, strict=True)}
    return {**shares, "subject_sd": subject_sd, **verdicts}


def _readings(predictions: pd.DataFrame, subject: Index) -> Index:
    """A subject's rows with the same reference values are one reading, unless times show another between them."""
    rows = pd.DataFrame({target: numbers(predictions, f"{target}_true") for target in targets_in(predictions)})
    for target in rows.columns[rows.isna().any()]:  # a blank cell beside a known pressure is no new reading
        others = [rows[other] for other in rows if other != target]
        rows[target] = rows[target].fillna(rows[target].groupby([subject, *others], dropna=False).transform("first"))
    labels = rows.assign(subject=subject).groupby(["subject", *rows], dropna=False, sort=False).ngroup().to_numpy()
    if (time := seconds(predictions)) is None:
        return labels
    without_first_target = rows.isna().iloc[:, 0].to_numpy()
    if pd.Series(labels).groupby([subject, without_first_target, time], dropna=False).nunique().max() > 1:
        return labels  # two pressures at one moment: the times restart with each recording, and give no order
    order = np.lexsort((time, without_first_target, subject))
    readings = np.empty(len(labels), np.int64)
    readings[order] = np.cumsum(np.diff(labels[order], prepend=-1) != 0)
    return readings


def _male(predictions: pd.DataFrame) -> Array:
    """1 or 0, from words or from codes such as 1 and 2. The cohort rule asks the same of both sexes."""
    unknown = np.full(len(predictions), np.nan)
    if "sex" not in predictions:
        return unknown
    code, written = pd.factorize(predictions["sex"])
    if not len(written):
        return unknown
    try:
        return np.append(parse_sex(pd.Series([str(each) for each in written]), "", "sex")[0], np.nan)[code]
    except InputError:
        return unknown
