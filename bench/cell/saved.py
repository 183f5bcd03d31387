"""A model refitted on its whole cohort, with what is needed to apply it and to judge it."""

import json
import math
import pickle
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bench.audit.findings import plain
from bench.cell.feature_rows import as_numbers, rejections
from bench.cell.identity import Cell
from bench.cell.intervals import half_width
from bench.cell.result import Result
from bench.errors import InputError
from bench.hashing import own_sources, package_digest
from bench.learning.fitting import Method, fit_model
from bench.settings.objects import build, targets
from bench.types import TARGETS

FORMAT_VERSION = 2
COVERAGE = 0.9
_SCORES = ("mae", "baseline_mae", "control_mae", "control_ratio", "control_ratio_lo", "control_ratio_hi", "vs_control")


def feature_code() -> str:
    return package_digest("signals", "features")


@dataclass(frozen=True)
class Card:
    """Stored as card.json. Format 1 has no control among its scores, and none of the fields after `format_version`."""

    title: str
    dataset: str
    simulated: bool
    subjects: int
    group: dict[str, Any]  # the feature group's settings
    needs: list[str]
    columns: list[str]
    measured: list[str]  # the columns that had values in training
    window_seconds: float | None
    feature_code: str
    own_code: list[str]  # the user's classes and functions that it calls
    coverage: float
    # Per target, on unseen subjects: its scores, and the interval's residual_lo and residual_hi. None where unknown.
    honest: dict[str, dict[str, Any]]
    format_version: int = FORMAT_VERSION
    tested_clusters: int | None = None  # the independent subjects, or blocks of records, behind the interval
    subject_ids: str | None = None  # known, assumed or unknown
    warnings: list[str] = field(default_factory=list)

    @property
    def has_interval(self) -> bool:
        return all(scores["residual_hi"] is not None for scores in self.honest.values())

    @property
    def doubts(self) -> list[str]:
        """What whoever loads the model must be told, by whichever way."""
        doubts = []
        if self.simulated:
            doubts.append("This model was trained on SIMULATED data. Its estimates say nothing about a real person.")
        if self.feature_code != feature_code():
            doubts.append("The feature code has changed since this model was saved, so its error may no longer hold.")
        return doubts


@dataclass(frozen=True)
class SavedModel:
    card: Card
    pipelines: dict[str, Any]

    def predict(self, features: pd.DataFrame) -> pd.DataFrame:
        """From a row of features per segment: per target the estimate and its interval (NaN without one), in mmHg.

        `rejected` is empty, or the reason why a row has no estimate.
        """
        x = as_numbers(features, self.card.columns)
        rejected = rejections(x[self.card.measured], from_table="given" in self.card.needs)
        usable, estimates = rejected == "", pd.DataFrame(index=features.index)
        for target, pipeline in self.pipelines.items():
            estimates[target] = math.nan
            if usable.any():
                estimates.loc[usable, target] = np.ravel(pipeline.predict(x[usable]))
            for end in ("lo", "hi"):
                residual = self.card.honest[target][f"residual_{end}"] if self.card.has_interval else math.nan
                estimates[f"{target}_{end}"] = estimates[target] + residual
        return estimates.assign(rejected=rejected)

    def write(self, folder: Path) -> None:
        folder.mkdir()
        (folder / "card.json").write_text(json.dumps(asdict(self.card), indent=1, allow_nan=False), encoding="utf-8")
        (folder / "pipelines.pkl").write_bytes(pickle.dumps(self.pipelines))

    @classmethod
    def read(cls, folder: Path) -> "SavedModel":
        """Load a model. This runs whatever code its pickle names."""
        try:
            card = json.loads((folder / "card.json").read_bytes())
            if card["format_version"] <= FORMAT_VERSION:
                return cls(Card(**card), pickle.loads((folder / "pipelines.pkl").read_bytes()))
        except (OSError, ValueError, EOFError, ImportError, AttributeError, pickle.UnpicklingError) as error:
            raise InputError(
                f"The model in {folder} cannot be loaded: {error}. Install the versions in its requirements.txt, "
                "or save it again with `bpbench sweep save_model=true`."
            ) from error
        raise InputError(f"The model in {folder} was saved by a newer bpbench. Upgrade bpbench to use it.")


def refit(cell: Cell, x: pd.DataFrame, method: Method, result: Result) -> SavedModel:
    """Fit on every row. `result` is the cell's own, from a split by subject."""
    table, record, predictions = cell.task.table, result.record, result.predictions
    if record.leaky:
        raise InputError(f"The folds of {record.regime} share subjects, so the model's error on new people is unknown.")
    inner, group = partial(cell.task.regime.inner, table), build(cell.settings["features"])
    honest = {}
    for target in TARGETS:
        margin = half_width(predictions, target, COVERAGE)
        scores = {name: record.scores[target][name] for name in _SCORES}
        honest[target] = plain(scores | {"residual_lo": -margin, "residual_hi": margin})
    card = Card(
        title=record.title,
        dataset=record.dataset,
        simulated=record.cohort.simulated,
        subjects=record.cohort.subjects,
        group=cell.settings["features"],
        needs=sorted(group.needs),
        columns=list(x.columns),
        measured=list(x.columns[x.notna().any()]),
        window_seconds=getattr(cell.task.cohort.dataset.source, "window_seconds", None),
        feature_code=feature_code(),
        own_code=sorted({name for name in targets(cell.settings | {"dataset": None}) if own_sources(name)}),
        coverage=COVERAGE,
        honest=honest,
        tested_clusters=predictions["cluster"].nunique(),
        subject_ids=record.cohort.subject_ids,
        warnings=list(record.all_warnings),
    )
    return SavedModel(card, {t: fit_model(method, x, table[t].to_numpy(), inner).pipeline for t in TARGETS})
