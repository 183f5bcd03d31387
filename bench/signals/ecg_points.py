"""Orient an ECG and place its P and T waves, compiled. Positions are in samples; -1 or NaN means not found.

Which way a wave points and roughly where it lies are read from the average of neighbouring beats, where noise is low.
Each beat's own points are then sought near those places. No rule prefers a sign, so a reversed lead gives equal times.
"""

import numpy as np

from bench.signals.compiling import kernel
from bench.signals.kernels import convolve, highest, highest_turn, is_turn, quantile, value_at, vertex
from bench.signals.qrs import APEX, BASELINE, T_END, P, Q, R, S, T, average_beat, place_qrs, polarity
from bench.types import Array, Index

GROUP = 12  # about this many neighbouring beats share an average
MIN_AVERAGE_P = 0.3  # the prominence of P in the average beat, as a share of that in single beats

# Heights are shares of the complex's.
INVERTED_P, UPRIGHT_P, DEEP_Q = -0.03, 0.06, -0.12
BROAD_QRS_S, WIDE_QRS_S = 0.1, 0.12


@kernel
def prominence(x: Array, i: int, margin: int, sign: float) -> float:
    """How far a crest (or, with `sign` -1, a trough) stands out on its weaker side, within `margin` samples."""
    left, right = highest(x, max(0, i - margin), i, -sign), highest(x, i, i + margin + 1, -sign)
    return min(sign * (x[i] - x[left]), sign * (x[i] - x[right]))


@kernel
def boldest_wave(beat: Array, lo: int, hi: int, margin: int, level: float, upright: float) -> tuple[int, float]:
    """The crest or trough in the range that stands out most, from its surroundings and from `level`; and its sign.

    A crest counts `upright` times its size.
    """
    best, best_sign, best_score = -1, 1.0, -np.inf
    for i in range(lo, hi):
        sign = 1.0 if beat[i] > beat[i - 1] else -1.0
        if is_turn(beat, i, sign):
            score = prominence(beat, i, margin, sign) + 0.5 * sign * (beat[i] - level)
            score *= upright if sign > 0 and score > 0 else 1.0
            if score > best_score:
                best, best_sign, best_score = i, sign, score
    return best, best_sign


@kernel
def wave_end(y: Array, peak: int, limit: int, sign: float, fs: float) -> float:
    """Where a wave levels out: the corner of the largest trapezium (Vázquez-Seisdedos et al. 2011)."""
    steepest = peak
    for i in range(peak + 1, min(limit - 1, peak + int(0.11 * fs))):
        if sign * (y[i] - y[i + 1]) > sign * (y[steepest] - y[steepest + 1]):
            steepest = i
    far = steepest + int(0.09 * fs)
    areas = np.empty(min(far, limit) - steepest)
    for k in range(len(areas)):
        areas[k] = sign * (y[steepest] - y[steepest + k]) * (2 * (far - steepest) - k)
    corner = highest(areas, 1, len(areas), 1.0)
    return np.nan if steepest + corner >= len(y) - 1 else steepest + vertex(areas, corner)


@kernel
def near(y: Array, expected: int, reach: int, limit: int, sign: float) -> int:
    """The beat's own crest within reach of where its neighbours have theirs; failing that, that place."""
    own = highest_turn(y, expected - reach, min(expected + reach + 1, limit), sign)
    return own if own >= 0 else expected


