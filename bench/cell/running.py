"""Running a cell: from its cohort to its record and tables."""

import hashlib
import time
from dataclasses import dataclass

import pandas as pd

from bench.audit.evidence import fold_evidence
from bench.cell.evaluation import evaluate
from bench.cell.saved import SavedModel, refit
from bench.cell.settings import Cell, Settings, build, group_of, regime_of
from bench.cohort.assembly import shared_rows
from bench.errors import InputError
from bench.learning.fitting import Method
from bench.records import Record
from bench.scoring.metrics import score
from bench.scoring.splits import Calibrated, Official
from bench.types import Split


@dataclass(frozen=True)
class Result:
    record: Record
    tables: dict[str, pd.DataFrame]
    model: SavedModel | None


def method_of(settings: Settings) -> Method:
    return Method(
        estimator=build(settings["model"]["estimator"]),
        selector=build(settings["selection"]["selector"]),
        tuner=build(settings["tuning"]["tuner"]),
        space=build(settings["model"].get("space")),
        seed=settings["seed"],
    )


def run_cell(cell: Cell) -> Result:
    started, settings, summary = time.monotonic(), cell.settings, cell.cohort.summary
    regime, group, method = regime_of(settings), group_of(settings), method_of(settings)
    table, x, notes = cell.cohort.table(), cell.cohort.features(group), []
    if cell.source:
        foreign, foreign_x = cell.source.table(), cell.source.features(group)
        copied = foreign.group.isin(foreign.group[shared_rows(cell.source, cell.cohort)])
        if copied.all():
            raise InputError(f"{cell.labels['trained_on']} holds the tested recordings. Train on another dataset.")
        table, x = _stacked(foreign[~copied], table), pd.concat([foreign_x[~copied], x], ignore_index=True)
        notes.append(
            f"{foreign.subject[copied].nunique()} training subjects were left out for sharing a waveform with the "
            "tested data. A person who is in both through other recordings is not detected; UCI, PulseDB and BIDMC "
            "all draw on MIMIC."
        )
    if isinstance(regime, Official) and (cell.cohort.dataset.inventory.partial or summary.skipped):
        notes.append("A partial split: some segments of the official subsets were absent or left out by the caps.")

    evaluation = evaluate(table, x, regime, method, peek=settings["peek"], explain=settings["explain"])
    predictions = evaluation.tables["predictions"]
    scores = score(predictions, seed=settings["seed"], subject_ids=summary.subject_ids, reference=summary.reference)
    record = Record(
        cell=cell.id,
        **cell.labels,
        leaky=regime.leaky or settings["peek"],
        calibrated=isinstance(regime, Calibrated),
        versions=cell.versions,
        cohort=summary,
        scores={row["target"]: row for row in scores.to_dict("records")},
        evidence=fold_evidence(table, evaluation.scored),
        split=_split_digest(evaluation.scored),
        notes=notes + evaluation.notes,
        seconds=time.monotonic() - started,
    )
    model = refit(cell, table, x, method, record, predictions) if settings["save_model"] else None
    return Result(record, evaluation.tables, model)


def _stacked(foreign: pd.DataFrame, own: pd.DataFrame) -> pd.DataFrame:
    """The training dataset above the tested one, with ids that cannot meet by chance."""
    renamed = {name: "source:" + foreign[name] for name in ("subject", "record", "segment")}
    renumbered = {name: -1 - foreign[name] for name in ("waveform", "group")}
    foreign = foreign.assign(foreign=True, **renamed, **renumbered)
    return pd.concat([foreign, own.assign(foreign=False)], ignore_index=True)


def _split_digest(splits: list[Split]) -> str:
    return hashlib.sha256(b"|".join(rows.astype("<i8").tobytes() for split in splits for rows in split)).hexdigest()[
        :16
    ]
