"""Turns a simulated person's traits into PPG, ECG and arterial waves, with noise and some spoiled segments."""

from typing import NamedTuple

import numpy as np

from bench.data.simulator.people import SimulatedPerson
from bench.types import Array

POINTS = 384  # samples of one beat's template
ARTERIAL_DELAY = 0.7  # of the pulse's arrival time


class Waves(NamedTuple):
    """Each is (segments, samples). A PPG pulse and an R wave are about 1 high; pressure is in mmHg."""

    ppg: Array
    ecg: Array
    abp: Array


def draw_waves(
    person: SimulatedPerson, rows: slice, rng: np.random.Generator, fs: float, samples: int, bad: float
) -> Waves:
    """The signals of a person's segments `rows`. About a share `bad` of them is spoiled, whatever the pressure."""
    trait = {name: values[rows, None] for name, values in person.traits.items()}
    count = len(trait["heart_rate"])
    period = 60 / trait["heart_rate"]
    time = np.arange(samples) / fs

    def swing(low_hz: float, high_hz: float) -> Array:
        turns = rng.uniform(low_hz, high_hz, (count, 1)) * time + rng.random((count, 1))
        return np.sin(2 * np.pi * turns, dtype=np.float32).astype(np.float64)

    def noise(size: float) -> Array:
        return size * rng.uniform(0.5, 1.5, (count, 1)) * rng.standard_normal((count, samples))

    breath = swing(0.2, 0.33)
    beats = rng.random((count, 1)) + time / period + 0.02 * breath
    since = np.linspace(0, 1, POINTS + 1) * period
    ppg = _play(_pulse(since, period, trait), beats - trait["arrival"] / period)
    ecg = _play(_heartbeat(since, period, trait), beats)
    abp = _play(_arterial(since, period), beats - ARTERIAL_DELAY * trait["arrival"] / period)
    sbp, dbp = person.sbp[rows, None], person.dbp[rows, None]
    waves = Waves(
        ppg=ppg * (1 + 0.05 * breath) + 0.06 * breath + 0.06 * swing(0.03, 0.1) + noise(0.01),
        ecg=ecg + 0.04 * breath + noise(0.012),
        abp=dbp + (sbp - dbp) * abp + 1.2 * breath + noise(0.15),
    )
    for row in np.flatnonzero(rng.random(count) < bad):
        _spoil(waves, int(row), rng)
    return waves


def unit_range(values: Array) -> Array:
    """Each row scaled to 0..1; a flat row becomes 0."""
    lowest, span = values.min(axis=1, keepdims=True), np.ptp(values, axis=1, keepdims=True)
    return (values - lowest) / np.where(span > 1e-9, span, np.inf)


def _play(template: Array, beats: Array) -> Array:
    """Each row's template, repeated: `beats` counts the beats that have passed at every sample."""
    place = (beats - np.floor(beats)) * POINTS
    below = np.minimum(place.astype(np.int64), POINTS - 1)
    before, after = np.take_along_axis(template, below, 1), np.take_along_axis(template, below + 1, 1)
    return before + (after - before) * (place - below)


def _bump(time: Array, centre: Array | float, width: Array | float) -> Array:
    return np.exp(-0.5 * ((time - centre) / width) ** 2)


def _surge(time: Array, top: Array | float, sharpness: int) -> Array:
    """Rises from 0 at time 0 to 1 at `top`, then decays."""
    return (time / top * np.exp(1 - time / top)) ** sharpness


def _pulse(since: Array, period: Array, trait: dict[str, Array]) -> Array:
    def alone(time: Array) -> Array:
        time = time / np.sqrt(period / 0.8)  # systole shortens as the heart quickens
        tidal = 0.14 * _bump(time, trait["crest"] + 0.09, 0.04)
        reflected = trait["reflection"] * _bump(time, trait["crest"] + trait["reflection_delay"], 0.07)
        return _surge(time, trait["crest"], 3) + tidal + reflected + trait["runoff"] * _surge(time, 0.4, 2)

    # Each beat rides on the tails of those before it.
    return unit_range(alone(since) + alone(since + period) + alone(since + 2 * period))


def _arterial(since: Array, period: Array) -> Array:
    def alone(time: Array) -> Array:
        return _surge(time, 0.12, 3) + 0.12 * _bump(time, 0.38, 0.05) + 0.4 * _surge(time, 0.32, 2)

    return unit_range(alone(since) + alone(since + period) + alone(since + 2 * period))


def _heartbeat(since: Array, period: Array, trait: dict[str, Array]) -> Array:
    time = np.where(since > 0.62 * period, since - period, since)  # the P and Q waves lead the next R peak
    stretch, width = np.sqrt(period / 0.8), trait["qrs_width"]
    return (
        trait["p_height"] * _bump(time, -trait["pr_interval"] * stretch, 0.022)
        - 0.1 * _bump(time, -2.4 * width, 0.009)
        + _bump(time, 0.0, width)
        - trait["s_depth"] * _bump(time, 2.6 * width, 0.011)
        + trait["t_height"] * _bump(time, trait["rt_interval"] * stretch, 0.042 * stretch)
    )


def _spoil(waves: Waves, row: int, rng: np.random.Generator) -> None:
    ppg, samples = waves.ppg[row], waves.ppg.shape[1]
    match rng.choice(["sensor off", "saturated", "noise", "flush"]):
        case "sensor off":
            ppg[:] = 0.0
        case "saturated":
            np.minimum(ppg, np.quantile(ppg, 0.45), out=ppg)
        case "noise":
            ppg[:] = 0.5 + 0.2 * rng.standard_normal(samples)
        case "flush":
            waves.abp[row, samples // 4 : 3 * samples // 4] = 0.0