@kernel
def place_p_and_t(y: Array, first: int, last: int, fs: float, points: Array) -> None:
    """Fill in P, T and the end of T for beats `first` to `last`, from a smoothed wave without its QRS complexes."""
    peaks, intervals = points[R], np.empty(last - first)
    for k in range(first, last):
        intervals[k - first] = peaks[k + 1] - peaks[k] if k + 1 < len(peaks) else np.nan
    period = min(quantile(intervals, 0.5), 1.2 * fs) if last - first > 1 else fs
    before, p_margin = int(0.45 * fs), int(0.06 * fs)
    beat = average_beat(y, peaks[first:last], before, int(0.7 * fs))
    level = beat[before - int(0.05 * fs)]
    t_level = (level + beat[before + int(0.1 * fs)]) / 2  # or a depressed ST segment would pass for an inverted T wave
    latest_t = min(0.44 * np.sqrt(period * fs), 0.68 * period)  # the QT interval grows with the root of the period
    t, t_sign = boldest_wave(beat, before + int(0.13 * fs), before + int(latest_t) + 1, int(0.12 * fs), t_level, 1.0)
    earliest_p = min(0.32 * fs, period - (t - before if t >= 0 else latest_t) - 0.09 * fs)
    p, p_sign = boldest_wave(beat, before - int(earliest_p), before - int(0.06 * fs), p_margin, level, 2.0)
    own_prominence = 0.0
    for k in range(first, last):
        start = int(peaks[k] + 0.5) - before
        limit = min(int(peaks[k + 1] - 0.04 * fs) if k + 1 < len(peaks) else len(y), len(y))
        points[P, k] = points[T, k] = points[T_END, k] = np.nan
        if p >= 0 and start + p > 0:
            own = near(y, start + p, int(0.05 * fs), start + before - int(0.04 * fs), p_sign)
            points[P, k] = vertex(y, own)
            own_prominence += prominence(y, own, p_margin, p_sign) / (last - first)
        if t >= 0 and start + t < limit - 3:
            own = near(y, start + t, int(0.06 * fs), limit - 3, t_sign)
            points[T, k], points[T_END, k] = vertex(y, own), wave_end(y, own, limit, t_sign, fs)
    if p >= 0 and prominence(beat, p, p_margin, p_sign) < MIN_AVERAGE_P * own_prominence:
        for k in range(first, last):  # ripples that vanish in the average are fibrillation or noise
            points[P, k] = np.nan


@kernel
def place_points(source: Array, sign: float, centres: Index, taps: Array, fs: float, x: Array, points: Array) -> None:
    """Write `sign * source` to `x`, and fill in the points of its beats."""
    for i in range(len(x)):
        x[i] = sign * source[i]
    if len(centres):
        y = convolve(place_qrs(x, centres, fs, points), taps)
        groups = max(1, len(centres) // GROUP)
        for group in range(groups):
            place_p_and_t(y, group * len(centres) // groups, (group + 1) * len(centres) // groups, fs, points)


@kernel
def relative_height(x: Array, points: Array, point: int) -> float:
    """The median height of a point, as a share of the height of the complex."""
    shares = np.empty(points.shape[1])
    for k in range(len(shares)):
        baseline = points[BASELINE, k]
        shares[k] = (value_at(x, points[point, k]) - baseline) / abs(value_at(x, points[APEX, k]) - baseline)
    return quantile(shares, 0.5)


@kernel
def upside_down(x: Array, points: Array, fs: float) -> bool:
    """Whether a lead whose complexes point up is really one whose complexes point down, as in rS or paced beats.

    It is if P points down before a complex that is wide or starts downwards, or if a wide one has no P and opposes T.
    """
    p, q, t = [relative_height(x, points, point) for point in (P, Q, T)]
    widths = np.empty(points.shape[1])
    for k in range(len(widths)):
        widths[k] = (points[S, k] - points[Q, k]) / fs
    width = quantile(widths, 0.5)
    if p < INVERTED_P:
        return q < DEEP_Q or width > BROAD_QRS_S
    return t < 0 and width > WIDE_QRS_S and not p > UPRIGHT_P


@kernel
def find_points(wave: Array, bounds: Index, centres: Index, taps: Array, fs: float) -> tuple[Array, Array]:
    """The waves turned upright, and the rows of points named in `qrs`. `taps` smooths the P and T waves."""
    upright, points = np.empty(wave.shape), np.empty((BASELINE + 1, len(centres)))
    for row in range(len(wave)):
        x, own = upright[row], centres[bounds[row] : bounds[row + 1]]
        found = np.empty((BASELINE + 1, len(own)))
        sign = polarity(wave[row], own, fs)
        place_points(wave[row], sign, own, taps, fs, x, found)
        if upside_down(x, found, fs):
            place_points(wave[row], -sign, own, taps, fs, x, found)
        for point in range(len(found)):
            for k in range(len(own)):
                points[point, bounds[row] + k] = found[point, k]
    return upright, points
