"""The checks on what a score is worth. They warn; none of them can prove leakage."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bench.audit import published
from bench.audit.design import joint
from bench.audit.findings import NOT_CHECKABLE, OK, WARNING, Check, Finding
from bench.scoring import standards
from bench.scoring.bootstrap import Bootstrap
from bench.scoring.metrics import correlation
from bench.scoring.predictions import baseline, cluster_column, codes, compact, numbers, sides, totals
from bench.types import Array, Index

FLAT_BELOW = 0.25  # the SD of the predictions over that of the reference
BIASED_ABOVE_MMHG, BAND_ROWS = 10, 10

SKILL = Check(
    "skill_against_mean",
    "Predicting one constant for everyone needs no signal. A model is useful only as far as it beats that.",
    "the error of the training mean beside every result, with intervals over subjects.",
)
TOO_GOOD = Check(
    "plausibility",
    "An error this far below published results on new people is consistent with leakage that ids do not show.",
    "the code that splits, scales and selects; how duplicates were found; and a test on another dataset.",
)
WITHIN = Check(
    "skill_within_subjects",
    "A monitor must follow changes in one person. A pooled r can be high from differences between people alone.",
    "several readings per subject at different pressures, and the error in the change from the first.",
)
SPREAD = Check(
    "prediction_spread",
    "A model that gives nearly the same value for everyone can show a modest error and still miss every high pressure.",
    "a plot of predicted against reference pressure, on equal axes.",
)
BY_RANGE = Check(
    "error_by_range",
    "Predictions pulled towards the mean are most wrong at the high and low pressures that call for treatment.",
    "the mean error and MAE in each range, with enough readings at both ends.",
)
LABEL_RANGE = Check(
    "label_range",
    "Where pressures hardly differ, even a constant has a small error and may pass the standards.",
    "the distribution of the reference before and after every exclusion.",
)
STANDARDS = Check(
    "standards",
    "These are the numeric thresholds of protocols for cuff devices. Meeting them does not validate a cuffless one.",
    f"mean error, SD and the shares within 5, 10 and 15 mmHg, on at least {standards.AAMI_SUBJECTS} unseen subjects.",
)


@dataclass(frozen=True)
class Scored:
    """One target's scored rows, and its row of `score`."""

    target: str
    scores: dict[str, Any]
    baseline: str  # in words
    in_mmhg: bool
    true: Array
    predicted: Array
    subject: Index
    cluster: Index
    fold: Index

    @classmethod
    def of(cls, predictions: pd.DataFrame, scores: dict[str, Any], in_mmhg: bool) -> "Scored":
        target, (train, test) = scores["target"], sides(predictions)
        true, predicted = numbers(predictions, f"{target}_true"), numbers(predictions, f"{target}_pred")
        rows = test & np.isfinite(true) & np.isfinite(predicted)
        ids = (
            codes(predictions[name])[rows] if name in predictions else np.full(rows.sum(), -1)
            for name in ("subject", cluster_column(predictions), "fold")
        )
        return cls(
            target, scores, baseline(predictions, target, train, test)[1], in_mmhg, true[rows], predicted[rows], *ids
        )


def performance_findings(scored: Scored, seed: int) -> Iterator[Finding]:
    yield from _skill(scored)
    yield _within_subjects(scored, seed)
    yield _spread(scored)
    if scored.in_mmhg:
        yield from (_by_range(scored), _label_range(scored), _standards(scored))
    else:
        for check in (BY_RANGE, LABEL_RANGE, STANDARDS):
            yield check(NOT_CHECKABLE, "The values do not look like this pressure in mmHg.", scored.target)


def _skill(scored: Scored) -> Iterator[Finding]:
    row, target = scored.scores, scored.target
    if np.isnan(row["mase"]):
        yield SKILL(NOT_CHECKABLE, f"There is no error to compare with for {scored.baseline}.", target)
        return
    seen = (
        f"MAE is {row['mae']:.2f} against {row['baseline_mae']:.2f} for {scored.baseline}: a ratio of {row['mase']:.2f}"
    )
    if np.isnan(row["mase_hi"]):
        status = WARNING if row["mase"] >= 1 else NOT_CHECKABLE
        yield SKILL(status, f"{seen}. An interval needs ids for several subjects.", target)
    else:
        seen += f" (95% interval {row['mase_lo']:.2f} to {row['mase_hi']:.2f})."
        yield SKILL(OK, seen, target) if row["mase_hi"] < 1 else SKILL(WARNING, f"{seen} No skill is shown.", target)
    if row["mase"] < published.SUSPICIOUS_MASE:
        best = published.best_mase(target)
        yield TOO_GOOD(
            WARNING, f"The ratio to the baseline is {row['mase']:.2f}; bp-benchmark's best is {best:.2f}.", target
        )


