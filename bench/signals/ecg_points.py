"""The rules that place a heartbeat's points, compiled. Positions are in samples; -1 or NaN means not found."""

import numpy as np

from bench.signals.kernels import dominant_peaks, highest, highest_turn, kernel, vertex
from bench.types import Array, Index

POINTS = ("p", "q", "r", "s", "t", "t_end")
P, Q, R, S, T, T_END = range(len(POINTS))
COLUMNS = len(POINTS)

REFRACTORY_S = 0.2


@kernel
def find_complexes(energy: Array, fs: float) -> tuple[Index, Index]:
    """Every QRS complex of a batch: its segment and its centre."""
    most = len(energy) * (int(energy.shape[1] / (REFRACTORY_S * fs)) + 2)
    segment, centres = np.empty(most, np.int64), np.empty(most, np.int64)
    count = 0
    for row in range(len(energy)):
        peaks, _ = dominant_peaks(energy[row], fs, 0.4, REFRACTORY_S)
        for peak in peaks:
            segment[count], centres[count] = row, peak
            count += 1
    return segment[:count], centres[:count]


@kernel
def find_points(wave: Array, smooth: Array, bounds: Index, centres: Index, fs: float) -> tuple[Array, Array, Array]:
    """The upright waves, each beat's baseline, and its row of `POINTS`."""
    points, baseline = np.full((len(centres), COLUMNS), np.nan), np.zeros(len(centres))
    upright = np.empty(wave.shape)
    reach = int(0.07 * fs)
    for row in range(len(wave)):
        x, lean = wave[row], 0.0
        for c in centres[bounds[row] : bounds[row + 1]]:
            lean += x[highest(x, max(0, c - reach), c + reach, 1.0)] + x[highest(x, max(0, c - reach), c + reach, -1.0)]
        sign = 1.0 if lean >= 0 else -1.0
        for i in range(len(x)):
            upright[row, i] = sign * x[i]
        x, y = upright[row], smooth[row]
        for k in range(bounds[row], bounds[row + 1]):
            r = highest(x, max(0, centres[k] - reach), centres[k] + reach, 1.0)
            end = min(r + int(0.5 * fs), r + (2 * (centres[k + 1] - r)) // 3 if k + 1 < bounds[row + 1] else len(x))
            t = highest_turn(y, r + int(0.12 * fs), end, sign)
            baseline[k] = x[max(0, r - reach)]
            points[k, P] = vertex(y, highest_turn(y, r - int(0.28 * fs), r - reach, sign))
            points[k, Q] = vertex(x, highest_turn(x, r - reach, r, -1.0))
            points[k, R] = vertex(x, r)
            points[k, S] = vertex(x, highest_turn(x, r, r + reach, -1.0))
            points[k, T] = vertex(y, t)
            if t >= 0:
                points[k, T_END] = vertex(y, highest(y, t, t + int(0.12 * fs), -sign))
    return upright, baseline, points
