import numpy as np
import pytest
import pywt
from scipy.signal import lfilter
from scipy.special import entr

from bench.signals.beats import BeatTable
from bench.signals.cycles import Cycles, steadiest_cycles

FS = 125.0
NOISE = np.random.default_rng(0).normal(size=4096)


def cycle(samples):
    return Cycles(FS, [np.asarray(samples, dtype=float)])


def test_the_steadiest_cycle_is_the_one_without_noise():
    wave = np.cos(2 * np.pi * np.arange(601) / 100)
    noisy = wave + 0.3 * NOISE[:601] * (np.abs(np.arange(601) - 350) > 50)
    beats = BeatTable(2, np.zeros(7, np.int64), FS)
    found, none = steadiest_cycles(np.array([noisy, noisy]), beats, np.arange(7) * 100 / FS).samples
    assert found == pytest.approx(wave[300:401])
    assert np.isnan(cycle(none).hjorth).all()


def test_a_sine_has_its_angular_frequency_as_mobility_and_complexity_one():
    assert cycle(np.sin(2 * np.pi * 2 * np.arange(1251) / FS)).hjorth[0] == pytest.approx([4 * np.pi, 1], rel=0.005)


@pytest.mark.slow
def test_hjorth_parameters_agree_with_antropy():
    import antropy

    x = NOISE[:100].cumsum()
    assert cycle(x).hjorth[0] / [FS, 1] == pytest.approx(antropy.hjorth_params(x))


def test_autoregression_agrees_with_scikit_learn_and_recovers_a_known_process():
    from sklearn.linear_model import LinearRegression

    x = lfilter([1], [1, -1.2, 0.5], NOISE) + 30
    fitted = LinearRegression().fit(np.column_stack([x[8 - lag : -lag] for lag in range(1, 9)]), x[8:])
    weights = cycle(x).autoregression(8)[0]
    assert weights == pytest.approx(fitted.coef_)
    assert weights == pytest.approx([1.2, -0.5, 0, 0, 0, 0, 0, 0], abs=0.07)


def test_packet_entropies_agree_with_pywavelets_in_order_of_frequency():
    period = NOISE[:128] - NOISE[:128].mean()
    bands = {"": period}
    for depth in range(5):
        halves = {path: pywt.swt(band, "db4", level=1, start_level=depth)[0] for path, band in bands.items()}
        bands = {path + side: half for path in halves for side, half in zip("ad", halves[path], strict=True)}
    energies = np.array([bands[node.path] ** 2 for node in pywt.WaveletPacket(NOISE, "db4").get_level(5, "freq")])
    expected = entr(energies / energies.sum(axis=1, keepdims=True)).sum(axis=1)
    assert cycle(np.r_[period, period[0]]).packet_entropies("db4", 5)[0] == pytest.approx(expected)


@pytest.mark.parametrize("hurst", [0.5, 0.9])
def test_leaders_find_the_exponent_of_a_monofractal(hurst):
    rng, k = np.random.default_rng(0), np.arange(1, 8193)
    path = np.fft.irfft(np.r_[0, k ** (-hurst - 0.5) * (rng.normal(size=8192) + 1j * rng.normal(size=8192))])
    assert cycle(np.r_[path, path[0]]).leader_cumulants("db3", 3, 6)[0] == pytest.approx([hurst, 0], abs=0.1)
