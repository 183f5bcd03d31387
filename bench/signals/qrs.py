"""Find QRS complexes and place Q, R and S, compiled. Positions are in samples; -1 or NaN means not found."""

import numpy as np

from bench.signals.compiling import kernel
from bench.signals.kernels import MAX_USUAL_SHARE, MIN_SHARE, WEAK_SHARE, dominant_peaks, highest, vertex
from bench.types import Array, Index

POINTS = ("p", "q", "r", "s", "t", "t_end")
P, Q, R, S, T, T_END, APEX, BASELINE = range(8)  # the rows that the kernels fill, a column per beat

REFRACTORY_S = 0.2
REACH_S = 0.065  # from the centre of a complex to its furthest deflection
S_OVER_R = 2.0  # a second deflection this many times the first is what the complex points towards
T_WAVE_S, P_WAVE_S = 0.4, 0.3  # how long after, and before, a complex its other waves can pass for one
CALM_SLOPE = 0.09  # of the complex's steepest


@kernel
def find_complexes(energy: Array, fs: float) -> tuple[Index, Index]:
    """The bounds of each segment's QRS complexes, and their centres, from the envelope of the QRS band."""
    rows, samples = energy.shape
    centres = np.empty(rows * (int(samples / (REFRACTORY_S * fs)) + 2), np.int64)
    bounds = np.zeros(rows + 1, np.int64)
    count = 0
    for row in range(rows):
        peaks, shares = dominant_peaks(energy[row], fs, MIN_SHARE, REFRACTORY_S)
        for k in range(len(peaks)):
            # A weak burst just after a strong one is its T wave; just before, its P wave or a pacing spike.
            since, before = (peaks[k] - peaks[k - 1], shares[k - 1]) if k else (peaks[k], 1.0)
            until, after = (peaks[k + 1] - peaks[k], shares[k + 1]) if k + 1 < len(peaks) else (samples - peaks[k], 1.0)
            t_wave = since < T_WAVE_S * fs and shares[k] < WEAK_SHARE * min(before, MAX_USUAL_SHARE)
            p_wave = until < P_WAVE_S * fs and shares[k] < WEAK_SHARE * min(after, MAX_USUAL_SHARE)
            if not (t_wave or p_wave):
                centres[count] = peaks[k]
                count += 1
        bounds[row + 1] = count
    return bounds, centres[:count]


@kernel
def average_beat(x: Array, anchors: Array, before: int, after: int) -> Array:
    """The mean of the stretches around the anchors; past its ends the signal keeps its last value."""
    mean = np.zeros(before + after)
    for anchor in anchors:
        start = int(anchor + 0.5) - before
        for i in range(len(mean)):
            mean[i] += x[min(max(start + i, 0), len(x) - 1)]
    for i in range(len(mean)):
        mean[i] /= len(anchors)
    return mean


@kernel
def deflection(x: Array, centre: int, fs: float, sign: float) -> tuple[int, float]:
    """Where a complex goes furthest one way, and how far from the level on either side of it."""
    reach = int(REACH_S * fs)
    i = highest(x, max(0, centre - reach), centre + reach + 1, sign)
    sides = x[max(0, centre - reach - 3)] + x[min(len(x) - 1, centre + reach + 3)]
    return i, sign * (x[i] - sides / 2)


@kernel
def polarity(x: Array, centres: Index, fs: float) -> float:
    """1 if most complexes point up, else -1. Of two deflections of like size the first is R, and the second is S."""
    votes = 0.0
    for centre in centres:
        top, up = deflection(x, centre, fs, 1.0)
        bottom, down = deflection(x, centre, fs, -1.0)
        up, down = (S_OVER_R * up, down) if top < bottom else (up, S_OVER_R * down)
        votes += (up - down) / (abs(up) + abs(down))
    return -1.0 if votes < 0 else 1.0


@kernel
def qrs_edge(beat: Array, r: int, step: int) -> int:
    """How many samples from `r` a complex lasts, going one way: until the wave is calm for three samples."""
    steepest = 0.0
    for i in range(len(beat) - 1):
        steepest = max(steepest, abs(beat[i + 1] - beat[i]))
    room = (r if step < 0 else len(beat) - 1 - r) - 3
    calmest, least = room, np.inf
    for away in range(3, room + 1):
        i, motion = r + step * away, 0.0
        for k in range(3):
            motion = max(motion, abs(beat[i + step * (k + 1)] - beat[i + step * k]))
        if motion < CALM_SLOPE * steepest:
            return away
        if motion < least:
            calmest, least = away, motion
    return calmest


@kernel
def place_qrs(x: Array, centres: Index, fs: float, points: Array) -> Array:
    """Fill in Q, R, S, the apex and the baseline of an upright segment. Returns it with its complexes cut out."""
    for k in range(len(centres)):
        top, up = deflection(x, centres[k], fs, 1.0)
        bottom, down = deflection(x, centres[k], fs, -1.0)
        points[APEX, k] = points[R, k] = vertex(x, top)
        if down > S_OVER_R * up:  # an rS complex: R is the small rise before the plunge
            points[APEX, k] = vertex(x, bottom)
            points[R, k] = vertex(x, highest(x, max(0, bottom - int(0.075 * fs)), bottom, 1.0))
    before = int(0.14 * fs)
    beat = average_beat(x, points[APEX], before, int(0.17 * fs))
    opening, closing = qrs_edge(beat, before, -1), qrs_edge(beat, before, 1)
    cut = x.copy()
    for k in range(len(centres)):
        apex, r = int(points[APEX, k] + 0.5), int(points[R, k] + 0.5)
        start, stop = min(apex - opening, r - 2), apex + closing
        points[Q, k] = vertex(x, highest(x, start, r, -1.0)) if start >= 0 else np.nan
        points[S, k] = vertex(x, highest(x, r + 1, stop + 1, -1.0)) if stop < len(x) else np.nan
        start, stop = max(start, 0), min(stop, len(x) - 1)
        points[BASELINE, k] = (x[start] + x[max(0, start - 1)]) / 2
        for i in range(start, stop):
            cut[i] = x[start] + (x[stop] - x[start]) * (i - start) / (stop - start)
    return cut
