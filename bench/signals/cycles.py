"""One representative cycle of each segment, and measures of its complexity."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bench.signals.beats import BeatTable
from bench.signals.compiling import kernel
from bench.signals.complexity import entropy_of, slope
from bench.types import Array, Index

SHORTEST_CYCLE_S = 0.24
LONGEST_CYCLE_S = 2.5
_COMPARED_AT = np.linspace(0, 1, 128)


@dataclass(frozen=True)
class Cycles:
    """A cycle per segment, from one peak up to and including the next; empty where the segment has none."""

    fs: float
    samples: list[Array]

    @cached_property
    def hjorth(self) -> Array:
        """(segments, 2): mobility per second, and complexity."""
        spreads = self._each(_spreads, 3)
        mobility = spreads[:, 1] / spreads[:, 0]
        return np.column_stack([mobility * self.fs, spreads[:, 2] / spreads[:, 1] / mobility])

    def autoregression(self, order: int) -> Array:
        """(segments, order): least-squares weights of the preceding samples, nearest first, beside an intercept."""
        return self._each(_autoregression, order, order)

    def packet_entropies(self, wavelet: str, level: int) -> Array:
        """(segments, 2 ** level): how each band's energy spreads over the cycle, in nats, lowest band first."""
        return self._each(_packet_entropies, 2**level, *_filters(wavelet), level)

    def leader_cumulants(self, wavelet: str, first_level: int, last_level: int) -> Array:
        """(segments, 2): the first two log-cumulants of the wavelet leaders (Wendt, Abry and Jaffard, 2007)."""
        return self._each(_leader_cumulants, 2, *_filters(wavelet), first_level, last_level)

    def _each(self, measure: Callable[..., Array], width: int, *settings: object) -> Array:
        values = np.full((len(self.samples), width), np.nan)
        for row, cycle in enumerate(self.samples):
            if len(cycle):
                values[row] = measure(cycle, *settings)
        return values


def steadiest_cycles(signals: Array, beats: BeatTable, peaks: Array) -> Cycles:
    """Of the cycles between `peaks` (seconds, one per beat), the one that correlates best with its segment's others."""
    own, following = np.round(peaks * beats.fs), np.round(beats.following(peaks) * beats.fs)
    seconds = (following - own) / beats.fs
    whole = np.flatnonzero((seconds >= SHORTEST_CYCLE_S) & (seconds <= LONGEST_CYCLE_S))
    starts, stops, owner = own[whole].astype(np.int64), following[whole].astype(np.int64), beats.segment[whole]
    chosen = _steadiest(signals, np.searchsorted(owner, np.arange(beats.rows + 1)), starts, stops)
    return Cycles(
        beats.fs, [x[starts[k] : stops[k] + 1] if k >= 0 else x[:0] for x, k in zip(signals, chosen, strict=True)]
    )


def _filters(wavelet: str) -> tuple[Array, Array]:
    import pywt

    low, high, _, _ = np.array(pywt.Wavelet(wavelet).filter_bank) / np.sqrt(2)
    return low, high


@kernel
def _steadiest(signals: Array, bounds: Index, starts: Index, stops: Index) -> Index:
    chosen = np.full(len(signals), -1)
    for row in range(len(signals)):
        first, count = bounds[row], bounds[row + 1] - bounds[row]
        shapes, total = np.empty((count, len(_COMPARED_AT))), np.zeros(len(_COMPARED_AT))
        for k in range(count):
            cycle = signals[row, starts[first + k] : stops[first + k] + 1]
            for i, phase in enumerate(_COMPARED_AT):
                position = phase * (len(cycle) - 1)
                left = min(int(position), len(cycle) - 2)
                shapes[k, i] = cycle[left] + (position - left) * (cycle[left + 1] - cycle[left])
            shapes[k] = (shapes[k] - shapes[k].mean()) / shapes[k].std()
            total += shapes[k]
        best = -np.inf
        for k in range(count):
            score = (shapes[k] * total).mean()
            if score > best + 1e-9:  # two cycles always tie, and rounding must not choose between them
                chosen[row], best = first + k, score
    return chosen


@kernel
def _spreads(x: Array) -> Array:
    steps = x[1:] - x[:-1]
    return np.array([x.std(), steps.std(), (steps[1:] - steps[:-1]).std()])


def _autoregression(x: Array, order: int) -> Array:
    lagged = x[np.arange(order, len(x))[:, None] - np.arange(order + 1)]
    lagged -= lagged.mean(axis=0)
    return np.linalg.lstsq(lagged[:, 1:], lagged[:, 0])[0]


@kernel
def _circular(x: Array, taps: Array, spacing: int) -> Array:
    """One step of a maximal-overlap transform: a periodic convolution whose taps are `spacing` samples apart."""
    result = np.zeros(len(x))
    for k in range(len(taps)):
        shift = (k - len(taps) // 2) * spacing % len(x)
        for i in range(shift):
            result[i] += taps[k] * x[len(x) - shift + i]
        later = result[shift:]
        for i in range(len(later)):
            later[i] += taps[k] * x[i]
    return result


@kernel
def _one_period(cycle: Array) -> Array:
    """The cycle with its ends levelled, so that repeating it makes no step, and without its mean."""
    period = cycle[:-1] - (cycle[-1] - cycle[0]) * np.arange(len(cycle) - 1) / (len(cycle) - 1)
    return period - period.mean()


@kernel
def _packet_entropies(cycle: Array, low: Array, high: Array, level: int) -> Array:
    bands = [_one_period(cycle)]
    for depth in range(level):
        # The filters swap roles in every other band, which keeps the bands in order of frequency.
        bands = [
            _circular(bands[child // 2], low if child % 4 in (0, 3) else high, 2**depth)
            for child in range(2 * len(bands))
        ]
    return np.array([entropy_of(band * band) for band in bands])


@kernel
def _leader_cumulants(cycle: Array, low: Array, high: Array, first_level: int, last_level: int) -> Array:
    smooth = _one_period(cycle)
    size = len(smooth)
    largest, means, variances = np.zeros(size), np.empty(last_level), np.empty(last_level)
    for depth in range(last_level):
        largest = np.maximum(largest, np.abs(_circular(smooth, high, 2**depth)))
        smooth = _circular(smooth, low, 2**depth)
        leaders, reach = np.zeros(size), 3 * 2**depth
        for i in range(size):
            for j in range(i - reach, i + reach):
                leaders[i] = max(leaders[i], largest[j % size])
        means[depth], variances[depth] = np.log(leaders).mean(), np.log(leaders).var()
    scales = np.log(2) * np.arange(first_level, last_level + 1)
    return np.array([slope(scales, means[first_level - 1 :]), slope(scales, variances[first_level - 1 :])])
