"""The 20 features of the ECG. Heights are above the beat's baseline, as shares of the segment's range, lead upright."""

import numpy as np

from bench.features.definition import Section
from bench.signals.ecg import EcgBeats
from bench.types import Array

HEARTBEAT = Section(family="core", signal="ecg", view=lambda analysis: analysis.ecg_beats)
feature = HEARTBEAT.feature


@feature(unit="bpm", per_segment=True)
def heart_rate(beats: EcgBeats) -> Array:
    """60 over the time between R peaks."""
    return 60 / beats.typical(beats.interval)


@feature(unit="1/s", per_segment=True)
def ecg_mobility(beats: EcgBeats) -> Array:
    """Hjorth mobility: the standard deviation of the ECG's slope over that of the ECG."""
    wave, slope, _ = beats.spreads
    return slope / wave


@feature(unit="1", per_segment=True)
def ecg_complexity(beats: EcgBeats) -> Array:
    """Hjorth complexity: the mobility of the ECG's slope over that of the ECG."""
    _, slope, curvature = beats.spreads
    return curvature / slope / ecg_mobility(beats)


@feature(unit="s")
def qrs_time(beats: EcgBeats) -> Array:
    """Time from Q to S."""
    return beats.s - beats.q


@feature(unit="s")
def qt_time(beats: EcgBeats) -> Array:
    """Time from Q to the end of the T wave."""
    return beats.t_end - beats.q


@feature(unit="s")
def qt_corrected(beats: EcgBeats) -> Array:
    """QT over the square root of the RR interval in seconds (Bazett)."""
    return qt_time(beats) / np.sqrt(beats.interval)


@feature(unit="1")
def qt_over_tq(beats: EcgBeats) -> Array:
    """QT over the time from the end of the T wave to the next Q (SDI)."""
    return qt_time(beats) / (beats.following(beats.q) - beats.t_end)


@feature(unit="1")
def qt_over_rr(beats: EcgBeats) -> Array:
    """QT over the RR interval (SDIn)."""
    return qt_time(beats) / beats.interval


def _add_height(point: str) -> None:
    meaning = f"Height of the {point.upper()} wave above the baseline, as a share of the ECG's range."
    HEARTBEAT.add(f"{point}_height", "1", meaning, lambda beats: beats.height(getattr(beats, point)))


def _add_time(start: str, stop: str) -> None:
    meaning = f"Time from the peak of the {start.upper()} wave to that of the {stop.upper()} wave."
    HEARTBEAT.add(f"{start}_to_{stop}_time", "s", meaning, lambda beats: getattr(beats, stop) - getattr(beats, start))


for _point in "pqrst":
    _add_height(_point)
for _start, _stop in (("p", "r"), ("r", "t"), ("p", "q"), ("s", "t"), ("p", "t")):
    _add_time(_start, _stop)


@feature(unit="1")
def t_over_r(beats: EcgBeats) -> Array:
    """Height of the T wave over that of the R wave, or over the depth of S where R all but vanishes."""
    return beats.height(beats.t) / np.abs(beats.height(beats.apex))


@feature(unit="1")
def r_minus_p(beats: EcgBeats) -> Array:
    """Height of the R wave less that of the P wave."""
    return beats.height(beats.r) - beats.height(beats.p)
