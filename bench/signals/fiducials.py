"""The fiducial points of one raw signal of any length, as a table."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bench.errors import InputError
from bench.signals import filters, ppg_points, qrs, quality
from bench.signals.beats import BeatTable
from bench.signals.ecg import ecg_beats
from bench.signals.inputs import as_samples, sampling_rate
from bench.signals.ppg import ppg_beats, ppg_waves
from bench.types import Array, Mask


def ppg_fiducials(signal: ArrayLike, fs: float | None = None) -> pd.DataFrame:
    """Find the pulses of a raw PPG sampled at `fs` Hz, with systole upwards.

    Returns a row per beat, in seconds from the signal's start, NaN where a point is absent: `onset, peak, notch,
    diastolic_peak, offset`; on the first derivative `max_slope, min_slope, slope_rebound`; on the second `a` to `f`.
    Dropouts of up to 40 ms are bridged, and no beat spans a longer gap. Noise or a lone pulse gives no rows.
    """
    return _table(signal, fs, ppg_points.POINTS, _pulses)


def ecg_fiducials(signal: ArrayLike, fs: float | None = None) -> pd.DataFrame:
    """Find the heartbeats of one raw ECG lead sampled at `fs` Hz, of either polarity.

    Returns a row per beat, in seconds from the signal's start, NaN where a point is absent: `p, q, r, s, t, t_end`.
    `r` is the main deflection of the QRS complex. Gaps and noise are treated as in `ppg_fiducials`.
    """
    return _table(signal, fs, qrs.POINTS, _heartbeats)


def _pulses(stretch: Array, fs: float) -> tuple[BeatTable, Mask]:
    beats = ppg_beats(ppg_waves(stretch, fs))
    return beats, (_nearby(quality.pulse_likeness(beats)) > 0.7) & np.isfinite(beats.peak)


def _heartbeats(stretch: Array, fs: float) -> tuple[BeatTable, Mask]:
    beats = ecg_beats(stretch, fs)
    return beats, _nearby(quality.complex_likeness(beats)) > 0.7


def _nearby(values: Array) -> Array:
    """The median around each beat: one odd beat among good ones is kept, and one lucky match in noise is not."""
    return pd.Series(values).rolling(15, center=True, min_periods=1).median().to_numpy()


def _table(
    signal: ArrayLike, fs: float | None, points: tuple[str, ...], find: Callable[[Array, float], tuple[BeatTable, Mask]]
) -> pd.DataFrame:
    fs = sampling_rate(fs)
    samples = as_samples(signal, "signal")
    if samples.ndim == 2 and len(samples) != 1:
        raise InputError(f"signal has shape {samples.shape}. Pass one channel of one recording at a time.")
    samples = filters.bridge(samples.reshape(1, -1), fs)
    tables = [np.empty((0, len(points)))]
    for start, stop in filters.runs(np.isfinite(samples[0])):
        beats, credible = find(samples[:, start:stop], fs)
        tables.append(np.column_stack([getattr(beats, point)[credible] for point in points]) + start / fs)
    return pd.DataFrame(np.concatenate(tables), columns=list(points))
