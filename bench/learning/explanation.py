"""SHAP values in mmHg, for any model at a bounded cost. In each row they add up to the prediction minus the base."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from sklearn.ensemble import ExtraTreesRegressor, GradientBoostingRegressor, RandomForestRegressor
from sklearn.tree import DecisionTreeRegressor

from bench.learning.fitting import Fit
from bench.learning.linear import ValidatedRidge
from bench.learning.notes import collected_notes
from bench.learning.seeding import libraries
from bench.types import Array

MAX_ROWS = 200
MIN_ROWS = 20
TREE_NODE_VISITS = 1e7  # exact values cost one walk of every tree per row
PREDICTIONS = 50_000  # for models that can only be probed
BACKGROUND_ROWS = 16


def explain(fit: Fit, x_train: pd.DataFrame, x_test: pd.DataFrame, seed: int) -> pd.DataFrame:
    """SHAP values for a seeded sample of `x_test`: its index, a column per input feature, and `attrs["base_value"]`.

    A feature that selection dropped has 0.
    """
    rng = np.random.default_rng(seed)
    sample = rng.permutation(len(x_test))[:MAX_ROWS]
    scaler, rest = fit.pipeline[0], fit.pipeline[1:]
    background, rows = scaler.transform(x_train), scaler.transform(x_test.iloc[sample])
    # Scaling and selection keep columns apart, so the model alone is explained. PCA mixes them, and is probed with it.
    used = np.ones(rows.shape[1], dtype=bool) if fit.selected is None else rest[0].get_support()
    model = rest[-1] if len(rest) == 1 or fit.selected is not None else rest
    with collected_notes():
        found, base = shap_values(model, background[:, used], rows[:, used], rng)
    values = np.zeros((len(found), len(used)))
    values[:, used] = found
    order = np.argsort(sample[: len(found)])
    table = pd.DataFrame(values[order], index=x_test.index[sample[order]], columns=scaler.columns_)
    table.attrs["base_value"] = base
    return table


def shap_values(model: Any, background: Array, rows: Array, rng: np.random.Generator) -> tuple[Array, float]:
    """Values (rows, features) for as many of the first `rows` as the budget allows, and the base value."""
    rows = rows[:MAX_ROWS]
    if isinstance(model, ValidatedRidge) or type(model).__module__.startswith("sklearn.linear_model"):
        centre = background.mean(axis=0, keepdims=True)
        found = _linear(model, rows, centre)
    else:
        found = _trees(model, rows)
    # A link function, as in Poisson regression, makes the exact values add up to something other than mmHg.
    if found is not None and np.allclose(
        found[0].sum(axis=1) + found[1], np.ravel(model.predict(rows[: len(found[0])]))
    ):
        return found
    return _probed(model.predict, background, rows, rng)


def _linear(model: Any, rows: Array, centre: Array) -> tuple[Array, float] | None:
    if not hasattr(model, "coef_"):
        return None
    return (rows - centre) * np.ravel(model.coef_), float(np.ravel(model.predict(centre))[0])


def _trees(model: Any, rows: Array) -> tuple[Array, float] | None:
    """Exact TreeSHAP, or None if the model is not made of trees or has too many nodes."""
    if "lightgbm" in libraries(model):
        values = model.predict(rows, pred_contrib=True)
        return values[:, :-1], float(values[0, -1])
    if "catboost" in libraries(model):
        from catboost import Pool

        values = model.get_feature_importance(Pool(rows, thread_count=1), type="ShapValues", thread_count=1)
        return values[:, :-1], float(values[0, -1])
    if isinstance(
        model, RandomForestRegressor | ExtraTreesRegressor | GradientBoostingRegressor | DecisionTreeRegressor
    ):
        trees = [model] if isinstance(model, DecisionTreeRegressor) else np.ravel(model.estimators_)
        affordable = int(TREE_NODE_VISITS / sum(tree.tree_.node_count for tree in trees))
        if affordable >= MIN_ROWS:
            import shap

            explainer = shap.TreeExplainer(model)
            values = explainer.shap_values(rows[:affordable], check_additivity=False)
            return values, float(np.ravel(explainer.expected_value)[0])
    return None


def _probed(
    predict: Callable[[Array], Array], background: Array, rows: Array, rng: np.random.Generator
) -> tuple[Array, float]:
    """Sampled Shapley values (Štrumbelj and Kononenko, 2014).

    From each background row, walk to the explained row one feature at a time in a random order, and credit each feature
    with the step that it causes.
    """
    background = background[rng.permutation(len(background))[:BACKGROUND_ROWS]]
    walks, width = background.shape
    values = []
    for row in rows[: max(MIN_ROWS, PREDICTIONS // (walks * (width + 1)))]:
        turn = rng.permuted(np.tile(np.arange(width), (walks, 1)), axis=1)
        switched = turn[:, None, :] < np.arange(width + 1)[:, None]
        points = np.where(switched, row, background[:, None, :]).reshape(-1, width)
        steps = np.diff(np.reshape(predict(points), (walks, width + 1)))
        values.append(np.take_along_axis(steps, turn, axis=1).mean(axis=0))
    return np.array(values), float(np.mean(predict(background)))
