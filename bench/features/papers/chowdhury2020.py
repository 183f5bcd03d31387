"""The features of Chowdhury et al. (2020), tables 2 to 8, that the core lacks.

The paper's wave is z-scored, low-passed at 25 Hz and rid of a 4th-degree polynomial. Heights are read from it above the
line from foot to foot, at the points of the shared detector.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from bench.features.analysis import Analysis, once
from bench.features.core import demographics, ppg
from bench.features.definition import Section
from bench.features.papers.choices import chosen
from bench.signals import cleaning, complexity, quality
from bench.signals.ppg import Beats, PpgWaves, ppg_waves
from bench.types import Array

FAMILY = "chowdhury2020"


@once
def detrended(analysis: Analysis) -> PpgWaves:
    fs, wave = analysis.waves.fs, cleaning.z_scores(analysis.waves.raw)
    if not analysis.batch.prefiltered:
        wave = cleaning.low_pass(wave, fs, 25.0, order=6)
    return ppg_waves(cleaning.without_polynomial(wave, 4), fs, prefiltered=True)


@dataclass(frozen=True)
class Spectrum:
    """Each segment's amplitude spectrum, as long as the segment and with no window, as in the paper."""

    hz: Array
    amplitude: Array  # (segments, frequencies): a sine of amplitude 1 gives 1
    pulse_hz: Array

    @cached_property
    def harmonics(self) -> list[tuple[Array, Array]]:
        """The height and frequency of the highest bin around each of the first three multiples of the pulse rate."""
        nearest = np.round(self.hz / self.pulse_hz[:, None])
        return [self.highest(nearest == multiple) for multiple in (1, 2, 3)]

    def highest(self, allowed: np.ndarray | bool = True) -> tuple[Array, Array]:
        masked = np.where(allowed, self.amplitude, 0)
        found = np.where(masked.max(axis=1) > 0, 1, np.nan)
        return masked.max(axis=1) * found, self.hz[masked.argmax(axis=1)] * found

    def area(self, low_hz: float, high_hz: float) -> Array:
        return (self.amplitude * ((self.hz >= low_hz) & (self.hz < high_hz))).sum(axis=1) * self.hz[1]


def spectrum(analysis: Analysis) -> Spectrum:
    waves = detrended(analysis)
    samples = waves.wave.shape[1]
    amplitude = 2 * np.abs(np.fft.rfft(waves.wave)) / samples
    hz = np.fft.rfftfreq(samples, 1 / waves.fs).astype(np.float64)
    return Spectrum(hz, amplitude, 1 / analysis.beats.mean(analysis.beats.duration))


TIMING = Section(FAMILY, "ppg", lambda analysis: analysis.beats)
HEIGHTS = Section(FAMILY, "ppg", lambda analysis: replace(analysis.beats, waves=detrended(analysis)))
SPECTRUM = Section(FAMILY, "ppg", spectrum)
SAMPLES = Section(FAMILY, "ppg", lambda analysis: detrended(analysis).wave)
BODY_AND_PULSE = Section(FAMILY, "demographics", demographics.body_beats, needs=("demographics", "ppg"))
CUFF = Section(FAMILY, "demographics", lambda analysis: analysis.batch.meta["cuff_heart_rate"].to_numpy(np.float64))
SECTIONS = (TIMING, HEIGHTS, SPECTRUM, SAMPLES, BODY_AND_PULSE, CUFF)


@TIMING.feature(unit="s")
def notch_time(beats: Beats) -> Array:
    """Time from the pulse's foot to the dicrotic notch (t2)."""
    return beats.notch - beats.onset


@TIMING.feature(unit="s")
def diastolic_peak_time(beats: Beats) -> Array:
    """Time from the pulse's foot to the diastolic peak (t3)."""
    return beats.diastolic_peak - beats.onset


@TIMING.feature(unit="s")
def pulse_interval(beats: Beats) -> Array:
    """Time from one foot to the next."""
    return beats.duration


@TIMING.feature(unit="s")
def max_slope_time(beats: Beats) -> Array:
    """Time from the pulse's foot to its steepest rise (ta1)."""
    return beats.max_slope - beats.onset


@TIMING.feature(unit="s")
def min_slope_time(beats: Beats) -> Array:
    """Time from the pulse's foot to its steepest fall (tb1)."""
    return beats.min_slope - beats.onset


@TIMING.feature(unit="s")
def onset_to_b_time(beats: Beats) -> Array:
    """Time from the pulse's foot to the b wave (tb2)."""
    return beats.b - beats.onset


