"""Simulated signals made of Gaussian bumps, so that their points are known exactly."""

import numpy as np

from bench.types import Array

Bumps = tuple[tuple[float, float, float], ...]
"""Each is (seconds after the beat's time, standard deviation in seconds, height)."""

PULSE: Bumps = ((0.2, 0.07, 1.0), (0.47, 0.08, 0.4))
WAVES = {"p": (-0.16, 0.022, 0.15), "q": (-0.035, 0.01, -0.12), "r": (0.0, 0.012, 1.0), "s": (0.035, 0.01, -0.25)}
WAVES["t"] = (0.26, 0.045, 0.3)
HEARTBEAT: Bumps = tuple(WAVES.values())


def bumps(times: Array, beats: Array, shape: Bumps) -> Array:
    """The value at `times` of a signal that has `shape` at each of the times `beats`."""
    since = times[:, None] - beats
    return np.sum([height * np.exp(-0.5 * ((since - at) / width) ** 2) for at, width, height in shape], axis=(0, 2))


def sampled(beats: Array, shape: Bumps, fs: float, seconds: float) -> Array:
    """That signal from time 0, at `fs` Hz."""
    return bumps(np.arange(round(fs * seconds)) / fs, beats, shape)


def pulse_points(shape: Bumps) -> dict[str, float]:
    """Seconds from a beat's time to the points of a two-humped pulse, read off the formula on a 0.1 ms grid."""
    times = np.arange(0, 0.8, 1e-4)
    wave = bumps(times, np.zeros(1), shape)
    slope = np.gradient(wave)
    peak, diastolic_peak = np.flatnonzero((slope[:-1] > 0) & (slope[1:] <= 0))
    places = {"peak": peak, "notch": peak + wave[peak:diastolic_peak].argmin(), "diastolic_peak": diastolic_peak}
    places |= {"max_slope": slope.argmax(), "min_slope": slope.argmin()}
    return {point: float(times[place]) for point, place in places.items()}
