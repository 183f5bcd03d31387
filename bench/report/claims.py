"""Published claims beside our runs: under the paper's protocol, on new people, and guessing."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from bench.errors import InputError
from bench.paths import CONF_DIR
from bench.records import Record, Run
from bench.report.grouping import CohortRuns, group, lowest, mean_score, method
from bench.report.labels import MISSING, PRESSURES, number, regime_label
from bench.report.table import ReportTable, TableCell

CLAIMS_FILE = CONF_DIR / "claims.yaml"
TOLERANCE = 1.1
"""A claim is reached if, for both targets, our figure under its protocol is at most this multiple of it."""

METRICS = {"mae": "MAE", "sd": "SD of error"}


@dataclass(frozen=True)
class PublishedClaim:
    paper: str
    source: str
    what: str
    metric: str
    sbp: float
    dbp: float
    departures: list[str]
    theirs: dict[str, Any]  # record fields that pick our runs under the paper's protocol
    honest: dict[str, Any]


@dataclass(frozen=True)
class Reproduction:
    """A claim, and one method's runs for it on one cohort: a run per seed on each side."""

    claim: PublishedClaim
    cohort: CohortRuns
    theirs: list[Run]
    honest: list[Run]


def load_claims(path: Path = CLAIMS_FILE) -> list[PublishedClaim]:
    try:
        claims = [PublishedClaim(**entry) for entry in yaml.safe_load(path.read_text(encoding="utf-8")) or []]
    except (yaml.YAMLError, TypeError) as error:
        raise InputError(f"{path} is not a list of claims: {error}. Follow the entries that it came with.") from error
    for claim in claims:
        if unknown := sorted({*claim.theirs, *claim.honest} - {*Record.__dataclass_fields__, "variant"}):
            raise InputError(f"{path}: {claim.paper} picks runs by {unknown[0]}, which runs do not have. Correct it.")
        if claim.metric not in METRICS:
            raise InputError(f"{path}: {claim.paper} has the metric {claim.metric}. Use mae or sd.")
    return claims


def reproductions(claims: list[PublishedClaim], cohorts: list[CohortRuns]) -> list[Reproduction]:
    """Where several methods fit a claim's labels, the one that does best under the paper's protocol is used."""
    found = []
    for claim in claims:
        for cohort in cohorts:
            theirs = _methods(cohort.runs, claim.theirs)
            honest = _methods([run for run in cohort.runs if run.record.protocol == "honest"], claim.honest)
            if theirs or honest:
                # The two sides may differ in a setting of their regimes, and then no method is on both.
                shared = [key for key in theirs if key in honest]
                key = lowest({key: theirs[key] for key in shared} or theirs, "sbp", claim.metric)
                honest_key = key if shared else lowest(honest, "sbp", claim.metric)
                found.append(Reproduction(claim, cohort, theirs.get(key, []), honest.get(honest_key, [])))
    return found


def claims_table(found: list[Reproduction]) -> ReportTable:
    columns = ["Claim", "Our data", "Measure", "Claimed", "Ours, their protocol", "Ours, new people", "Guessing"]
    return ReportTable(
        "Published claims beside our runs",
        [*columns, "Verdict"],
        [_row(reproduction) for reproduction in found],
        "Systolic / diastolic, in mmHg. Claimed figures are the authors'. A claim is reached if both of our figures "
        f"under its protocol are at most {TOLERANCE - 1:.0%} above it. Where our data is not the paper's, a verdict "
        "is about our data alone.",
    )


def departures(found: list[Reproduction]) -> dict[str, list[str]]:
    """How our runs differ from each paper, each point once."""
    papers = group((reproduction.claim for reproduction in found), lambda claim: claim.paper)
    return {paper: list(dict.fromkeys(d for claim in same for d in claim.departures)) for paper, same in papers.items()}


def _methods(runs: list[Run], labels: dict[str, Any]) -> dict[tuple, list[Run]]:
    wanted = {"peek": False} | labels
    picked = [run for run in runs if all(getattr(run.record, name) == value for name, value in wanted.items())]
    return group(picked, lambda run: (*method(run.record, but="seed"), run.record.trained_on))


def _means(runs: list[Run], metric: str) -> list[float]:
    return [mean_score(runs, target, metric) for target in PRESSURES]


def _row(reproduction: Reproduction) -> list[TableCell | str]:
    claim = reproduction.claim
    return [
        TableCell(f"{claim.paper}: {claim.what}", aside=claim.source),
        reproduction.cohort.title,
        METRICS[claim.metric],
        _pair([claim.sbp, claim.dbp]),
        _ours(reproduction.theirs, claim.metric),
        _ours(reproduction.honest, claim.metric),
        _guessing(reproduction.honest or reproduction.theirs, claim.metric),
        _verdict(reproduction),
    ]


def _pair(values: list[float], tone: str = "", aside: str = "") -> TableCell:
    return TableCell(" / ".join(map(number, values)), values[0], tone, aside)


def _ours(runs: list[Run], metric: str) -> TableCell:
    if not runs:
        return TableCell("not run", tone="quiet")
    record = runs[0].record
    detail = [record.protocol, regime_label(record)]
    detail += [f"mean of {len(runs)} seeds"] if len(runs) > 1 else []
    return _pair(_means(runs, metric), record.protocol, ", ".join(detail))


def _guessing(runs: list[Run], metric: str) -> TableCell:
    if metric == "mae":
        return _pair(_means(runs, "baseline_mae"), "quiet")
    predictions = runs[0].table("predictions")
    if predictions is None:
        return TableCell(MISSING)
    targets = runs[0].record.scores
    errors = {target: predictions[f"{target}_baseline"] - predictions[f"{target}_true"] for target in targets}
    return _pair([errors[target].std() if target in errors else math.nan for target in PRESSURES], "quiet")


def _verdict(reproduction: Reproduction) -> TableCell:
    claim = reproduction.claim
    if reproduction.cohort.summary.simulated:
        return TableCell("Simulated data cannot test it", tone="simulated")
    if not reproduction.theirs:
        return TableCell("Their protocol was not run", tone="quiet")
    ours = _means(reproduction.theirs, claim.metric)
    ratios = [value / claimed for value, claimed in zip(ours, (claim.sbp, claim.dbp), strict=True)]
    times = " / ".join(number(ratio) for ratio in ratios) + " times the claim"
    if any(ratio > TOLERANCE for ratio in ratios):
        return TableCell("Does not reproduce here", aside=times)
    if any(math.isnan(ratio) for ratio in ratios):
        return TableCell("One target was not scored", aside=times)
    if reproduction.theirs[0].record.protocol == "leaky":
        return TableCell("Reached here, under a leaky split", tone="leaky", aside=times)
    return TableCell("Reached here", aside=times)
