"""95% intervals from resampling whole clusters (subjects), for statistics that are ratios of cluster totals."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bench.scoring.predictions import totals
from bench.types import Array

REPLICATES = 2000
MAX_UNITS = 500
TRUSTED_CLUSTERS = 30
"""With fewer, simulated cohorts are covered less than 93% of the time."""
SIZE_POWER = 1.5
"""Unequal clusters count as fewer. With Kish's power of 1, intervals on such cohorts cover only 92%."""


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
    `variance_factor` allows for luck that resampling cannot see.
    """

    def __init__(self, sizes: Array, seed: int, variance_factor: float = 1.0) -> None:
        self.sizes, self._variance_factor = sizes, variance_factor
        # Random pools of independent clusters are independent too, so pooling bounds the cost without bias.
        self._unit = np.random.default_rng(seed).permutation(len(sizes)) % MAX_UNITS
        self._counts = _resample_counts(min(len(sizes), MAX_UNITS), seed)
        weights = np.bincount(self._unit, sizes) ** SIZE_POWER
        self._freedom = max(1.0, weights.sum() ** 2 / (weights**2).sum() - 1) if len(sizes) > 1 else np.nan

    def mean(self, sums: Array, allowance: float = 0.0) -> Estimate:
        """The mean per row of a signed quantity. A bias of up to `allowance`, which has a sign, is not significant."""
        value = sums.sum() / self.sizes.sum()
        return self._estimate(value, self._standard_error(sums, self.sizes), allowance)

    def ratio(self, above: Array, below: Array, allowance: float = 0.0) -> Estimate:
        """The ratio of two non-negative totals. The interval, and `allowance`, are on its logarithm."""
        if below.sum() == 0:
            return Estimate(np.nan)
        value = float(above.sum() / below.sum())
        if value == 0:
            return Estimate(0.0, 0.0, 0.0) if len(self.sizes) > 1 else Estimate(0.0)
        # To first order, log(r*) - log(r) is r* / r - 1, which stays finite where a resample has no error at all.
        log = self._estimate(np.log(value), self._standard_error(above, below) / value, allowance)
        with np.errstate(over="ignore"):
            return Estimate(value, float(np.exp(log.lo)), float(np.exp(log.hi)), log.p_value)

    def _standard_error(self, above: Array, below: Array) -> float:
        """From the resamples or from leaving out each unit, whichever is larger. They differ if a few dominate."""
        above, below = totals(self._unit, above), totals(self._unit, below)
        if (units := len(above)) < 2:
            return np.nan
        with np.errstate(divide="ignore", invalid="ignore"):
            resampled = (self._counts @ above) / (self._counts @ below)
            left_out = (above.sum() - above) / (below.sum() - below)
        variance = max(
            resampled[np.isfinite(resampled)].var() * units / (units - 1),
            left_out[np.isfinite(left_out)].var() * (units - 1),
        )
        return float(np.sqrt(variance * self._variance_factor))

    def _estimate(self, value: float, error: float, allowance: float) -> Estimate:
        from scipy.special import stdtr, stdtrit

        if np.isnan(error):
            return Estimate(float(value))
        margin = stdtrit(self._freedom, 0.975) * error
        low, high = sorted((value, value - allowance))
        distance = max(low, -high, 0.0)  # from no effect
        p_value = 2 * stdtr(self._freedom, -distance / error) if error > 0 else float(distance == 0)
        return Estimate(float(value), float(low - margin), float(high + margin), float(p_value))


@lru_cache(maxsize=4)
def _resample_counts(units: int, seed: int) -> Array:
    """(replicates, units): how often each unit is drawn in each resample."""
    draws = np.random.default_rng(seed).integers(units, size=(REPLICATES, units))
    draws += units * np.arange(REPLICATES)[:, None]
    return np.bincount(draws.ravel(), minlength=draws.size).reshape(draws.shape).astype(np.float64)
