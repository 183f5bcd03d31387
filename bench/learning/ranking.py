"""Selectors that rank the features, then keep as many of the best as validation favours."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.feature_selection import mutual_info_regression

from bench.errors import InputError
from bench.learning.explanation import shap_values
from bench.learning.relevance import correlations, mutual_information, relief_weights
from bench.learning.subsets import Selector
from bench.learning.validation import fit_rows, usable
from bench.types import Array, Index, Split

MAX_REFERENCES = 1000
MAX_INFORMATION_ROWS = 2000


@dataclass(eq=False, repr=False)
class Ranking(Selector):
    """Keeps the `count` best features. With `count=None`, it keeps the number with the lowest validation RMSE.

    That search removes features from the bottom in `steps` stages (None: one at a time), refitting `estimator` on the
    first `folds` splits in `cv` (None: all). Each split ranks afresh on its own training rows: a ranking that had seen
    the validation rows would make `curve_` too good. An empty `estimator` is filled with the cell's model.
    """

    estimator: Any = None
    count: int | None = None
    steps: int | None = 8
    folds: int | None = None
    cv: list[Split] | None = None
    random_state: int | None = None

    @abstractmethod
    def rank(self, x: Array, y: Array, rows: Index) -> Index:
        """Columns, best first, judged on these rows alone. Some may be left out."""

    def fit(self, x: Array, y: Array) -> Self:
        for name in ("count", "steps", "folds"):
            if (value := getattr(self, name)) is not None and value < 1:
                raise InputError(f"selection.selector.{name} is {value}. Give at least 1, or null.")
        order = self.rank(x, y, np.arange(len(x)))
        count = self.count
        if count is None:
            self.curve_ = self._curve(x, y, len(order))
            count = int(self.curve_["n_features"][self.curve_["error"].idxmin()])
        return self._keep(x, order[:count])

    def _curve(self, x: Array, y: Array, most: int) -> pd.DataFrame:
        # Spaced by square roots: the error moves fastest among the first few features.
        spaced = np.linspace(np.sqrt(most), 1, self.steps or 0) ** 2
        counts = np.unique(spaced.round().astype(int)) if self.steps else np.arange(1, most + 1)
        splits = usable(self.cv, len(x))
        errors = []
        for train, test in splits[: self.folds]:
            order = self.rank(x, y, train)
            tables = (x[:, np.sort(order[:count])] for count in counts)
            predictions = [fit_rows(self.estimator, z, y, splits, train).predict(z[test]) for z in tables]
            errors.append(np.column_stack(predictions) - y[test, None])
        return pd.DataFrame({"n_features": counts, "error": np.sqrt(np.square(np.vstack(errors)).mean(axis=0))})

    def _sample(self, rows: Index, most: int) -> Index:
        return np.random.default_rng(self.random_state).permutation(rows)[:most]


@dataclass(eq=False, repr=False)
class ShapElimination(Ranking):
    """Of each pair correlated above `max_correlation`, drops the one with less mutual information with the label.

    The rest are ranked by their mean absolute SHAP value in `estimator`.
    """

    max_correlation: float = 0.9

    def rank(self, x: Array, y: Array, rows: Index) -> Index:
        sample = self._sample(rows, MAX_INFORMATION_ROWS)
        information = np.zeros(x.shape[1])
        if len(sample) > 3:  # it counts three neighbours
            information = mutual_info_regression(x[sample], y[sample], random_state=self.random_state)
        order = _best_first(information, x[rows])
        alike = correlations(x[rows][:, order]) > self.max_correlation
        kept = np.sort(order[~np.triu(alike, k=1).any(axis=0)])
        z = x[:, kept]
        model = fit_rows(self.estimator, z, y, usable(self.cv, len(x)), rows)
        values, _ = shap_values(model, z[rows], z[sample], np.random.default_rng(self.random_state))
        return kept[_best_first(np.abs(values).mean(axis=0), z[rows])]


@dataclass(eq=False, repr=False)
class ReliefF(Ranking):
    """Ranks by how much a feature differs between near neighbours whose labels differ. It can find interactions."""

    neighbours: int = 10

    def rank(self, x: Array, y: Array, rows: Index) -> Index:
        references = self._sample(np.arange(len(rows)), MAX_REFERENCES)
        return _best_first(relief_weights(x[rows], y[rows], references, self.neighbours), x[rows])


class MinimumRedundancy(Ranking):
    """mRMR (Ding and Peng, 2005): the next feature maximises relevance over mean redundancy."""

    def rank(self, x: Array, y: Array, rows: Index) -> Index:
        information = mutual_information(np.column_stack([x[rows], y[rows]]))
        relevance, shared = information[-1, :-1], information[:-1, :-1]
        order = [int(relevance.argmax())]
        while len(order) < len(relevance):
            quotient = relevance / np.maximum(shared[order].mean(axis=0), 1e-12)
            quotient[order] = -np.inf
            order.append(int(quotient.argmax()))
        return np.array(order)


def _best_first(scores: Array, x: Array) -> Index:
    """Constant columns come last, whatever they scored."""
    return np.argsort(np.where(np.ptp(x, axis=0) > 0, -scores, np.inf), kind="stable")
