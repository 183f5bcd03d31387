"""The features of Applied Sciences 13:12403 (2023), section 4, that the core lacks.

The PPG is scaled to 0..1 and cleaned with the db8 wavelet. Of its 10 levels the paper drops the last 4 and the
approximation: all that is coarser than level 6, or below 0.98 Hz. Six levels remove the same band from a short segment.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from bench.features.analysis import Analysis
from bench.features.definition import Section
from bench.features.papers.choices import chosen
from bench.signals import cleaning
from bench.signals.ppg import Beats, ppg_waves
from bench.signals.ppg_points import POINTS
from bench.types import Array


def denoised_beats(analysis: Analysis) -> Beats:
    """The shared detector's pulses on the paper's wave, without those that its amplitude rule rejects."""
    wave = cleaning.wavelet_clean(cleaning.unit_range(analysis.waves.raw), "db8", levels=6)
    beats, scores = analysis.beats, cleaning.z_scores(wave)
    stray = np.fmax(*(np.abs(beats.at(scores, point)) for point in (beats.onset, beats.peak))) > chosen().rejection_sd
    points: dict[str, Any] = {name: np.where(stray, np.nan, getattr(beats, name)) for name in POINTS}
    return replace(beats, waves=ppg_waves(wave, beats.fs, prefiltered=True), **points)


PULSE = Section("applsci2023", "ppg", denoised_beats)
SECTIONS = (PULSE,)
feature = PULSE.feature


@feature(unit="1/s")
def denoised_max_slope(beats: Beats) -> Array:
    """Height of the first derivative (dppgH)."""
    return beats.at(beats.waves.vpg, beats.max_slope)


@feature(unit="s")
def max_to_min_slope_time(beats: Beats) -> Array:
    """Time from the steepest rise to the steepest fall (dppgW)."""
    return beats.min_slope - beats.max_slope


@feature(unit="1/s^2")
def denoised_a_wave(beats: Beats) -> Array:
    """Peak of the second derivative (ddppgPH)."""
    return beats.at(beats.waves.apg, beats.a)


@feature(unit="1/s^2")
def denoised_b_wave(beats: Beats) -> Array:
    """Trough of the second derivative (ddppgFH)."""
    return beats.at(beats.waves.apg, beats.b)


@feature(unit="1/s^2")
def denoised_a_to_b_height(beats: Beats) -> Array:
    """Height of the second derivative from trough to peak (ddppgH)."""
    return denoised_a_wave(beats) - denoised_b_wave(beats)


@feature(unit="s")
def a_to_b_time(beats: Beats) -> Array:
    """Time from the second derivative's peak to its trough (ddppgW)."""
    return beats.b - beats.a


@feature(unit="1/s")
def stiffness_index(beats: Beats) -> Array:
    """One over the time from the systolic to the diastolic peak (ASI)."""
    return 1 / (beats.diastolic_peak - beats.peak)


def _add_area(number: int, start: str, stop: str, words: str) -> None:
    PULSE.add(
        f"denoised_area_{number}",
        "s",
        f"Area {words}, not divided by the pulse's height (AUC{number}).",
        lambda beats: beats.area(getattr(beats, start), getattr(beats, stop)) * beats.amplitude,
    )


_add_area(1, "onset", "max_slope", "from the foot to the steepest rise")
_add_area(2, "max_slope", "peak", "from the steepest rise to the systolic peak")
_add_area(3, "peak", "diastolic_peak", "from the systolic to the diastolic peak")
_add_area(4, "diastolic_peak", "offset", "from the diastolic peak to the next foot")


@feature(unit="1")
def late_area_ratio(beats: Beats) -> Array:
    """Area after the diastolic peak over the area before it (this paper's IPA)."""
    return beats.area(beats.diastolic_peak, beats.offset) / beats.area(beats.onset, beats.diastolic_peak)
