"""Out-of-fold predictions: a table, its features, a regime and a method in; tables out."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np
import pandas as pd

from bench.errors import InputError
from bench.features.catalogue import catalogue
from bench.learning import fitting
from bench.learning.fitting import Fit, Method
from bench.scoring.calibration import calibrate, calibration_rows
from bench.scoring.splits import Calibrated, NoSplitError, Regime
from bench.types import TARGETS, Split

_DESCRIPTION = ["subject", "record", "segment", "time", "cluster", "age", "sex"]
_SHAP_ROWS_KEPT = 60  # per fold and target, for the beeswarm


@dataclass
class Evaluation:
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # as `bench.records.Run` lists them
    scored: list[Split] = field(default_factory=list)  # the rows that each fold trained on and was scored on
    notes: list[str] = field(default_factory=list)


def folds_of(table: pd.DataFrame, regime: Regime) -> list[Split]:
    """The regime's folds, or `NoSplitError` with the reason why this cohort has none."""
    if isinstance(regime, Calibrated) and not calibration_rows(table, regime.readings)[1].any():
        raise NoSplitError(f"no subject has more than {regime.readings} reading(s) in time order")
    return regime.splits(table)


def evaluate(
    table: pd.DataFrame, x: pd.DataFrame, regime: Regime, method: Method, *, peek: bool = False, explain: bool = False
) -> Evaluation:
    """Fit on each fold's training rows and predict its test rows. `x` is row for row with `table`."""
    result, pieces = Evaluation(), defaultdict(list)
    labels = {target: table[target].to_numpy() for target in TARGETS}
    peeked = {t: fitting.peek(method, x, y, partial(regime.inner, table)) for t, y in labels.items()} if peek else {}

    for fold, (train, test) in enumerate(folds_of(table, regime)):
        tested, x_train, x_test = table.iloc[test], x.iloc[train], x.iloc[test]
        first, scored = None, np.ones(len(test), dtype=bool)
        if isinstance(regime, Calibrated):
            first, scored = calibration_rows(tested, regime.readings)
        inner = cache(partial(regime.inner, table.iloc[train]))
        rows = tested[_DESCRIPTION].assign(fold=fold, split="test")
        for target, y in labels.items():
            fit = fitting.fit_model(method, x_train, y[train], inner, peeked.get(target))
            predicted, baseline = _predict(fit, x_test), np.full(len(test), y[train].mean())
            if first is not None:
                predicted, baseline = calibrate(tested.subject, first, y[test], predicted)
            rows[[f"{target}_true", f"{target}_pred", f"{target}_baseline"]] = np.c_[y[test], predicted, baseline]
            details = _details(fit) | (_explanation(fit, x_train, x_test, method.seed) if explain else {})
            for name, detail in details.items():
                pieces[name].append(detail.assign(target=target, fold=fold))
            result.notes += [note for note in fit.notes if note not in result.notes]
        pieces["predictions"].append(rows[scored])
        result.scored.append((train, test[scored]))

    result.tables = {name: pd.concat(frames, ignore_index=True) for name, frames in pieces.items()}
    return result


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
