"""Each compiled loop against a plain reference in NumPy or SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage, signal, stats

from bench.signals import contour, filters, kernels, qrs, quality
from bench.signals.beats import BeatTable


@pytest.fixture
def walks():
    return np.random.default_rng(0).normal(size=(37, 400)).cumsum(axis=1)


@pytest.mark.parametrize("mirror", [True, False])
def test_the_zero_phase_filter_is_scipys(walks, mirror):
    sos = signal.cheby2(4, 20, (0.5, 12), "bandpass", fs=125, output="sos")
    expected = signal.sosfiltfilt(sos, walks, padtype="even" if mirror else "odd", padlen=60)
    assert_allclose(filters.zero_phase(walks, sos, 60, mirror), expected, atol=1e-9)


def test_smoothing_is_a_moving_average_run_both_ways(walks):
    assert_allclose(filters.smooth(walks, 100, 0.05), signal.filtfilt(np.ones(5) / 5, 1, walks), atol=1e-9)


def test_the_derivative_is_numpys_gradient(walks):
    assert_allclose(filters.derivative(walks, 125), np.gradient(walks, 1 / 125, axis=1), atol=1e-9)


def test_the_running_median_is_scipys(walks):
    assert_array_equal(filters.median_of_three(walks), ndimage.median_filter(walks, (1, 3), mode="mirror"))


def test_a_spike_is_removed_and_a_narrow_r_wave_is_not():
    wave = np.exp(-0.5 * (np.arange(100.0)[None] - 50) ** 2)
    paced = wave + 3 * (np.arange(100) == 20)
    assert_allclose(filters.remove_spikes(paced, filters.median_of_three(paced)), wave, atol=1e-9)


def test_short_dropouts_are_bridged_and_long_ones_are_not():
    line = np.arange(100.0)[None]
    holed = line.copy()
    holed[0, 10], holed[0, 20], holed[0, 50:60] = np.nan, np.inf, np.nan
    assert_array_equal(filters.bridge(holed, 125), np.where((line >= 50) & (line < 60), np.nan, line))
    assert np.isnan(holed[0, 10])


@pytest.mark.parametrize("sign", [1.0, -1.0])
def test_turning_points_are_scipys(walks, sign):
    for x in walks:
        turns = signal.find_peaks(sign * x)[0]
        turns = turns[(turns >= 100) & (turns < 200)]
        assert kernels.first_turn(x, 100, 200, sign) == turns[0]
        assert kernels.highest_turn(x, 100, 200, sign) == turns[np.argmax(sign * x[turns])]
        assert kernels.highest(x, 100, 200, sign) == 100 + np.argmax(sign * x[100:200])


def test_a_parabola_is_read_exactly_between_its_samples():
    x = -((np.arange(10) - 4.3) ** 2)
    assert kernels.vertex(x, 4) == pytest.approx(4.3)
    assert_allclose(kernels.values_at(x[None], np.zeros(3, int), np.array([6.8, np.nan, 9.5])), [-6.25, np.nan, np.nan])


@pytest.mark.parametrize("size", [1, 2, 7, 12, 30, 500])
def test_summaries_over_beats_are_numpys_and_scipys(size):
    values = np.random.default_rng(size).normal(size=size)
    table = BeatTable(3, np.ones(size + 2, int), 125.0)
    spoiled = np.r_[np.nan, values, np.inf]
    assert_allclose(table.mean(spoiled), [np.nan, values.mean(), np.nan])
    assert_allclose(table.typical(spoiled), [np.nan, stats.trim_mean(values, 0.25), np.nan])
    for share in (0, 0.25, 0.5, 1):
        assert_allclose(table.quantile(spoiled, share), [np.nan, np.quantile(values, share), np.nan])


def test_a_beat_gets_its_best_correlation_with_a_near_beat_of_the_same_segment(walks):
    r = np.corrcoef([walks[0, at - 10 : at + 30] for at in (50, 150, 250)]) - 2 * np.eye(3)
    found = kernels.best_correlation(walks, np.array([0, 0, 0, 1]), np.array([50.0, 150, 250, 50]), 10, 30)
    assert_allclose(found, [*r.max(axis=1), np.nan])


def test_dominant_peaks_are_scipys_on_a_steady_wave():
    times = np.arange(1000) / 125
    x = np.cos(2 * np.pi * (times - 0.4)) ** 9 + 0.1 * np.cos(10 * np.pi * (times - 0.4))
    assert_array_equal(kernels.dominant_peaks(x, 125.0, 0.25, 0.2)[0], signal.find_peaks(x, 0.3, distance=25)[0])


def test_the_average_beat_is_the_mean_of_its_stretches(walks):
    expected = np.mean([walks[0, 40:70], walks[0, 140:170]], axis=0)
    assert_allclose(qrs.average_beat(walks[0], np.array([50.2, 149.8]), 10, 20), expected)


def test_an_area_is_the_trapezoid_rules(walks):
    places = np.r_[10.3, np.arange(11, 91), 90.6]
    expected = np.trapezoid(np.interp(places, np.arange(400), walks[2]), places)
    found = contour.areas(walks, np.array([2, 2]), np.array([10.3, 5]), np.array([90.6, np.nan]))
    assert_allclose(found, [expected, np.nan])


def test_passages_of_a_tilted_triangle_fall_between_its_samples():
    places = np.arange(60.0)
    x = np.interp(places, [10, 20, 50], [0, 1, 0]) + 0.01 * places
    feet = np.array([10.0, 50.0])
    found = contour.passages(x[None], np.zeros(2, int), feet, np.full(2, 20.0), 0.25 + 0.01 * feet, np.full(2, 0.01))
    assert_allclose(found, [12.5, 42.5])


def test_kurtosis_and_skewness_are_scipys(walks):
    found = contour.kurtoses(walks, np.array([1]), np.array([10.0]), np.array([90.0]), np.array([0.2]))
    assert_allclose(found, stats.kurtosis(walks[1, 10:90] - 0.2 * np.arange(80), fisher=False))
    assert_allclose(quality.skewness(walks), stats.skew(walks, axis=1))


def test_plateaus_are_counted():
    rows = np.array([[0.0, 5, 5, 5, 5, 1, 0, 0, 0, 2], [0, 1, 2, 3, np.nan, 5, 6, 7, 8, 9]])
    assert_allclose(quality.plateaus(rows), [[4, np.nan], [0.2, 0], [0.1, 0]])
