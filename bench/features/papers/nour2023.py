"""The 17 time-domain and 7 chaotic features of Nour et al. (2023), table 2, in their standard definitions.

The PPG is scaled to 0..1, rid of its running median and low-passed at 5 Hz. Sums and counts grow with the segment.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bench.features.analysis import Analysis, once
from bench.features.definition import Section
from bench.features.papers.choices import chosen
from bench.signals import cleaning, complexity
from bench.types import Array


def preprocess(signals: Array, fs: float) -> Array:
    wave = cleaning.without_running_median(cleaning.unit_range(signals), fs, chosen().median_s)
    return cleaning.low_pass(wave, fs, 5.0, chosen().low_pass_order)


@once
def levelled(analysis: Analysis) -> Array:
    return preprocess(analysis.waves.raw, analysis.waves.fs)


@dataclass(frozen=True)
class Trace:
    """The waves of a batch, and the stretch of each that the entropies of quadratic cost read."""

    wave: Array
    fs: float

    @cached_property
    def opening(self) -> Array:
        return np.ascontiguousarray(self.wave[:, : round(chosen().longest_entropy_s * self.fs)])

    @cached_property
    def template_entropies(self) -> tuple[Array, Array]:
        return complexity.template_entropies(self.opening, chosen().template_order, chosen().tolerance_sd)


TIME_DOMAIN = Section("nour2023", "ppg", levelled)
CHAOTIC = Section("nour2023", "ppg", lambda analysis: Trace(levelled(analysis), analysis.waves.fs))
SECTIONS = (TIME_DOMAIN, CHAOTIC)
feature = TIME_DOMAIN.feature


def _from_nearest_end(x: Array) -> Array:
    """Each sample's distance from the nearer end, as a share of the segment."""
    place = np.arange(1, x.shape[1] + 1)
    return np.minimum(place, x.shape[1] - place) / x.shape[1]


def _enhancing_powers(x: Array) -> Array:
    return np.where(_from_nearest_end(x) >= 0.2, 0.75, 0.5)


@feature(unit="a.u.")
def enhanced_mean_absolute_value(x: Array) -> Array:
    """Mean of |x| to the power 0.75 in the middle 60% of the segment, and 0.5 outside it (EMAV)."""
    return (np.abs(x) ** _enhancing_powers(x)).mean(axis=1)


@feature(unit="a.u.")
def enhanced_wavelength(x: Array) -> Array:
    """Sum of the steps between samples, each to the same power (EWL)."""
    return (np.abs(np.diff(x)) ** _enhancing_powers(x)[1:]).sum(axis=1)


@feature(unit="1")
def mean_absolute_value(x: Array) -> Array:
    """Mean of |x| (MAV)."""
    return np.abs(x).mean(axis=1)


@feature(unit="1")
def wavelength(x: Array) -> Array:
    """Sum of the steps between samples (WL)."""
    return np.abs(np.diff(x)).sum(axis=1)


@feature(unit="count")
def zero_crossings(x: Array) -> Array:
    """How often the wave changes sign (ZC)."""
    return (x[:, 1:] * x[:, :-1] < 0).sum(axis=1)


@feature(unit="count")
def slope_sign_changes(x: Array) -> Array:
    """How often the slope changes sign (SSC)."""
    return zero_crossings(np.diff(x))


@feature(unit="1")
def root_mean_square(x: Array) -> Array:
    """Root of the mean of x squared (RMS)."""
    return np.sqrt((x**2).mean(axis=1))


@feature(unit="1")
def average_amplitude_change(x: Array) -> Array:
    """Sum of the steps between samples over the number of samples (AAC)."""
    return wavelength(x) / x.shape[1]


@feature(unit="1")
def difference_sd(x: Array) -> Array:
    """Root mean square of the steps between samples (DASDV)."""
    return root_mean_square(np.diff(x))


@feature(unit="1")
def log_detector(x: Array) -> Array:
    """Geometric mean of |x| (LD)."""
    return np.exp(np.log(np.abs(x)).mean(axis=1))


@feature(unit="1")
def modified_mean_absolute_value(x: Array) -> Array:
    """Mean of |x|, with half weight outside the middle half of the segment (MMAV)."""
    return mean_absolute_value(x * np.where(_from_nearest_end(x) >= 0.25, 1, 0.5))


@feature(unit="1")
def tapered_mean_absolute_value(x: Array) -> Array:
    """Mean of |x|, with weights that fall to 0 outside the middle half (MMAV2)."""
    return mean_absolute_value(x * np.minimum(1, 4 * _from_nearest_end(x)))


@feature(unit="1")
def myopulse_rate(x: Array) -> Array:
    """Share of samples whose |x| passes a set level (MYOP)."""
    return (np.abs(x) >= chosen().myopulse_level).mean(axis=1)


@feature(unit="1")
def square_integral(x: Array) -> Array:
    """Sum of x squared (SSI)."""
    return (x**2).sum(axis=1)


@feature(unit="1")
def signal_variance(x: Array) -> Array:
    """Sum of x squared over one less than the number of samples (VAR)."""
    return square_integral(x) / (x.shape[1] - 1)


@feature(unit="count")
def willison_amplitude(x: Array) -> Array:
    """How many steps between samples pass a set size (WA)."""
    return (np.abs(np.diff(x)) >= chosen().willison_step).sum(axis=1)


@feature(unit="1")
def maximum_fractal_length(x: Array) -> Array:
    """Common logarithm of the root of the summed squared steps (MFL)."""
    return np.log10(square_integral(np.diff(x))) / 2


@CHAOTIC.feature(unit="nat")
def sample_entropy(trace: Trace) -> Array:
    """How rarely stretches that match for m samples match for one more, self-matches aside."""
    return trace.template_entropies[0]


@CHAOTIC.feature(unit="nat")
def approximate_entropy(trace: Trace) -> Array:
    """As sample entropy, but averaged over stretches and counting self-matches."""
    return trace.template_entropies[1]


@CHAOTIC.feature(unit="nat")
def fuzzy_entropy(trace: Trace) -> Array:
    """As sample entropy, with matches by degree between stretches less their means."""
    return complexity.fuzzy_entropy(trace.opening, chosen().template_order, chosen().tolerance_sd)


@CHAOTIC.feature(unit="bit")
def shannon_entropy(trace: Trace) -> Array:
    """Shannon entropy of the histogram of the 5 Hz wave."""
    return complexity.histogram_entropy(trace.wave, chosen().histogram_bins)


@CHAOTIC.feature(unit="1")
def permutation_entropy(trace: Trace) -> Array:
    """Entropy of the orderings of neighbouring samples, scaled to 0..1."""
    return complexity.permutation_entropy(trace.wave, chosen().permutation_order)


@CHAOTIC.feature(unit="1")
def higuchi_dimension(trace: Trace) -> Array:
    """Fractal dimension, from the curve's length at several steps."""
    return complexity.higuchi_dimension(trace.wave, chosen().higuchi_steps)


@CHAOTIC.feature(unit="1")
def katz_dimension(trace: Trace) -> Array:
    """Fractal dimension, from the curve's length and extent."""
    return complexity.katz_dimension(trace.wave)
