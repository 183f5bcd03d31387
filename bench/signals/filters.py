"""Zero-phase filters over batches of shape (segments, samples). No row's result depends on another row."""

from fractions import Fraction
from functools import cache

import numpy as np
from scipy import signal as dsp

from bench.signals.kernels import kernel
from bench.types import Array

WORKING_RATE_HZ = 125.0
"""Every signal is resampled to this rate, so that filters and rules act alike whatever the device."""

LONGEST_BRIDGE_S = 0.04


def bridge(signals: Array, fs: float) -> Array:
    """Fill dropouts of one sample, or of up to 40 ms, with straight lines. Longer gaps stay NaN."""
    signals = np.ascontiguousarray(signals, dtype=np.float64)
    if np.isfinite(signals).all():
        return signals
    signals = np.where(np.isfinite(signals), signals, np.nan)
    for row in signals:
        missing = np.isnan(row)
        if missing.any() and not missing.all():
            row[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), row[~missing])
            for start, stop in runs(missing):
                if stop - start > max(1, LONGEST_BRIDGE_S * fs):
                    row[start:stop] = np.nan
    return signals


def runs(mask: np.ndarray) -> np.ndarray:
    """The (start, stop) of each stretch of True."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def to_working_rate(signals: Array, fs: float) -> tuple[Array, float]:
    """The signals less their means, and their new rate: the working rate, or within 0.1% of it. Gapped rows become 0."""
    if signals.shape[1] < max(fs / 2, 2):  # too short for a beat, and for the filters
        return np.zeros((len(signals), int(WORKING_RATE_HZ))), WORKING_RATE_HZ
    centred = signals - signals.mean(axis=1, keepdims=True)
    centred[~(np.ptp(centred, axis=1) > 0)] = 0.0
    ratio = Fraction(WORKING_RATE_HZ / fs).limit_denominator(max(1000, int(fs)))
    if ratio == 1:
        return centred, fs
    resampled = dsp.resample_poly(centred, ratio.numerator, ratio.denominator, axis=1, padtype="edge")
    return np.ascontiguousarray(resampled), float(fs * ratio)


def ppg_band(signals: Array, fs: float) -> Array:
    """Chebyshev II, 4th order, 20 dB down at 0.5 and 12 Hz: the filter under the marks of Goda et al. (2024)."""
    return zero_phase(signals, _chebyshev(fs), pad=PAD[0])


PAD = [3]


def butterworth(signals: Array, fs: float, low_hz: float, high_hz: float, order: int = 2) -> Array:
    """A band-pass whose ends are mirrored for a second, so that a beat cut by the edge does not tilt the baseline."""
    return zero_phase(signals, _butterworth(fs, low_hz, high_hz, order), pad=int(fs))


@cache
def _chebyshev(fs: float) -> Array:
    return dsp.cheby2(4, 20, (0.5, 12.0), "bandpass", fs=fs, output="sos")


@cache
def _butterworth(fs: float, low_hz: float, high_hz: float, order: int) -> Array:
    return dsp.butter(order, (low_hz, high_hz), "bandpass", fs=fs, output="sos")


def zero_phase(signals: Array, sos: Array, pad: int) -> Array:
    """Filter forwards and backwards, with `pad` mirrored samples at each end."""
    if not len(signals):
        return signals
    return np.ascontiguousarray(dsp.sosfiltfilt(sos, signals, padtype="even", padlen=min(pad, signals.shape[1] - 1)))


def smooth(signals: Array, fs: float, width_s: float) -> Array:
    """A moving average of `width_s`, run forwards and backwards; the width need not be a whole number of samples."""
    width = width_s * fs
    taps = np.maximum(0.0, width - np.abs(np.arange(-int(width), int(width) + 1)))
    return convolve(signals, taps / taps.sum())


def derivative(signals: Array, fs: float) -> Array:
    """The slope per second, by central differences."""
    return convolve(signals, np.array([-0.5 * fs, 0.0, 0.5 * fs]))


@kernel
def convolve(signals: Array, taps: Array) -> Array:
    """Slide an odd number of taps along each row, whose ends are continued by point reflection."""
    rows, samples = signals.shape
    half = len(taps) // 2
    result = np.zeros((rows, samples))
    padded = np.empty(samples + 2 * half)
    for row in range(rows):
        x, out, middle = signals[row], result[row], padded[half:]
        for i in range(samples):
            middle[i] = x[i]
        for i in range(1, half + 1):
            inward = min(i, samples - 1)
            padded[half - i] = 2 * x[0] - x[inward]
            middle[samples - 1 + i] = 2 * x[samples - 1] - x[samples - 1 - inward]
        for k in range(len(taps)):
            tap, shifted = taps[k], padded[k:]
            for i in range(samples):
                out[i] += tap * shifted[i]
    return result
