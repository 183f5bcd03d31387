"""Selectors that decide for themselves how many features to keep. Each keeps at least one."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtrc
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.linear_model import LassoCV

from bench.learning.notes import note
from bench.learning.relevance import correlations
from bench.learning.validation import usable
from bench.types import Array, Mask, Split

COLLINEAR = 1e-8  # share of a column's variance that must be new for it to enter a regression


class Selector(SelectorMixin, BaseEstimator):
    """A scikit-learn selector whose `fit` ends by naming the columns to keep."""

    def _keep(self, x: Array, columns: ArrayLike) -> Self:
        self.n_features_in_ = x.shape[1]
        self.support_ = np.isin(np.arange(x.shape[1]), columns)
        return self

    def _keep_or_best(self, x: Array, y: Array, columns: ArrayLike) -> Self:
        if np.size(columns):
            return self._keep(x, columns)
        note(f"{type(self).__name__} found no useful feature in a fold, and kept the most correlated one.")
        return self._keep(x, correlations(np.column_stack([x, y]))[-1, :-1].argmax())

    def _get_support_mask(self) -> Mask:
        return self.support_


class CorrelationSubset(Selector):
    """CFS (Hall, 2000): a forward search for features that correlate with the label and not with each other.

    It ends after `patience` additions that do not raise the merit, the correlation of their sum with the label.
    """

    def __init__(self, patience: int = 5) -> None:
        self.patience = patience

    def fit(self, x: Array, y: Array) -> Self:
        matrix = correlations(np.column_stack([x, y]))
        relevance, shared = matrix[-1, :-1], matrix[:-1, :-1]
        order: list[int] = []
        best_merit, best_count = 0.0, 0
        while len(order) < min(x.shape[1], best_count + self.patience):
            variance = shared[np.ix_(order, order)].sum() + 2 * shared[order].sum(axis=0) + 1
            merits = (relevance[order].sum() + relevance) / np.sqrt(variance)
            merits[order] = -np.inf
            order.append(int(merits.argmax()))
            if merits.max() > best_merit + 1e-12:
                best_merit, best_count = merits.max(), len(order)
        return self._keep_or_best(x, y, order[:best_count])


class Stepwise(Selector):
    """Stepwise least squares: a feature enters when its F test has p < `p_enter`, and leaves when p > `p_remove`.

    The test takes rows as independent, so many segments per subject let in more features than its p suggests.
    """

    def __init__(self, p_enter: float = 0.05, p_remove: float = 0.10) -> None:
        self.p_enter = p_enter
        self.p_remove = p_remove

    def fit(self, x: Array, y: Array) -> Self:
        table = np.column_stack([x, y])
        covariance = np.cov(table, rowvar=False, ddof=0) * np.outer(*[np.ptp(table, axis=0) > 0] * 2)
        chosen: frozenset[int] = frozenset()
        seen = set()
        while chosen not in seen:
            seen.add(chosen)
            chosen = self._step(covariance, sorted(chosen), len(x))
        return self._keep_or_best(x, y, sorted(chosen))

    def _step(self, covariance: Array, chosen: list[int], rows: int) -> frozenset[int]:
        inverse = np.linalg.inv(covariance[np.ix_(chosen, chosen)])
        slopes = inverse @ covariance[chosen]
        residual = covariance - covariance[:, chosen] @ slopes
        floor = COLLINEAR * covariance.diagonal()
        unexplained, freedom = max(residual[-1, -1], floor[-1]), rows - len(chosen) - 1
        if chosen:
            losses = slopes[:, -1] ** 2 / inverse.diagonal()
            if fdtrc(1, freedom, losses.min() * freedom / unexplained) > self.p_remove:
                return frozenset(chosen) - {chosen[losses.argmin()]}
        new = np.where(residual.diagonal() > floor, residual.diagonal(), np.inf)[:-1]
        gains = residual[-1, :-1] ** 2 / new
        if freedom > 1 and gains.max() > 0:
            statistic = gains.max() * (freedom - 1) / max(unexplained - gains.max(), floor[-1])
            if fdtrc(1, freedom - 1, statistic) < self.p_enter:
                return frozenset(chosen) | {int(gains.argmax())}
        return frozenset(chosen)


class LassoSubset(Selector):
    """The features with a weight in a LASSO whose penalty is chosen on the splits in `cv`."""

    def __init__(self, cv: list[Split] | None = None) -> None:
        self.cv = cv

    def fit(self, x: Array, y: Array) -> Self:
        lasso = LassoCV(alphas=30, tol=1e-3, cv=usable(self.cv, len(x))).fit(x, y)
        return self._keep_or_best(x, y, np.flatnonzero(lasso.coef_))
