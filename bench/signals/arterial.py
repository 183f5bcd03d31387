"""Arterial pressure -> labels. Nothing else may read this channel."""

from dataclasses import dataclass

import numpy as np

from bench.signals import filters
from bench.signals.beats import BeatTable
from bench.signals.compiling import kernel
from bench.signals.kernels import highest
from bench.signals.ppg_points import REFRACTORY_S, upstrokes
from bench.types import Array, Index


@dataclass(frozen=True)
class ArterialBeats(BeatTable):
    """Each beat's pressures in mmHg, read from the unfiltered wave; NaN where an edge cuts the beat."""

    slope: Array  # (segments, samples): smoothed, at the working rate
    rise: Array  # seconds from the segment's start
    systolic: Array
    diastolic: Array


def arterial_beats(pressure: Array, fs: float) -> ArterialBeats:
    """Find every beat of a batch whose dropouts are bridged."""
    centred, rate = filters.to_working_rate(pressure, fs)
    slope = filters.derivative(filters.smooth(centred, rate, 0.05), rate)
    segment, rise, systolic, diastolic = _read_beats(pressure, fs, slope, rate)
    return ArterialBeats(len(pressure), segment, rate, slope, rise, systolic, diastolic)


@kernel
def _read_beats(pressure: Array, fs: float, slope: Array, rate: float) -> tuple[Index, Array, Array, Array]:
    most = len(slope) * (int(slope.shape[1] / (REFRACTORY_S * rate)) + 2)
    segment, times = np.empty(most, np.int64), np.empty(most)
    systolic, diastolic = np.full(most, np.nan), np.full(most, np.nan)
    count = 0
    for row in range(len(slope)):
        x, rises = pressure[row], upstrokes(slope[row], rate)
        for k in range(len(rises)):
            rise = min(int(rises[k] / rate * fs + 0.5), len(x) - 1)
            end = int(rises[k + 1] / rate * fs - 0.05 * fs) if k + 1 < len(rises) else len(x)
            peak = highest(x, rise, min(end, rise + int(0.35 * fs)), 1.0)
            foot = highest(x, max(0, rise - int(0.2 * fs)), rise + 1, -1.0)
            segment[count], times[count] = row, rises[k] / rate
            if rise + 0.15 * fs < len(x) and peak < len(x) - 1:
                systolic[count] = x[peak]
            if foot > 0:
                diastolic[count] = x[foot]
            count += 1
    return segment[:count], times[:count], systolic[:count], diastolic[:count]
