import numpy as np
import pandas as pd
import pytest

from bench.data.ppgbp import PpgBp
from bench.errors import InputError
from bench.features.analysis import Analysis
from bench.features.plot import plot_segment
from bench.features.screening import screen
from benchmarks import windows
from tests.signals.formula_signals import batch, ecg, ppg, pressure, steady, uneven

NOISE = np.random.default_rng(0).normal(size=1000)


def verdict(*channels, **settings):
    return screen(Analysis(batch(*channels, **settings))).iloc[0]


def spoil(signal, value, start=300, stop=700):
    signal[start:stop] = value
    return signal


@pytest.mark.parametrize("fs", [125, 500])
def test_labels_are_the_arterial_peak_and_foot(fs):
    found = verdict(ppg(fs=fs), ecg(fs=fs), pressure(150, 60, fs), fs=fs)
    assert found.rejected == ""
    assert [found.sbp, found.dbp, found.ppg_rate, found.ecg_rate] == pytest.approx([150, 60, 75, 75], abs=0.1)


def test_given_labels_are_kept():
    assert verdict(ppg(), None, pressure(), sbp=131.0, dbp=77.0)[["sbp", "dbp"]].tolist() == [131, 77]


@pytest.mark.parametrize("absent", [None, np.full(1000, np.nan)])
def test_a_recording_without_labels_or_ecg_is_kept_for_prediction(absent):
    found = verdict(ppg(), absent, absent)
    assert found.rejected == ""
    assert found[["sbp", "dbp", "ecg_rate"]].isna().all()


@pytest.mark.parametrize(
    ("channel", "signal", "reason"),
    [
        ("ppg", np.ones(1000), "flat PPG"),
        ("ppg", spoil(ppg(), 0), "flat PPG"),
        ("ppg", spoil(ppg(), np.nan), "gap in the PPG"),
        ("ppg", np.minimum(ppg(), 0.8), "clipped PPG"),
        ("ppg", NOISE, "noisy PPG"),
        ("ppg", NOISE.cumsum(), "noisy PPG"),
        ("ppg", ppg(np.delete(steady(), [6, 7, 8])) + 0.001 * NOISE, "pulses missing from the PPG"),
        ("ecg", np.zeros(1000), "flat ECG"),
        ("ecg", spoil(ecg(), np.nan), "gap in the ECG"),
        ("ecg", NOISE, "noisy ECG"),
        ("ecg", ecg(np.delete(steady(), [6, 7, 8])) + 0.001 * NOISE, "beats missing from the ECG"),
        ("abp", spoil(pressure(), 0, stop=310), "arterial pressure at or below 0"),
        ("abp", spoil(pressure(), 300), "flat arterial pressure"),
        ("abp", spoil(pressure(), 300, stop=330), "arterial flush or artefact"),
        ("abp", spoil(pressure(), np.nan), "gap in the arterial pressure"),
        ("abp", pressure(85, 80), "no arterial pulse"),
        ("abp", 100 + 8 * NOISE, "noisy arterial pressure"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_channel_is_rejected_with_its_reason(channel, signal, reason):
    found = verdict(**{"ppg": ppg(), "ecg": ecg(), "abp": pressure()} | {channel: signal})
    assert found.rejected == reason
    assert np.isnan(found.sbp) == (channel == "abp")


def test_a_single_pulse_is_rejected():
    assert verdict(ppg()[:130]).rejected == "no whole pulse in the PPG"


def test_short_stretches_of_noise_are_rejected():
    noise = np.random.default_rng(0).normal(size=(200, 2100))
    assert (screen(Analysis(batch(noise, fs=1000))).rejected != "").all()


def test_a_missing_sample_rejects_nothing():
    assert verdict(*(spoil(signal, np.nan, stop=301) for signal in (ppg(), ecg(), pressure()))).rejected == ""


def test_an_uneven_rhythm_is_kept_and_its_fastest_beat_is_reported():
    beats = uneven(0.6, 1.1)
    intervals = np.diff(beats[(beats > 0) & (beats < 8)])
    found = verdict(ppg(beats), ecg(beats))
    assert found.rejected == ""
    assert found.rate_jump == pytest.approx(60 / intervals.min() - 60 / intervals.mean(), abs=0.2)


@pytest.mark.parametrize(("name", "start"), [("kept.png", b"\x89PNG"), ("rejected.pdf", b"%PDF")])
def test_a_segment_is_drawn_whatever_its_verdict(tmp_path, name, start):
    two = batch([ppg(), np.full(1000, np.nan)], [ecg(), ecg()], [pressure(), np.zeros(1000)])
    plot_segment(two, int(name.startswith("rejected")), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_the_picture_states_the_verdict(tmp_path):
    plot_segment(batch(np.minimum(ppg(), 0.8), segment="$7"), 0, tmp_path / "a.svg")
    assert "$7   rejected: clipped PPG" in (tmp_path / "a.svg").read_text()


def test_a_picture_needs_a_row_and_a_known_format(tmp_path):
    with pytest.raises(InputError, match=r"\.png"):
        plot_segment(batch(ppg()), 0, tmp_path / "a.txt")
    with pytest.raises(InputError, match="0 to 0"):
        plot_segment(batch(ppg()), 1, tmp_path / "a.png")


def screened(source):
    return pd.concat(screen(Analysis(one)).assign(subject=one.meta.subject.array) for one in windows.batches(source))


def test_nearly_all_of_ppgbp_is_kept(samples):
    kept = screened(PpgBp(path=samples)).query("rejected == ''")
    assert len(kept) >= 600
    assert kept.subject.nunique() >= 210


def test_most_uci_windows_are_kept_and_their_two_heart_rates_agree(samples):
    with windows.uci_or_simulated(samples) as source:
        assert not source.simulated
        verdicts = screened(source)
    kept = verdicts.query("rejected == ''")
    assert len(kept) >= 0.8 * len(verdicts)
    assert ((kept.ppg_rate - kept.ecg_rate).abs() <= 3).mean() >= 0.95
