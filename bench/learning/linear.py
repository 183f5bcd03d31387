"""Ridge regression that chooses its penalty on the inner splits."""

from typing import Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.linear_model import Ridge

from bench.learning.validation import usable
from bench.types import Array, Split

PENALTIES = np.logspace(-2, 6, 17)


class ValidatedRidge(RegressorMixin, BaseEstimator):
    """Ridge regression. With `alpha=None`, the penalty is the one with the lowest MAE on the splits in `cv`."""

    def __init__(self, alpha: float | None = None, cv: list[Split] | None = None) -> None:
        self.alpha = alpha
        self.cv = cv

    def fit(self, x: Array, y: Array) -> Self:
        self.alpha_ = self.alpha
        if self.alpha is None:
            splits = usable(self.cv, len(x))
            errors = np.vstack([_path(x[train], y[train], x[test]) - y[test, None] for train, test in splits])
            self.alpha_ = float(PENALTIES[np.abs(errors).mean(axis=0).argmin()])
        model = Ridge(alpha=self.alpha_).fit(x, y)
        self.coef_, self.intercept_ = model.coef_, model.intercept_
        return self

    def predict(self, x: Array) -> Array:
        return x @ self.coef_ + self.intercept_


def _path(x: Array, y: Array, x_test: Array) -> Array:
    """Predictions (test rows, penalties) from one decomposition, where `RidgeCV` with splits refits for each."""
    centre = x.mean(axis=0)
    centred = x - centre
    variances, axes = np.linalg.eigh(centred.T @ centred)
    weights = (axes.T @ (centred.T @ (y - y.mean())))[:, None] / (variances[:, None] + PENALTIES)
    return (x_test - centre) @ (axes @ weights) + y.mean()