TIMES: dict[str, tuple[str, Callable[[Beats], Array]]] = {
    "crest_time": ("the time from the foot to the systolic peak", ppg.crest_time),
    "notch_time": ("the time from the foot to the notch", notch_time),
    "diastolic_peak_time": ("the time from the foot to the diastolic peak", diastolic_peak_time),
    "reflection_time": ("the time from the systolic to the diastolic peak", ppg.peak_to_diastolic_peak_time),
    "pulse_interval": ("the time from foot to foot", pulse_interval),
    "peak_interval": ("the time from peak to peak", ppg.peak_interval),
}
DERIVATIVE_TIMES: dict[str, tuple[str, Callable[[Beats], Array]]] = {
    "max_slope_time": ("the time from the foot to the steepest rise", max_slope_time),
    "min_slope_time": ("the time from the foot to the steepest fall", min_slope_time),
    "a_time": ("the time from the foot to the a wave", ppg.onset_to_a_time),
    "b_time": ("the time from the foot to the b wave", onset_to_b_time),
    "a_to_max_slope_time": ("the time from the a wave to the steepest rise", lambda beats: beats.max_slope - beats.a),
    "b_to_min_slope_time": ("the time from the b wave to the steepest fall", lambda beats: beats.min_slope - beats.b),
}


def _add_share_of_beat(name: str) -> None:
    words, time = (TIMES | DERIVATIVE_TIMES)[name]
    meaning = f"{words.capitalize()}, as a share of the time from peak to peak."
    TIMING.add(f"{name}_share", "1", meaning, lambda beats: time(beats) / ppg.peak_interval(beats))


def _add_width_ratio(percent: int, name: str) -> None:
    (words, time), share = TIMES[name], percent / 100
    TIMING.add(
        f"width_{percent}_over_{name}",
        "1",
        f"Width at {percent}% of the pulse's height over {words}.",
        lambda beats: (beats.systolic_width(share) + beats.diastolic_width(share)) / time(beats),
    )


def _add_body_ratio(measure: str, noun: str, unit: str, name: str) -> None:
    (words, time), column = TIMES[name], f"{measure}_over_{name}"
    if column not in demographics.BODY_AND_PULSE.features:
        meaning = f"{noun} over {words}."
        BODY_AND_PULSE.add(column, f"{unit}/s", meaning, lambda beats: getattr(beats, measure) / time(beats.pulse))


for _name in (*list(TIMES)[:4], *DERIVATIVE_TIMES):
    _add_share_of_beat(_name)
for _percent in (25, 50, 75):
    for _name in list(TIMES)[:5]:
        _add_width_ratio(_percent, _name)
for _name in TIMES:
    for _measure in (("height", "Height", "cm"), ("weight", "Weight", "kg"), ("bmi", "Body mass index", "kg/m^2")):
        _add_body_ratio(*_measure, _name)

CUFF.add("cuff_heart_rate", "bpm", "The heart rate noted with the cuff reading.", lambda rate: rate)


@HEIGHTS.feature(unit="SD")
def systolic_height(beats: Beats) -> Array:
    """Height of the systolic peak (x)."""
    return beats.amplitude


@HEIGHTS.feature(unit="SD")
def diastolic_height(beats: Beats) -> Array:
    """Height of the diastolic peak (y)."""
    return beats.amplitude * beats.height(beats.diastolic_peak)


@HEIGHTS.feature(unit="SD")
def notch_height(beats: Beats) -> Array:
    """Height of the dicrotic notch (z)."""
    return beats.amplitude * notch_index(beats)


@HEIGHTS.feature(unit="1")
def notch_index(beats: Beats) -> Array:
    """Height of the notch, as a share of the systolic peak (z / x)."""
    return beats.height(beats.notch)


@HEIGHTS.feature(unit="1")
def alternative_augmentation_index(beats: Beats) -> Array:
    """Drop from the systolic to the diastolic peak, as a share of the systolic peak."""
    return 1 - beats.height(beats.diastolic_peak)


def _add_rise_and_fall(point: str, noun: str, height: Callable[[Beats], Array]) -> None:
    def rise(beats: Beats) -> Array:
        divisor = np.where(height(beats) >= chosen().lowest_divisor * beats.amplitude, height(beats), np.nan)
        return (getattr(beats, point) - beats.onset) / divisor

    HEIGHTS.add(f"{point}_time_over_height", "s/SD", f"Time from the foot to the {noun} over its height.", rise)
    HEIGHTS.add(
        f"{point}_fall_rate",
        "SD/s",
        f"Height of the {noun} over the time from it to the next foot.",
        lambda beats: height(beats) / (beats.offset - getattr(beats, point)),
    )


_add_rise_and_fall("peak", "systolic peak", systolic_height)
_add_rise_and_fall("notch", "notch", notch_height)
_add_rise_and_fall("diastolic_peak", "diastolic peak", diastolic_height)

