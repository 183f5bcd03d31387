"""Our own descriptors of a segment's median pulse, and that pulse as a waveform.

They need only each pulse's feet and steepest rise, which are found far more reliably than its notch, and take medians
over pulses, so one bad beat changes little. No high-pass is used, as its edges would distort a two-second recording.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bench.features.analysis import Analysis, once
from bench.features.definition import Section
from bench.signals import cleaning, filters
from bench.signals.ppg import Beats, PpgWaves
from bench.types import Array

LOW_PASS_HZ = 15.0  # keeps the first ten harmonics of a resting pulse
CONTOUR_POINTS = 80
CONTOUR_PERCENTS = range(5, 100, 5)
AROUND_RISE_MS = [ms for ms in range(-60, 391, 30) if ms]
HARMONICS = range(2, 7)
WAVEFORM_SECONDS = np.arange(1, 129) / 80  # from a foot, which is itself always 0


@dataclass(frozen=True)
class MedianPulse:
    """Each property has a row per segment."""

    beats: Beats

    @cached_property
    def duration(self) -> Array:
        return self.beats.quantile(self.beats.duration, 0.5)

    @cached_property
    def contour(self) -> Array:
        """Heights at equal steps from one foot up to the next: 0 at the foot, 1 at the highest."""
        beats = self.beats
        times = (beats.onset + beats.duration * k / CONTOUR_POINTS for k in range(CONTOUR_POINTS))
        contour = np.column_stack([beats.quantile(beats.height(time), 0.5) for time in times])
        return contour / contour.max(axis=1, keepdims=True)

    @cached_property
    def harmonics(self) -> np.ndarray:
        """Column k is harmonic k as a complex number, with the time and size at which the first harmonic is 1."""
        spectrum = np.fft.rfft(self.contour)[:, : HARMONICS.stop]
        first = spectrum[:, 1:2]
        return spectrum / np.abs(first) * np.exp(-1j * np.arange(HARMONICS.stop) * np.angle(first))

    @cached_property
    def waveform(self) -> Array:
        """The contour repeated at its own pace from a foot, so that it holds the heart rate as well as the shape."""
        steps = WAVEFORM_SECONDS / np.nan_to_num(self.duration, nan=1)[:, None] * CONTOUR_POINTS
        left, right = (np.take_along_axis(self.contour, (steps.astype(int) + k) % CONTOUR_POINTS, 1) for k in (0, 1))
        return left + (right - left) * (steps % 1)

    def around_rise(self, derivative: Array, ms: int) -> Array:
        """A derivative at a time from the steepest rise, over the slope there. Pulses cut by an edge count too."""
        beats = self.beats
        values = beats.at(derivative, beats.max_slope + ms / 1000) / beats.at(beats.waves.vpg, beats.max_slope)
        return beats.quantile(values, 0.5)

    def variation(self, values: Array) -> Array:
        """The interquartile range over the median; NaN with fewer than three pulses."""
        low, median, high = (self.beats.quantile(values, share) for share in (0.25, 0.5, 0.75))
        return np.where(self.beats.count(values) >= 3, (high - low) / median, np.nan)


@once
def median_pulse(analysis: Analysis) -> MedianPulse:
    raw, fs = analysis.waves.raw, analysis.waves.fs
    wave = raw if analysis.batch.prefiltered else cleaning.low_pass(raw, fs, LOW_PASS_HZ, order=4)
    vpg = filters.derivative(filters.smooth(wave, fs, 0.024), fs)
    return MedianPulse(replace(analysis.beats, waves=PpgWaves(fs, raw, wave, vpg, filters.derivative(vpg, fs))))


SHAPE = Section("shape", "ppg", median_pulse)
WAVEFORM = Section("waveform", "ppg", median_pulse)
SECTIONS = (SHAPE, WAVEFORM)


@SHAPE.feature(unit="bpm")
def pulse_rate(pulse: MedianPulse) -> Array:
    """60 over the mean time between pulses."""
    return 60 / pulse.beats.mean(pulse.beats.interval)


@SHAPE.feature(unit="1")
def interval_variation(pulse: MedianPulse) -> Array:
    """Interquartile range of the times between pulses, over their median."""
    return pulse.variation(pulse.beats.interval)


@SHAPE.feature(unit="1")
def amplitude_variation(pulse: MedianPulse) -> Array:
    """Interquartile range of the pulses' heights, over their median."""
    return pulse.variation(pulse.beats.amplitude)


def _add_contour(percent: int) -> None:
    meaning = f"Height of the median pulse at {percent}% of its length."
    SHAPE.add(f"contour_{percent}", "1", meaning, lambda pulse: pulse.contour[:, percent * CONTOUR_POINTS // 100])


def _add_around_rise(noun: str, derivative: str, unit: str, ms: int) -> None:
    side = "before" if ms < 0 else "after"
    SHAPE.add(
        f"{noun}_{abs(ms)}ms_{side}_rise",
        unit,
        f"Median {noun} {abs(ms)} ms {side} the steepest rise, over the slope there.",
        lambda pulse: pulse.around_rise(getattr(pulse.beats.waves, derivative), ms),
    )


def _add_harmonic(k: int) -> None:
    name, words = f"harmonic_{k}", f"harmonic {k} of the median pulse, relative to the first."
    SHAPE.add(f"{name}_size", "1", f"Amplitude of {words}", lambda pulse: np.abs(pulse.harmonics[:, k]))
    SHAPE.add(f"{name}_cosine", "1", f"In-phase part of {words}", lambda pulse: pulse.harmonics[:, k].real)
    SHAPE.add(f"{name}_sine", "1", f"Quadrature part of {words}", lambda pulse: -pulse.harmonics[:, k].imag)


def _add_sample(k: int) -> None:
    meaning = f"The median pulse, repeated at its own pace, {1000 * WAVEFORM_SECONDS[k]:g} ms after a foot."
    WAVEFORM.add(f"wave_{k + 1:03d}", "1", meaning, lambda pulse: pulse.waveform[:, k])


for _percent in CONTOUR_PERCENTS:
    _add_contour(_percent)
for _derivative in (("slope", "vpg", "1"), ("curvature", "apg", "1/s")):
    for _ms in AROUND_RISE_MS:
        _add_around_rise(*_derivative, _ms)
for _k in HARMONICS:
    _add_harmonic(_k)
for _k in range(len(WAVEFORM_SECONDS)):
    _add_sample(_k)
