"""A model refitted on its whole cohort, with what is needed to apply it and to judge it."""

import json
import pickle
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bench.cell.identity import Cell
from bench.cell.result import Result
from bench.errors import InputError
from bench.hashing import own_sources, package_digest
from bench.learning.fitting import Method, fit_model
from bench.settings.objects import build, targets
from bench.types import TARGETS

FORMAT_VERSION = 1
COVERAGE = 0.9


def feature_code() -> str:
    return package_digest("signals", "features")


@dataclass(frozen=True)
class Card:
    """Stored as card.json."""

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
    honest: dict[str, dict[str, float]]  # per target, on unseen subjects: mae, baseline_mae, and the residual range
    format_version: int = FORMAT_VERSION


@dataclass(frozen=True)
class SavedModel:
    card: Card
    pipelines: dict[str, Any]

    def predict(self, features: pd.DataFrame) -> pd.DataFrame:
        """Per target the estimate and its interval, in mmHg, from a row of features per segment."""
        x, estimates = features[self.card.columns].astype(float), pd.DataFrame(index=features.index)
        for target, pipeline in self.pipelines.items():
            estimates[target] = np.ravel(pipeline.predict(x))
            estimates[f"{target}_lo"] = estimates[target] + self.card.honest[target]["residual_lo"]
            estimates[f"{target}_hi"] = estimates[target] + self.card.honest[target]["residual_hi"]
        return estimates

    def write(self, folder: Path) -> None:
        folder.mkdir()
        (folder / "card.json").write_text(json.dumps(asdict(self.card), indent=1), encoding="utf-8")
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
        residuals = predictions[f"{target}_true"] - predictions[f"{target}_pred"]
        low, high = residuals.quantile([(1 - COVERAGE) / 2, (1 + COVERAGE) / 2])
        errors = {name: float(record.scores[target][name]) for name in ("mae", "baseline_mae")}
        honest[target] = errors | {"residual_lo": float(low), "residual_hi": float(high)}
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
    )
    return SavedModel(card, {t: fit_model(method, x, table[t].to_numpy(), inner).pipeline for t in TARGETS})