HEIGHTS.add("max_slope", "SD/s", "The steepest rise (a1).", lambda beats: beats.at(beats.waves.vpg, beats.max_slope))
HEIGHTS.add("min_slope", "SD/s", "The steepest fall (b1).", lambda beats: beats.at(beats.waves.vpg, beats.min_slope))
HEIGHTS.add("a_wave", "SD/s^2", "The second derivative at a (a2).", lambda beats: beats.at(beats.waves.apg, beats.a))
HEIGHTS.add("b_wave", "SD/s^2", "The second derivative at b (b2).", lambda beats: beats.at(beats.waves.apg, beats.b))


@HEIGHTS.feature(unit="1")
def min_over_max_slope(beats: Beats) -> Array:
    """The steepest fall over the steepest rise (b1 / a1)."""
    return beats.at(beats.waves.vpg, beats.min_slope) / beats.at(beats.waves.vpg, beats.max_slope)


@HEIGHTS.feature(unit="SD", per_segment=True)
def signal_mean(beats: Beats) -> Array:
    """Mean of the wave over its whole pulses; over the full segment, detrending makes it 0."""
    feet = (beats.at(beats.waves.wave, beats.onset) + beats.at(beats.waves.wave, beats.offset)) / 2
    area = beats.area(beats.onset, beats.offset) * beats.amplitude + feet * beats.duration
    return beats.mean(area) / beats.mean(np.where(np.isnan(area), np.nan, beats.duration))


def _add_harmonic(k: int) -> None:
    name, words = f"spectral_peak_{k + 1}", f"the spectrum's {('first', 'second', 'third')[k]} peak"
    SPECTRUM.add(name, "SD", f"Height of {words}.", lambda s: s.harmonics[k][0])
    SPECTRUM.add(f"{name}_hz", "Hz", f"Frequency of {words}.", lambda s: s.harmonics[k][1])
    if k:
        ratio = f"spectral_peak_1_over_{k + 1}"
        SPECTRUM.add(ratio, "1", f"The first peak over {words}.", lambda s: s.harmonics[0][0] / s.harmonics[k][0])
        meaning = f"The first peak's frequency over that of {words}."
        SPECTRUM.add(f"{ratio}_hz", "1", meaning, lambda s: s.harmonics[0][1] / s.harmonics[k][1])


for _k in range(3):
    _add_harmonic(_k)
SPECTRUM.add("spectral_area_0_2", "SD Hz", "Area under the spectrum from 0 to 2 Hz.", lambda s: s.area(0, 2))
SPECTRUM.add("spectral_area_2_5", "SD Hz", "Area under the spectrum from 2 to 5 Hz.", lambda s: s.area(2, 5))
SPECTRUM.add("spectral_area_ratio", "1", "Area below 2 Hz over 2 to 5 Hz.", lambda s: s.area(0, 2) / s.area(2, 5))
SPECTRUM.add("dominant_frequency", "Hz", "Where the spectrum is highest.", lambda s: s.highest()[1])
SPECTRUM.add("dominant_amplitude", "SD", "The spectrum's greatest height.", lambda s: s.highest()[0])


@SPECTRUM.feature(unit="1")
def dominant_energy_share(spectrum: Spectrum) -> Array:
    """Share of the energy that lies around the dominant frequency."""
    power = spectrum.amplitude**2
    near = np.abs(spectrum.hz - spectrum.highest()[1][:, None]) <= chosen().peak_band_hz + 1e-9
    return (power * near).sum(axis=1) / power.sum(axis=1)


@SPECTRUM.feature(unit="1")
def spectral_entropy(spectrum: Spectrum) -> Array:
    """Shannon entropy of the power spectrum, scaled to 0..1."""
    power = spectrum.amplitude**2
    return scipy.special.entr(power / power.sum(axis=1, keepdims=True)).sum(axis=1) / np.log(len(spectrum.hz))


SAMPLES.add("signal_median", "SD", "Median of the samples.", lambda x: np.median(x, axis=1))
SAMPLES.add("signal_sd", "SD", "Standard deviation that is left after detrending.", lambda x: x.std(axis=1, ddof=1))
SAMPLES.add(
    "signal_percentile", "SD", "A percentile of the samples.", lambda x: np.percentile(x, chosen().percentile, 1)
)
SAMPLES.add("signal_mad", "SD", "Mean absolute deviation from the mean, which is 0.", lambda x: np.abs(x).mean(axis=1))
SAMPLES.add("signal_iqr", "SD", "Interquartile range.", lambda x: np.subtract(*np.percentile(x, (75, 25), axis=1)))
SAMPLES.add("signal_skewness", "1", "Skewness of the samples.", quality.skewness)


@SAMPLES.feature(unit="1")
def signal_kurtosis(x: Array) -> Array:
    """Kurtosis of the samples, less the 3 of a normal distribution."""
    return np.square(cleaning.z_scores(x) ** 2).mean(axis=1) - 3


@SAMPLES.feature(unit="bit")
def signal_entropy(x: Array) -> Array:
    """Shannon entropy of the samples' histogram."""
    return complexity.histogram_entropy(x, chosen().histogram_bins)
