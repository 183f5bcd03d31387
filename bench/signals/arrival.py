"""Pair each pulse with the R peak that caused it."""

import numpy as np

from bench.signals.compiling import kernel
from bench.signals.ecg import EcgBeats
from bench.signals.kernels import quantile
from bench.signals.ppg import Beats
from bench.types import Array, Index

SHORTEST_DELAY_S = 0.12  # from the R peak to the pulse's steepest rise
LONGEST_DELAY_S = 1.0  # MIMIC's channels add up to 0.5 s to the true arrival time
TOLERANCE_S = 0.1
JITTER_S = 0.003  # spreads below this are timing noise, and tell no pairing from another


def own_r_peaks(pulses: Beats, heartbeats: EcgBeats) -> Array:
    """For each pulse, the time of its R peak, or NaN.

    The delay can exceed a beat, so the latest R peak may be the wrong one. Beat lengths vary, and only the right
    pairing keeps the delay steady; where the rhythm is too even to tell, the shortest plausible delay wins.
    """
    return _pair(pulses.max_slope, pulses.bounds, heartbeats.r, heartbeats.bounds)


@kernel
def _pair(rises: Array, rise_bounds: Index, peaks: Array, peak_bounds: Index) -> Array:
    paired = np.full(len(rises), np.nan)
    for row in range(len(rise_bounds) - 1):
        own, r = rises[rise_bounds[row] : rise_bounds[row + 1]], peaks[peak_bounds[row] : peak_bounds[row + 1]]
        delay = _steadiest_delay(own, r)
        if np.isfinite(delay):
            delays = _delays(own, r, delay)
            for k in range(len(own)):
                if abs(delays[k] - delay) < TOLERANCE_S:
                    paired[rise_bounds[row] + k] = own[k] - delays[k]
    return paired


@kernel
def _steadiest_delay(rises: Array, peaks: Array) -> float:
    best, least = np.nan, np.inf
    for anchor in range(len(rises) - 1, -1, -max(1, len(rises) // 3)):
        for peak in peaks:
            if 0 < rises[anchor] - peak < LONGEST_DELAY_S + TOLERANCE_S:
                delays = _delays(rises, peaks, rises[anchor] - peak)
                delay = quantile(delays, 0.5)
                spread = count = 0.0
                for value in delays:
                    if np.isfinite(value):
                        spread += min(abs(value - delay), TOLERANCE_S / 2)
                        count += 1
                cost = (spread / count + JITTER_S) * np.exp(delay / LONGEST_DELAY_S)
                if SHORTEST_DELAY_S <= delay <= LONGEST_DELAY_S and cost < least:
                    best, least = delay, cost
    return best


@kernel
def _delays(rises: Array, peaks: Array, guess: float) -> Array:
    """Each pulse's delay from the R peak nearest to `guess` before it; NaN where that is before the segment."""
    delays = np.full(len(rises), np.nan)
    j = 0
    for k in range(len(rises)):
        wanted = rises[k] - guess
        while j + 1 < len(peaks) and abs(peaks[j + 1] - wanted) <= abs(peaks[j] - wanted):
            j += 1
        if wanted > min(peaks[0] - TOLERANCE_S, TOLERANCE_S):
            delays[k] = rises[k] - peaks[j]
    return delays