def _within_subjects(scored: Scored, seed: int) -> Finding:
    named = scored.subject >= 0
    if not named.any():
        return WITHIN(NOT_CHECKABLE, "The table has no subject ids.", scored.target)
    # Each fold has its own model, and the offsets between models are no change in the person.
    group = joint(scored.subject[named], scored.fold[named])
    true, predicted = (
        values - (totals(group, values) / np.bincount(group))[group]
        for values in (scored.true[named], scored.predicted[named])
    )
    varies = (totals(group, np.abs(true)) > 1e-6)[group]
    cluster = compact(scored.cluster[named][varies])
    if not varies.any() or cluster.max() < 1:
        return WITHIN(NOT_CHECKABLE, "Fewer than two subjects have test readings that differ.", scored.target)
    true, predicted = true[varies], predicted[varies]
    r, ratio = correlation(predicted, true), np.abs(predicted - true).sum() / np.abs(true).sum()
    covariance = Bootstrap(np.bincount(cluster).astype(np.float64), seed).mean(totals(cluster, predicted * true))
    if np.isnan(r):
        return WITHIN(
            WARNING, "The prediction never changes within a subject, though the reference does.", scored.target
        )
    seen = (
        f"Around each subject's own mean, r is {r:.2f} (pooled: {scored.scores['r']:.2f}), and the error is "
        f"{ratio:.2f} times that of predicting no change."
    )
    tracks = covariance.lo > 0 and ratio < 1
    seen += "" if tracks else " No useful tracking is shown."
    return WITHIN(OK if tracks else WARNING, seen, scored.target, r=r, error_ratio=ratio)


def _spread(scored: Scored) -> Finding:
    true_sd, predicted_sd = scored.true.std(), scored.predicted.std()
    if true_sd < standards.ROUNDING:
        return SPREAD(NOT_CHECKABLE, "The reference has one value.", scored.target)
    flat = predicted_sd < FLAT_BELOW * true_sd
    seen = f"The predictions have an SD of {predicted_sd:.1f}, the reference {true_sd:.1f}."
    seen += " They hardly vary: nearly the same value for everyone." if flat else ""
    return SPREAD(WARNING if flat else OK, seen, scored.target, sd_ratio=predicted_sd / true_sd)


def _by_range(scored: Scored) -> Finding:
    low, high, highest = standards.COHORT_TAILS[scored.target]
    band = (scored.true > low).astype(np.int64) + (scored.true >= high) + (scored.true >= highest)
    labels = (f"up to {low}", f"{low} to {high}", f"{high} to {highest}", f"from {highest}")
    error = scored.predicted - scored.true
    bands: list[dict[str, Any]] = [
        {"range": label, "n": len(errors), "me": errors.mean(), "mae": np.abs(errors).mean()}
        for number, label in enumerate(labels)
        if len(errors := error[band == number])
    ]
    parts = (f"{b['range']}: {b['me']:+.1f} ({b['mae']:.1f}, n = {b['n']:,})" for b in bands)
    seen = f"Mean error (MAE) by reference, {'; '.join(parts)}."
    filled = [b for b in bands if b["n"] >= BAND_ROWS]
    if any(abs(b["me"]) > BIASED_ABOVE_MMHG for b in filled):
        return BY_RANGE(WARNING, seen, scored.target, bands=bands)
    if len(filled) < 2:
        return BY_RANGE(NOT_CHECKABLE, f"{seen} Too few readings to compare ranges.", scored.target, bands=bands)
    return BY_RANGE(OK, seen, scored.target, bands=bands)


def _label_range(scored: Scored) -> Finding:
    sd, usual = scored.true.std(), published.LABEL_SD[scored.target]
    seen = f"The reference runs from {scored.true.min():.0f} to {scored.true.max():.0f} with an SD of {sd:.1f}"
    if sd < usual / 2:
        return LABEL_RANGE(WARNING, f"{seen}: narrow, under half of PPG-BP's {usual}.", scored.target, sd=sd)
    return LABEL_RANGE(OK, f"{seen}.", scored.target, sd=sd)


def _standards(scored: Scored) -> Finding:
    row = scored.scores
    verdicts = {"criterion 1": row["aami"], "criterion 2": row["aami_criterion_2"], "cohort": row["aami_cohort"]}
    aami = ", ".join(f"{part}: {verdict}" for part, verdict in verdicts.items())
    if row["aami"] == standards.NOT_ASSESSABLE:
        aami = f"not assessable without {standards.AAMI_SUBJECTS} known subjects and {standards.AAMI_PAIRS} readings"
    seen = (
        f"AAMI {aami}. BHS grade {row['bhs']} ({row['within_5']:.0f}, {row['within_10']:.0f} and "
        f"{row['within_15']:.0f}% within 5, 10 and 15 mmHg). IEEE 1708 grade {row['ieee1708']}."
    )
    if standards.FAILS in verdicts.values() or "D" in (row["bhs"], row["ieee1708"]):
        return STANDARDS(WARNING, seen, scored.target)
    return STANDARDS(NOT_CHECKABLE if row["aami"] == standards.NOT_ASSESSABLE else OK, seen, scored.target)
