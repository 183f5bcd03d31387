"""Fitting a method on each fold's training rows, and estimating its test rows."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd

from bench.cell.task import Estimates
from bench.errors import InputError
from bench.features.catalogue import catalogue
from bench.learning import fitting
from bench.learning.fitting import Fit, Method
from bench.scoring.regime import Fold
from bench.types import TARGETS

_SHAP_ROWS_KEPT = 60  # per fold and target, for the beeswarm


@dataclass(frozen=True)
class Fitted:
    estimates: Estimates
    tables: dict[str, pd.DataFrame]  # what was selected, tuned and explained, as `bench.records.Run` lists them
    notes: list[str]


def fit_folds(
    table: pd.DataFrame,
    x: pd.DataFrame,
    folds: list[Fold],
    method: Method,
    *,
    peek: bool = False,
    explain: bool = False,
) -> Fitted:
    """`x` is row for row with `table`."""
    labels = {target: table[target].to_numpy() for target in TARGETS}
    all_rows = partial(folds[0].validation.inner, table)
    peeked = {target: fitting.peek(method, x, y, all_rows) for target, y in labels.items()} if peek else {}

    estimates: Estimates = [{} for _ in folds]
    pieces, notes = defaultdict(list), []
    for number, fold in enumerate(folds):
        x_train, x_test = x.iloc[fold.train], x.iloc[fold.test]
        inner = cache(partial(fold.validation.inner, table.iloc[fold.train]))
        for target, y in labels.items():
            fit = fitting.fit_model(method, x_train, y[fold.train], inner, peeked.get(target))
            estimates[number][target] = _predict(fit, x_test)
            details = _details(fit) | (_explanation(fit, x_train, x_test, method.seed) if explain else {})
            for name, detail in details.items():
                pieces[name].append(detail.assign(target=target, fold=number))
            notes += fit.notes
    tables = {name: pd.concat(frames, ignore_index=True) for name, frames in pieces.items()}
    return Fitted(estimates, tables, list(dict.fromkeys(notes)))


def _predict(fit: Fit, x: pd.DataFrame) -> np.ndarray:
    predicted = np.asarray(fit.pipeline.predict(x), dtype=float).ravel()
    if len(predicted) != len(x) or not np.isfinite(predicted).all():
        raise InputError(
            f"The model gave {np.isfinite(predicted).sum()} finite predictions for {len(x)} rows. "
            "Its `predict` must return one finite number per row."
        )
    return predicted


def _details(fit: Fit) -> dict[str, pd.DataFrame]:
    selected = None if fit.selected is None else pd.DataFrame({"feature": fit.selected})
    details = {"selected": selected, "curve": fit.curve, "trials": fit.trials}
    return {name: detail for name, detail in details.items() if detail is not None}


def _explanation(fit: Fit, x_train: pd.DataFrame, x_test: pd.DataFrame, seed: int) -> dict[str, pd.DataFrame]:
    from bench.learning.explanation import explain

    values = explain(fit, x_train, x_test, seed)
    signals = [catalogue()[name].signal if name in catalogue() else "given" for name in values.columns]
    importance = pd.DataFrame({"feature": values.columns, "signal": signals, "mean_abs_shap": values.abs().mean()})
    sample = values.sample(min(len(values), _SHAP_ROWS_KEPT), random_state=seed)
    points = sample.melt(var_name="feature", value_name="shap")
    points["value"] = x_test.rank(pct=True).loc[sample.index, sample.columns].to_numpy().ravel(order="F")
    points.attrs = importance.attrs = {}
    return {"importance": importance, "shap": points}
