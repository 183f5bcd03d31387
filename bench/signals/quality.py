"""Quality control: for each segment of a channel, "" or the first reason why it cannot be used."""

import numpy as np
from numpy.typing import NDArray

from bench.signals.arterial import ArterialBeats
from bench.signals.ecg import EcgBeats
from bench.signals.kernels import kernel, likeness
from bench.signals.ppg import Beats
from bench.types import Array, Mask

Reasons = NDArray[np.str_]

FLAT_S = 0.6


def first_reason(checks: dict[str, Mask]) -> Reasons:
    """Per segment, the first reason whose check is true."""
    return np.select(list(checks.values()), list(checks), "")


def ppg_faults(signals: Array, fs: float, beats: Beats) -> Reasons:
    """Judge each PPG, given as recorded (dropouts bridged) and as beats."""
    flat, clipped = plateaus(signals)
    return first_reason(
        {
            "gap in the PPG": np.isnan(signals).any(axis=1),
            "flat PPG": flat >= min(FLAT_S * fs, signals.shape[1]),
            "clipped PPG": clipped > 0.15,
            "no whole pulse in the PPG": beats.count(beats.amplitude) < 1,
            "noisy PPG": ~(beats.quantile(pulse_likeness(beats), 0.5) > 0.8),
        }
    )


def ecg_faults(signals: Array, fs: float, beats: EcgBeats) -> Reasons:
    """Judge each ECG, given as recorded (dropouts bridged) and as beats."""
    return first_reason(
        {
            "gap in the ECG": np.isnan(signals).any(axis=1),
            "flat ECG": plateaus(signals)[0] >= min(2 * fs, signals.shape[1]),
            "no whole beat in the ECG": beats.count(beats.interval) < 1,
            "noisy ECG": ~(beats.quantile(complex_likeness(beats), 0.5) > 0.75),
        }
    )


def arterial_faults(pressure: Array, fs: float, beats: ArterialBeats) -> Reasons:
    """Judge each arterial wave, given in mmHg (dropouts bridged) and as beats."""
    return first_reason(
        {
            "gap in the arterial pressure": np.isnan(pressure).any(axis=1),
            "arterial pressure at or below 0": (pressure <= 0).any(axis=1),
            "flat arterial pressure": plateaus(pressure)[0] >= FLAT_S * fs,
            "no arterial pulse": ~(beats.mean(beats.systolic - beats.diastolic) >= 10),
        }
    )


def pulse_likeness(beats: Beats) -> Array:
    """How well the slope of each pulse matches its neighbours', from -1 to 1."""
    return likeness(
        beats.waves.vpg, beats.segment, beats.max_slope * beats.fs, int(0.15 * beats.fs), int(0.4 * beats.fs)
    )


def complex_likeness(beats: EcgBeats) -> Array:
    """How well each QRS complex matches its neighbours, from -1 to 1."""
    return likeness(beats.wave, beats.segment, beats.apex * beats.fs, int(0.12 * beats.fs), int(0.2 * beats.fs))


def skewness(signals: Array) -> Array:
    """Per segment; for a filtered PPG, the quality index of Elgendi (2016). NaN for a flat one."""
    centred = signals - signals.mean(axis=1, keepdims=True)
    squares = centred * centred
    with np.errstate(invalid="ignore", divide="ignore"):
        return (squares * centred).mean(axis=1) / squares.mean(axis=1) ** 1.5


@kernel
def plateaus(signals: Array) -> tuple[Array, Array]:
    """Per segment, the longest run of equal samples, and the share of samples that sit at the top or the bottom."""
    longest, railed = np.zeros(len(signals)), np.zeros(len(signals))
    for row in range(len(signals)):
        x = signals[row]
        low, high, run, most, hits = np.inf, -np.inf, 0, 0, 0
        for i in range(len(x)):
            low, high = min(low, x[i]), max(high, x[i])
            run = run + 1 if i and x[i] == x[i - 1] else 1
            most = max(most, run)
        for value in x:
            hits += (value == low) | (value == high)
        longest[row], railed[row] = most, hits / max(len(x), 1)
    return longest, railed
