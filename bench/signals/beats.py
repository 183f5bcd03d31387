"""The beats of a whole batch as flat arrays, so that a definition is one NumPy expression over all of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bench.signals.kernels import segment_means, segment_quantiles, values_at
from bench.types import Array, Index


@dataclass(frozen=True)
class BeatTable:
    """One entry per beat, ordered by segment and then by time."""

    rows: int  # segments in the batch, those without a beat included
    segment: Index  # each beat's row in the batch
    fs: float  # of the waves that the beats were found in

    @cached_property
    def bounds(self) -> Index:
        """Segment `i` owns the beats from `bounds[i]` up to `bounds[i + 1]`."""
        return np.searchsorted(self.segment, np.arange(self.rows + 1))

    def at(self, signals: Array, times: Array) -> Array:
        """Each beat's value of `signals` (segments, samples at `fs`) at its time in seconds."""
        return values_at(signals, self.segment, times * self.fs)

    def following(self, values: Array) -> Array:
        """The next beat's value; NaN for the last beat of a segment."""
        shifted = np.full(len(values), np.nan)
        shifted[:-1] = np.where(self.segment[1:] == self.segment[:-1], values[1:], np.nan)
        return shifted

    def mean(self, values: Array) -> Array:
        """Per segment, over the beats that have a finite value; NaN if none has."""
        return segment_means(np.ascontiguousarray(values, dtype=np.float64), self.bounds, 0.0)

    def typical(self, values: Array) -> Array:
        """Per segment, the mean of the middle half of the values, which a missed or misread beat does not move."""
        return segment_means(np.ascontiguousarray(values, dtype=np.float64), self.bounds, 0.25)

    def quantile(self, values: Array, share: float) -> Array:
        """Per segment, as `mean`: 0 gives the least, 0.5 the median and 1 the greatest."""
        return segment_quantiles(np.ascontiguousarray(values, dtype=np.float64), self.bounds, float(share))

    def count(self, values: Array) -> Index:
        """Per segment, how many beats have a finite value."""
        return np.bincount(self.segment[np.isfinite(values)], minlength=self.rows)
