"""95% intervals from resampling whole clusters (subjects), for statistics that are ratios of cluster totals."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bench.types import Array

REPLICATES = 2000
MAX_UNITS = 500


@dataclass(frozen=True)
class Estimate:
    """A value with its interval, and the two-sided p-value against no effect (a mean of 0, or a ratio of 1)."""

    value: float
    lo: float = np.nan
    hi: float = np.nan
    p_value: float = np.nan


class Bootstrap:
    """One set of resamples of clusters that hold `sizes` rows each. Its methods take one total per cluster.

    The resamples give a standard error, and Student's t turns it into the interval and the p-value. Unlike
    percentiles, this keeps its coverage with few clusters and resolves p-values below 1 / REPLICATES.
    """

    def __init__(self, sizes: Array, seed: int) -> None:
        self.sizes = sizes
        # Random pools of independent clusters are independent too, so pooling bounds the cost without bias.
        self._unit = np.random.default_rng(seed).permutation(len(sizes)) % MAX_UNITS
        self._counts = _resample_counts(min(len(sizes), MAX_UNITS), seed)
        units = np.bincount(self._unit, sizes)
        # Kish's effective number: a few large subjects carry no more evidence than a few subjects.
        self._effective = max(2.0, units.sum() ** 2 / (units**2).sum()) if len(sizes) > 1 else np.nan

    def mean(self, totals: Array) -> Estimate:
        """The mean per row of a signed quantity."""
        return self._estimate(totals.sum() / self.sizes.sum(), self._resample(totals) / self._resample(self.sizes))

    def ratio(self, above: Array, below: Array) -> Estimate:
        """The ratio of two non-negative totals. The interval is built on its logarithm, so it stays positive."""
        if below.sum() == 0:
            return Estimate(np.nan)
        value = float(above.sum() / below.sum())
        if value == 0:
            return Estimate(0.0, 0.0, 0.0) if len(self.sizes) > 1 else Estimate(0.0)
        with np.errstate(divide="ignore", invalid="ignore"):
            # To first order, log(r*) - log(r) is r* / r - 1, which stays finite where a resample has no error at all.
            relative = self._resample(above) / self._resample(below) / value - 1
            log = self._estimate(np.log(value), relative[np.isfinite(relative)])
        with np.errstate(over="ignore"):
            return Estimate(value, float(np.exp(log.lo)), float(np.exp(log.hi)), log.p_value)

    def _resample(self, totals: Array) -> Array:
        return self._counts @ np.bincount(self._unit, totals)

    def _estimate(self, value: float, replicates: Array) -> Estimate:
        from scipy.special import stdtr, stdtrit

        if np.isnan(self._effective):
            return Estimate(float(value))
        freedom = self._effective - 1
        error = replicates.std() * np.sqrt(self._effective / freedom)
        margin = stdtrit(freedom, 0.975) * error
        p_value = 2 * stdtr(freedom, -abs(value) / error) if error > 0 else float(value == 0)
        return Estimate(float(value), float(value - margin), float(value + margin), float(p_value))


@lru_cache(maxsize=4)
def _resample_counts(units: int, seed: int) -> Array:
    """(replicates, units): how often each unit is drawn in each resample."""
    draws = np.random.default_rng(seed).integers(units, size=(REPLICATES, units))
    draws += units * np.arange(REPLICATES)[:, None]
    return np.bincount(draws.ravel(), minlength=draws.size).reshape(draws.shape).astype(np.float64)
