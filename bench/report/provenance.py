"""Where a cohort's rows came from, and how much it and its folds can leak."""

import math
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from bench.audit.findings import LEAKAGE, WARNING
from bench.audit.predictions import audit_predictions
from bench.audit.source import with_record
from bench.records import Record
from bench.report.grouping import CohortRuns
from bench.report.labels import (
    MISSING,
    PRESSURES,
    mark,
    method_label,
    number,
    percent,
    protocol_label,
    regime_label,
    score,
)
from bench.report.table import ReportTable, TableCell, count

MAX_NOTES = 12
MAX_COPIES = 8
STATUS_TONES = {LEAKAGE: "leaky", WARNING: "good"}
REFERENCES = {"arterial": "an arterial line", "cuff": "a cuff"}


@dataclass(frozen=True)
class Fact:
    figure: str
    meaning: str


def flow_table(cohort: CohortRuns) -> ReportTable:
    """From read to kept, with every dropped segment under its reason."""
    summary = cohort.summary

    def step(name: str, segments: int, tone: str) -> list[TableCell | str]:
        share = segments / summary.read if summary.read else 0.0
        return [name, count(segments), TableCell(percent(share, 1), share, tone, bar=share)]

    rows: list[list[TableCell | str]] = []
    rows += [[f"Never read: {reason}", count(n), MISSING] for reason, n in _commonest(summary.skipped)]
    rows += [step("Read", summary.read, "quiet")]
    rows += [step(f"Dropped: {reason}", n, "quiet") for reason, n in _commonest(summary.rejected)]
    rows += [step("Kept", summary.kept, "good")]
    units = "records, as the data has no subject ids" if summary.subject_ids == "unknown" else "people"
    note = f"The kept segments come from {summary.subjects:,} {units}. "
    note += f"Pressure was measured with {REFERENCES[summary.reference]}. " if summary.reference in REFERENCES else ""
    note += f"Fingerprint {summary.fingerprint}."
    return ReportTable(f"{cohort.title}: from read to kept", ["Step", "Segments", "Share of read"], rows, note)


def notes(cohort: CohortRuns) -> list[str]:
    """The sentences that the cohort and its runs carry, each once."""
    found = list(dict.fromkeys([*cohort.summary.notes, *(note for run in cohort.runs for note in run.record.notes)]))
    more = [f"{len(found) - MAX_NOTES} more notes are stored with the runs."] if len(found) > MAX_NOTES else []
    return found[:MAX_NOTES] + more


def facts(cohort: CohortRuns) -> list[Fact]:
    """The cohort audit in three figures. What could not be measured says so."""
    audit = cohort.summary.audit
    unit = "record" if cohort.summary.subject_ids == "unknown" else "person"
    recognised = Fact(MISSING, f"Recognising a {unit} from the features could not be measured.")
    if found := audit.get("recognition"):
        meaning = f"of segments have their nearest neighbour in the same {unit}, against {percent(found['chance'], 1)}"
        recognised = Fact(percent(found["accuracy"]), f"{meaning} by chance.")
    between = Fact(MISSING, f"The share of pressure's variance that a {unit} explains could not be measured.")
    shares = [audit.get("between_subject_variance", {}).get(target) for target in PRESSURES]
    if any(share is not None for share in shares):
        meaning = f"of the variance in systolic / diastolic pressure is explained by which {unit} a segment is from."
        between = Fact(" / ".join(map(percent, shares)), meaning)
    return [recognised, between, _duplicates(audit.get("duplicates"), unit)]


