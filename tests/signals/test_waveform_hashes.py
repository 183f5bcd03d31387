import numpy as np
import pytest
from scipy.signal import lfilter

from bench.data.segments import Batch, meta_frame
from bench.signals.waveform_hashes import signatures, waveform_hashes

FS = 125.0


def pulse(samples, seed=0):
    rng = np.random.default_rng(seed)
    return np.round(2000 + 500 * np.sin(np.arange(samples) / 16) + rng.normal(0, 3, samples))


def batch(ppg, fs=FS, **channels):
    ppg = np.atleast_2d(ppg)
    return Batch(meta_frame(len(ppg)), fs, ppg, **{name: np.atleast_2d(x) for name, x in channels.items()})


def hashes(ppg, **channels):
    return set(waveform_hashes(batch(ppg, **channels))["hash"])


def test_windows_that_share_3_4_seconds_share_a_hash_at_any_shift():
    found = waveform_hashes(batch(np.lib.stride_tricks.sliding_window_view(pulse(1575), 1000)))
    shared = found["hash"].isin(found.loc[found["row"] == 0, "hash"])
    assert set(found.loc[shared, "row"]) == set(range(576))


def test_a_short_recording_is_found_inside_a_longer_one():
    signal = pulse(4200)
    assert hashes(signal[2100:], fs=1000.0) & hashes(signal, fs=1000.0)


def test_gain_offset_and_pressure_change_nothing():
    signal = pulse(1000)
    assert hashes(signal) == hashes(signal / 1023 - 7, abp=pulse(1000, 1)) != set()


def test_the_same_pulse_with_other_noise_shares_nothing():
    found = waveform_hashes(batch([pulse(1000, seed) for seed in range(300)]))
    assert found["hash"].is_unique
    assert found["row"].nunique() == 300
    assert len(found) < 7 * 300


def test_a_shared_ecg_is_enough():
    assert hashes(pulse(1000, 1), ecg=pulse(1000)) & hashes(pulse(1000, 2), ecg=pulse(1000))


def test_waveform_hashes_do_not_depend_on_the_batch():
    found = waveform_hashes(batch([pulse(1000, seed) for seed in range(3)]))
    assert set(found.loc[found["row"] == 2, "hash"]) == hashes(pulse(1000, 2))


@pytest.mark.parametrize(
    "signal",
    [np.zeros(1000), np.full(1000, np.nan), np.linspace(0, 1, 1000), np.arange(1000) // 20 % 2, np.ones(1), np.ones(0)],
    ids=["flat", "missing", "straight", "square", "one sample", "empty"],
)
def test_signals_that_anyone_could_share_have_no_waveform_hashes(signal):
    assert hashes(signal) == set()


def test_a_monitors_square_wave_with_soft_edges_has_no_waveform_hashes():
    assert hashes(np.round(lfilter([0.25, 0.25], [1, -0.5], 512.0 * (np.arange(1000) // 16 % 2)))) == set()


def test_a_gap_hides_only_its_own_stretch():
    signal = pulse(1000)
    assert hashes(np.where(np.arange(1000) < 400, np.nan, signal)) & hashes(signal)


def ecg(period, t_wave, shift=0.0):
    phase = (np.arange(1000) / FS + shift) % period
    return np.exp(-(((phase - 0.3) / 0.015) ** 2)) + t_wave * np.exp(-(((phase - 0.55) / 0.05) ** 2))


def test_a_signature_follows_the_beat_shape_and_not_rate_gain_or_phase():
    signals = [ecg(0.8, 0.4), 5 * ecg(1.0, 0.4, 0.4) + 2, ecg(0.8, -0.4), np.zeros(1000)]
    shapes = signatures(batch(np.zeros((4, 1000)), ecg=signals))
    assert shapes[0] @ shapes[1] == pytest.approx(1, abs=0.01)
    assert shapes[0] @ shapes[2] < 0.9
    assert np.isnan(shapes[3]).all()


def test_signatures_are_missing_without_an_ecg():
    assert np.isnan(signatures(batch(pulse(1000)))).all()
