"""The first step of every pipeline: raw features with gaps and outliers -> finite numbers on one scale."""

from typing import Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, TransformerMixin

from bench.errors import InputError
from bench.types import Array

IQR_PER_SD = 1.349
LINEAR_UP_TO = 3.0
HEADROOM = 2.0


class ImputeAndScale(TransformerMixin, BaseEstimator):
    """Fill gaps with the training median, centre on it, and divide by a robust SD.

    Values within 3 SD are left linear. Those beyond keep their order but never pass 5, so one ratio with a tiny
    denominator cannot throw a linear model. A column that is empty or constant in training is always 0.
    Columns are found by name, so their order at prediction does not matter.
    """

    def fit(self, x: pd.DataFrame, y: Array | None = None) -> Self:
        self.columns_ = list(x.columns)
        values = self._values(x)
        values[:, np.isnan(values).all(axis=0)] = 0.0
        low, self.centre_, high = np.nanpercentile(values, [25, 50, 75], axis=0)
        # Spread at the level of rounding error is no spread: scaling would blow it up into a feature.
        rounding = 1e-12 * np.abs(self.centre_)
        spread = np.where(high - low > rounding, (high - low) / IQR_PER_SD, np.nanstd(values, axis=0))
        self.scale_ = np.where(spread > rounding, spread, np.inf)
        return self

    def transform(self, x: pd.DataFrame) -> Array:
        z = self._values(x)  # a copy, changed in place: on a large cohort, temporaries would set the peak of memory
        z -= self.centre_
        z /= self.scale_
        np.nan_to_num(z, copy=False)
        beyond = (z > LINEAR_UP_TO) | (z < -LINEAR_UP_TO)
        excess = np.abs(z[beyond]) - LINEAR_UP_TO
        z[beyond] = np.sign(z[beyond]) * (LINEAR_UP_TO + HEADROOM * (excess / (excess + HEADROOM)))
        return z

    def _values(self, x: pd.DataFrame) -> Array:
        if missing := [str(name) for name in self.columns_ if name not in x.columns]:
            raise InputError(f"The model needs features that the table lacks: {', '.join(missing)}. Add these columns.")
        values = x[self.columns_].to_numpy(dtype=np.float64, na_value=np.nan)
        return np.where(np.isfinite(values), values, np.nan)