def evidence_table(cohort: CohortRuns) -> ReportTable:
    """What each regime's folds really shared."""
    rows: list[list[TableCell | str]] = []
    for record in (ranking[0].record for ranking in cohort.rankings):
        shares = [record.evidence.get(f"{name}_overlap", math.nan) for name in ("subject", "record", "waveform")]
        memory = [record.evidence.get(f"{target}_memory_mae", math.nan) for target in PRESSURES]
        guess = [score(record, target, "control_mae") for target in PRESSURES]
        row: list[TableCell | str] = [regime_label(record), TableCell(record.protocol, tone=record.protocol)]
        overlaps = [TableCell(percent(share, 1), share, "leaky" if share > 0 else "") for share in shares]
        if record.cohort.subject_ids == "unknown":  # a shared record proves a shared subject, but not the reverse
            overlaps[0] = (
                TableCell(f"≥ {overlaps[0]}", shares[0], "leaky") if shares[0] > 0 else TableCell("unknown", shares[0])
            )
        if record.trained_on:
            overlaps[:2] = [TableCell("unknown")] * 2
        row += overlaps
        row += [TableCell(" / ".join(map(number, errors)), errors[0]) for errors in (memory, guess)]
        rows.append(row)
    return ReportTable(
        f"{cohort.title}: what test segments share with training",
        ["Regime", "Protocol", "Same subject", "Same record", "Same waveform", "Memory alone", "Control"],
        list({tuple(map(str, row)): row for row in rows}.values()),
        "Measured on the folds that were used. Memory alone is the systolic / diastolic error, in mmHg, of answering "
        "with each subject's training average and never looking at a signal.",
    )


def cohort_audit_tables(cohort: CohortRuns) -> list[ReportTable]:
    audit = cohort.summary.audit
    duplicates = audit.get("duplicates") or {"examples": [], "groups": 0}
    examples = duplicates["examples"][:MAX_COPIES]
    units = "records" if cohort.summary.subject_ids == "unknown" else "subjects"
    copies = ReportTable(
        f"{cohort.title}: segments that hold the same signal",
        ["Segments", units.capitalize(), "Copies", "Systolic spread"],
        [_copies_row(example, units) for example in examples],
        f"{len(examples)} of {duplicates['groups']:,} groups. The spread is that of the labels, in mmHg.",
    )
    similarity = ReportTable(
        f"{cohort.title}: how alike records are, by distance",
        ["Records apart", "Pairs", "Median correlation", "Unusually alike"],
        [
            [
                *(count(point[name]) for name in ("distance", "pairs")),
                TableCell(number(point["correlation"]), point["correlation"]),
                TableCell(percent(point["share_alike"], 1), point["share_alike"], bar=point["share_alike"]),
            ]
            for point in audit.get("similarity", [])
        ],
        "From each record's typical ECG beat. Among distant records, 1% are unusually alike. A higher share nearby "
        "points to the same patient, which is why honest folds leave a gap.",
    )
    return [table for table in (copies, similarity) if table.rows]


def predictions_audit(record: Record, predictions: pd.DataFrame) -> tuple[str, ReportTable]:
    """What `bpbench audit` says of a run's predictions: its verdict, and every finding."""
    audit = audit_predictions(predictions, subject_ids=record.cohort.subject_ids, reference=record.cohort.reference)
    audit = with_record(audit, record)
    rows: list[list[TableCell | str]] = [
        [
            TableCell(finding.check.replace("_", " "), aside=finding.target.upper()),
            TableCell(finding.status, tone=STATUS_TONES.get(finding.status, "quiet")),
            TableCell(finding.seen, aside=finding.why if finding.status in STATUS_TONES else ""),
        ]
        for finding in audit.findings
    ]
    title = f"Audit of {method_label(record)}: {mark(record)}"
    return f"{protocol_label(record)}. {audit.verdict}", ReportTable(title, ["Check", "Result", "What was seen"], rows)


def _commonest(reasons: dict[str, int]) -> list[tuple[str, int]]:
    return sorted(((reason, n) for reason, n in reasons.items() if n), key=lambda pair: (-pair[1], pair[0]))


def _duplicates(found: dict[str, Any] | None, unit: str) -> Fact:
    if not found:
        return Fact(MISSING, "The search for copied waveforms was not made.")
    if not found["groups"]:
        return Fact("0", "segments were found to hold the same stretch of signal as another.")
    return Fact(
        f"{found['segments']:,}",
        f"segments hold the same signal as another. Groups of copies: {found['groups']:,}, "
        f"of which {found['groups_across_subjects']:,} with more than one {unit}.",
    )


def _copies_row(example: dict[str, Any], units: str) -> list[TableCell | str]:
    subjects = TableCell(", ".join(dict.fromkeys(example["subjects"])))
    return [
        ", ".join(example["segments"]),
        replace(subjects, tone="leaky", aside=f"different {units}") if example["across_subjects"] else subjects,
        count(example["size"]),
        TableCell(number(example["sbp_spread"], 1), example["sbp_spread"]),
    ]
