"""The 45 features of the pulse's shape. Heights are on the beat's contour: 0 at its feet and 1 at its peak."""

import numpy as np

from bench.features.definition import Section
from bench.signals.ppg import Beats
from bench.types import Array

PULSE = Section(family="core", signal="ppg", view=lambda analysis: analysis.beats)
feature = PULSE.feature

WIDTH_PERCENTS = (10, 25, 33, 50, 66, 75)
BLOOD_DENSITY_KG_M3 = 1060.0


@feature(unit="1")
def k_value(beats: Beats) -> Array:
    """Mean height of the pulse, as a share of its peak."""
    return beats.area(beats.onset, beats.offset) / beats.duration


@feature(unit="1")
def intensity_ratio(beats: Beats) -> Array:
    """Peak over foot, with the segment scaled to 1..2 so that the foot is never near zero."""
    return (1 + beats.level(beats.peak)) / (1 + beats.level(beats.onset))


@feature(unit="1")
def ageing_index(beats: Beats) -> Array:
    """(b - c - d - e) / a, from the waves of the second derivative."""
    return b_over_a(beats) - c_over_a(beats) - d_over_a(beats) - e_over_a(beats)


@feature(unit="s")
def onset_to_a_time(beats: Beats) -> Array:
    """Time from the pulse's foot to the a wave."""
    return beats.a - beats.onset


@feature(unit="1/s")
def rise_slope(beats: Beats) -> Array:
    """Slope from the foot to the systolic peak, with the segment scaled to 0..1."""
    return (beats.level(beats.peak) - beats.level(beats.onset)) / crest_time(beats)


@feature(unit="s")
def crest_time(beats: Beats) -> Array:
    """Time from the pulse's foot to its systolic peak."""
    return beats.peak - beats.onset


@feature(unit="s")
def peak_to_diastolic_peak_time(beats: Beats) -> Array:
    """Time from the systolic to the diastolic peak: the large-artery stiffness index (LASI)."""
    return beats.diastolic_peak - beats.peak


@feature(unit="1")
def augmentation_index(beats: Beats) -> Array:
    """Height of the diastolic peak, as a share of the systolic peak."""
    return beats.height(beats.diastolic_peak)


@feature(unit="1")
def inflection_area_ratio(beats: Beats) -> Array:
    """Area after the dicrotic notch over the area before it (IPA)."""
    return beats.area(beats.notch, beats.offset) / beats.area(beats.onset, beats.notch)


@feature(unit="s")
def early_rise_area(beats: Beats) -> Array:
    """Area from the foot to the steepest rise (S1)."""
    return beats.area(beats.onset, beats.max_slope)


@feature(unit="s")
def late_rise_area(beats: Beats) -> Array:
    """Area from the steepest rise to the systolic peak (S2)."""
    return beats.area(beats.max_slope, beats.peak)


@feature(unit="s")
def early_fall_area(beats: Beats) -> Array:
    """Area from the systolic to the diastolic peak (S3)."""
    return beats.area(beats.peak, beats.diastolic_peak)


@feature(unit="s")
def late_fall_area(beats: Beats) -> Array:
    """Area from the diastolic peak to the next foot (S4)."""
    return beats.area(beats.diastolic_peak, beats.offset)


@feature(unit="1")
def pulse_kurtosis(beats: Beats) -> Array:
    """Kurtosis of the pulse's samples; a normal distribution has 3."""
    return beats.kurtosis


@feature(unit="1/s")
def notch_to_diastolic_peak_slope(beats: Beats) -> Array:
    """Slope from the dicrotic notch to the diastolic peak."""
    return (beats.height(beats.diastolic_peak) - beats.height(beats.notch)) / notch_to_diastolic_peak_time(beats)


@feature(unit="1/s")
def peak_to_diastolic_peak_slope(beats: Beats) -> Array:
    """Slope from the systolic to the diastolic peak."""
    return (beats.height(beats.diastolic_peak) - 1) / peak_to_diastolic_peak_time(beats)


@feature(unit="s")
def notch_to_diastolic_peak_time(beats: Beats) -> Array:
    """Time from the dicrotic notch to the diastolic peak."""
    return beats.diastolic_peak - beats.notch


@feature(unit="s")
def max_slope_to_c_time(beats: Beats) -> Array:
    """Time from the steepest rise to the c wave."""
    return beats.c - beats.max_slope


@feature(unit="1/s^2")
def rebound_slope(beats: Beats) -> Array:
    """Slope of the first derivative from the steepest fall to its next maximum."""
    return (beats.slope(beats.slope_rebound) - beats.slope(beats.min_slope)) / (beats.slope_rebound - beats.min_slope)


@feature(unit="1/s")
def d_to_e_slope(beats: Beats) -> Array:
    """Slope of the second derivative from the d to the e wave, as a share of the a wave."""
    return (e_over_a(beats) - d_over_a(beats)) / (beats.e - beats.d)


def _add_widths(percent: int) -> None:
    share, where = percent / 100, f"at {percent}% of the pulse's height"
    PULSE.add(
        f"width_{percent}",
        "s",
        f"Width {where}.",
        lambda beats: beats.systolic_width(share) + beats.diastolic_width(share),
    )
    PULSE.add(
        f"diastolic_width_{percent}",
        "s",
        f"Width after the systolic peak, {where}.",
        lambda beats: beats.diastolic_width(share),
    )
    PULSE.add(
        f"width_ratio_{percent}",
        "1",
        f"Width after the systolic peak over the width before it, {where}.",
        lambda beats: beats.diastolic_width(share) / beats.systolic_width(share),
    )


for _percent in WIDTH_PERCENTS:
    _add_widths(_percent)


@feature(unit="s")
def peak_interval(beats: Beats) -> Array:
    """Time from one systolic peak to the next."""
    return np.where(np.isnan(beats.offset), np.nan, beats.following(beats.peak) - beats.peak)


@feature(unit="s")
def diastolic_time(beats: Beats) -> Array:
    """Time from the systolic peak to the next foot."""
    return beats.offset - beats.peak


@feature(unit="1")
def b_over_a(beats: Beats) -> Array:
    """The b wave of the second derivative over its a wave."""
    return beats.acceleration(beats.b)


@feature(unit="1")
def c_over_a(beats: Beats) -> Array:
    """The c wave of the second derivative over its a wave."""
    return beats.acceleration(beats.c)


@feature(unit="1")
def d_over_a(beats: Beats) -> Array:
    """The d wave of the second derivative over its a wave."""
    return beats.acceleration(beats.d)


@feature(unit="1")
def e_over_a(beats: Beats) -> Array:
    """The e wave of the second derivative over its a wave."""
    return beats.acceleration(beats.e)


@feature(unit="a.u.")
def womersley_number(beats: Beats) -> Array:
    """Foot level x sqrt(angular heart rate x blood density x steepest slope), with the segment scaled to 1..2."""
    angular_rate = 2 * np.pi / beats.duration
    return (1 + beats.level(beats.onset)) * np.sqrt(angular_rate * BLOOD_DENSITY_KG_M3 * beats.slope(beats.max_slope))
