import numpy as np
import pytest

from bench.signals import cleaning

FS = 125.0
TIME = np.arange(2000) / FS
MIDDLE = (0, slice(500, 1500))


def sine(hz):
    return np.sin(2 * np.pi * hz * TIME)[None]


def test_detrending_agrees_with_numpy():
    x = sine(1.3) + TIME**3 / 100
    assert cleaning.without_polynomial(x, 4)[0] == pytest.approx(x[0] - np.polyval(np.polyfit(TIME, x[0], 4), TIME))


def test_filters_keep_their_band_in_place_and_stop_the_rest():
    kept = sine(2)[MIDDLE]
    assert cleaning.low_pass(sine(2) + sine(20), FS, 5, 4)[MIDDLE] == pytest.approx(kept, abs=0.01)
    assert cleaning.chebyshev_band(sine(2) + sine(20) + 1, FS, (0.5, 10), 4, 20)[MIDDLE] == pytest.approx(
        kept, abs=0.05
    )
    assert cleaning.without_running_median(sine(2) + 5, FS, 1.5)[MIDDLE] == pytest.approx(kept, abs=0.03)


def test_wavelet_cleaning_removes_breathing_and_most_noise():
    noise = np.random.default_rng(0).normal(0, 0.2, TIME.shape)
    assert (cleaning.wavelet_clean(sine(3) + 2 * sine(0.2) + noise, "db8", 6) - sine(3))[MIDDLE].std() < 0.1


def test_the_sure_threshold_minimises_steins_formula():
    rng = np.random.default_rng(0)
    x = np.abs(rng.normal(size=200) + 6 * (rng.random(200) < 0.2))
    risks = [len(x) - 2 * (x <= t).sum() + (np.minimum(x, t) ** 2).sum() for t in x]
    assert cleaning.sure_threshold(3 * x[None], np.array([[3.0]]))[0, 0] == pytest.approx(3 * x[np.argmin(risks)])
