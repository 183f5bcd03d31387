import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

from bench import ecg_fiducials, extract, ppg_fiducials
from bench.data.segments import META
from bench.errors import InputError
from bench.features import extraction
from bench.features.analysis import Analysis
from bench.features.catalogue import catalogue, measure
from bench.features.groups import Group, load_group
from bench.features.screening import screen
from tests.signals.formula_signals import FS, batch, ecg, ppg, pressure, steady, uneven


@pytest.fixture(scope="module")
def signals():
    """40 different noisy segments, three of them unusable."""
    rhythms = [uneven(0.7, 0.9, seed=seed) for seed in range(40)]
    noise = np.random.default_rng(0).normal(0, 0.01, (2, 40, 1000))
    pulses, leads = np.array([[make(beats) for beats in rhythms] for make in (ppg, ecg)]) + noise
    pulses[3], pulses[5, 100:400], leads[7] = 0, np.nan, 0
    return pulses, leads


@pytest.mark.parametrize(
    ("name", "size", "needs"),
    [
        ("ppg", 45, {"ppg"}),
        ("ppg_ecg", 68, {"ppg", "ecg"}),
        ("ppg_demo", 55, {"ppg", "demographics"}),
        ("all", 78, {"ppg", "ecg", "demographics"}),
        ("demo", 5, {"demographics"}),
        ("given", 0, {"given"}),
    ],
)
def test_a_shipped_group_has_its_size_and_needs(name, size, needs):
    group = load_group(name)
    assert (group.name, len(group.names), group.needs) == (name, size, needs)


def test_a_mistyped_feature_or_group_gets_the_right_names():
    with pytest.raises(InputError, match=r"'mine'.*crest_time"):
        _ = Group("mine", ["crest_tim"]).names
    with pytest.raises(InputError, match="ppg_ecg"):
        load_group("ppg+ecg")


def test_every_feature_has_a_unit_and_a_meaning():
    assert all(feature.unit and feature.meaning for feature in catalogue().values())


def test_a_feature_that_is_named_like_a_column_of_the_metadata_is_that_column():
    shared = {name: 50.0 + i for i, name in enumerate(sorted(catalogue().keys() & META.keys()))}
    assert {"age", "sex", "height", "weight"} <= shared.keys() <= META.keys() - {"sbp", "dbp"}
    assert measure(Analysis(batch(ppg(), **shared)), shared).iloc[0].to_dict() == shared


def test_a_segments_features_do_not_depend_on_its_batch_or_on_the_threads(signals, monkeypatch):
    pulses, leads = signals
    together = extract(pulses, FS, leads, "ppg_ecg")
    for row in (0, 3, 7, 33, 39):
        assert_array_equal(extract(pulses[row], FS, leads[row], "ppg_ecg").iloc[0], together.iloc[row])
    assert_array_equal(extract(pulses[::-1], FS, leads[::-1], "ppg_ecg")[::-1], together)
    monkeypatch.setattr(extraction, "CHUNK_SAMPLES", 7000)
    assert_frame_equal(extract(pulses, FS, leads, "ppg_ecg", workers=2), together, check_exact=True)


def test_an_unusable_channel_gives_nan_in_its_own_features_only(signals):
    found = extract(signals[0], FS, signals[1], "ppg_ecg")
    assert np.flatnonzero(found[list(load_group("ppg").names)].isna().all(axis=1)).tolist() == [3, 5]
    assert np.flatnonzero(found.heart_rate.isna()).tolist() == [7]
    assert np.flatnonzero(found.pat_peak.isna()).tolist() == [3, 5, 7]


def test_gain_offset_and_the_leads_polarity_change_no_feature(signals):
    pulses, leads = signals
    changed = extract(700 * pulses + 2000, FS, 0.3 - 0.001 * leads, "ppg_ecg")
    assert_allclose(changed, extract(pulses, FS, leads, "ppg_ecg"), rtol=1e-6, atol=1e-8)


def test_replacing_the_arterial_channel_changes_no_feature(signals):
    person = {"age": 50.0, "sex": 1.0, "height": 170.0, "weight": 70.0}
    tables = []
    for abp in (None, np.tile(pressure(), (40, 1)), np.random.default_rng(1).normal(0, 50, (40, 1000))):
        analysis = Analysis(batch(*signals, abp, **person))
        screen(analysis)
        tables.append(measure(analysis, ["core"]))
    assert tables[0].notna().mean(axis=None) > 0.8
    for table in tables[1:]:
        assert_frame_equal(table, tables[0], check_exact=True)


@pytest.mark.parametrize("fs", [30, 64, 1000, 10_000])
def test_the_sampling_rate_does_not_change_the_features(fs):
    names = ["peak_interval", "crest_time", "width_50", "k_value", "b_over_a", "augmentation_index"]
    assert_allclose(extract(ppg(fs=fs), fs, features=names), extract(ppg(), FS, features=names), rtol=0.01)


def test_one_whole_beat_is_enough():
    found = extract(ppg(steady(1.1, first=0.5), 1000, 2.1), 1000).iloc[0]
    assert found.peak_interval == pytest.approx(1.1, abs=0.004)
    assert found.notna().sum() >= 40  # two humps make no c or d wave


def test_a_prefiltered_batch_is_not_filtered_again():
    analysis = Analysis(batch(ppg(), ecg(), prefiltered=True))
    assert_allclose(analysis.waves.wave[0], ppg() - ppg().mean())
    assert_allclose(analysis.ecg_beats.wave[0], ecg() - ecg().mean())


def test_an_empty_batch_gives_an_empty_table():
    assert extract(np.empty((0, 1000)), FS).shape == (0, 45)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"fs": None}, "sampling rate"),
        ({"features": "ppg_ecg"}, "needs an ECG"),
        ({"features": "ppg_demo"}, "needs demographics"),
        ({"features": "given"}, "bpbench sweep"),
        ({"ecg": np.zeros(10)}, "same stretch"),
        ({"sex": "M"}, "1 male"),
        ({"age": [30, 40]}, "one for each"),
        ({"workers": 0}, "threads"),
    ],
)
def test_a_wrong_argument_says_what_to_pass(arguments, message):
    with pytest.raises(InputError, match=message):
        extract(ppg(), **{"fs": FS} | arguments)


@given(arrays(float, st.integers(0, 400), elements=st.floats(width=32)), st.sampled_from([10, 30, 125, 500]))
def test_no_signal_raises_or_gives_infinity(signal, fs):
    analysis = Analysis(batch(signal, signal, signal, fs=fs))
    assert len(screen(analysis)) == 1
    for table in (measure(analysis, ["core"]), ppg_fiducials(signal, fs), ecg_fiducials(signal, fs)):
        assert not np.isinf(table.to_numpy()).any()
