"""Simulated signals whose points are known, for the tests of signals and features."""

import numpy as np

from bench.data.segments import Batch, meta_frame
from benchmarks.formulas import HEARTBEAT, PULSE, sampled

FS = 125.0


def steady(period=0.8, seconds=8.0, first=0.3):
    """Beat times that run past both ends of the signal."""
    return first + period * np.arange(-3, seconds / period + 2)


def uneven(low, high, seconds=8.0, seed=0):
    times = np.cumsum(np.random.default_rng(seed).uniform(low, high, int((seconds + 4) / low))) - 2
    return times[times < seconds + 1]


def ppg(beats=None, fs=FS, seconds=8.0, shape=PULSE):
    return sampled(steady(seconds=seconds) if beats is None else beats, shape, fs, seconds)


def ecg(beats=None, fs=FS, seconds=8.0, shape=HEARTBEAT):
    return sampled(steady(seconds=seconds) if beats is None else beats, shape, fs, seconds)


def pressure(sbp=120.0, dbp=80.0, fs=FS):
    wave = ppg(fs=fs)
    return dbp + (sbp - dbp) * (wave - wave.min()) / np.ptp(wave)


def batch(ppg, ecg=None, abp=None, fs=FS, prefiltered=False, **meta):
    ppg, ecg, abp = (None if channel is None else np.atleast_2d(channel) for channel in (ppg, ecg, abp))
    return Batch(meta_frame(len(ppg), **meta), fs, ppg, ecg, abp, prefiltered)


def inner(times, seconds=8.0):
    """The times that are clear of both edges."""
    times = np.asarray(times)
    return times[(times > 0.65) & (times < seconds - 0.65)]
