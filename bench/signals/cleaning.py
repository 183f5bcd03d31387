"""The papers' ways to scale a batch (segments, samples) and rid it of drift and noise. Rows are independent."""

from functools import cache

import numpy as np
import scipy

from bench.signals.filters import zero_phase
from bench.types import Array

_MAD_PER_SD = 0.6745


def unit_range(signals: Array) -> Array:
    """Each row scaled to 0..1; a flat row becomes 0."""
    span = np.ptp(signals, axis=1, keepdims=True)
    return (signals - signals.min(axis=1, keepdims=True)) / np.where(span > 0, span, 1)


def z_scores(signals: Array) -> Array:
    """Each row with mean 0 and SD 1; a flat row becomes 0."""
    spread = signals.std(axis=1, keepdims=True)
    return (signals - signals.mean(axis=1, keepdims=True)) / np.where(spread > 0, spread, 1)


def low_pass(signals: Array, fs: float, hz: float, order: int) -> Array:
    """A Butterworth filter, run forwards and backwards."""
    return zero_phase(signals, _low_pass(fs, hz, order), pad=int(fs), mirror=False)


@cache
def _low_pass(fs: float, hz: float, order: int) -> Array:
    return scipy.signal.butter(order, hz, fs=fs, output="sos")


def chebyshev_band(signals: Array, fs: float, band_hz: tuple[float, float], order: int, stop_db: float) -> Array:
    """A Chebyshev II band-pass, run forwards and backwards."""
    sos = scipy.signal.cheby2(order, stop_db, band_hz, "bandpass", fs=fs, output="sos")
    return zero_phase(signals, sos, pad=int(2 * fs), mirror=True)


def without_polynomial(signals: Array, degree: int) -> Array:
    """Each row less its least-squares polynomial."""
    basis, _ = np.linalg.qr(np.polynomial.legendre.legvander(np.linspace(-1, 1, signals.shape[1]), degree))
    for curve in basis.T:  # not a matrix product, whose rounding depends on the number of rows
        signals = signals - (signals * curve).sum(axis=1, keepdims=True) * curve
    return signals


def without_running_median(signals: Array, fs: float, width_s: float) -> Array:
    """Each row less its running median."""
    size = round(width_s * fs) | 1
    # SciPy's fast median filter is for one dimension only.
    medians = [scipy.ndimage.median_filter(row, size, mode="mirror") for row in signals]
    return signals - np.reshape(medians, signals.shape)


def wavelet_clean(signals: Array, wavelet: str, levels: int) -> Array:
    """Drop what is coarser than `levels`, and soft-threshold each level by SURE, reading noise from the finest."""
    import pywt

    details, smooth = [], signals
    for _ in range(levels):  # not wavedec, which warns when a level is shorter than its filter
        smooth, detail = pywt.dwt(smooth, wavelet, axis=1)
        details.append(detail)
    noise = np.median(np.abs(details[0]), axis=1, keepdims=True) / _MAD_PER_SD
    shrunk = [np.sign(detail) * np.maximum(np.abs(detail) - sure_threshold(detail, noise), 0) for detail in details]
    return np.ascontiguousarray(pywt.waverec([0 * smooth, *shrunk[::-1]], wavelet, axis=1)[:, : signals.shape[1]])


def sure_threshold(coefficients: Array, noise_sd: Array) -> Array:
    """Per row, as a column, the soft threshold that minimises Stein's unbiased estimate of risk."""
    squares = np.sort(coefficients**2, axis=1)
    above = np.arange(squares.shape[1])[::-1]
    risk = 2 * above * noise_sd**2 + squares.cumsum(axis=1) + above * squares
    return np.sqrt(np.take_along_axis(squares, risk.argmin(axis=1, keepdims=True), axis=1))
