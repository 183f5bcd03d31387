import zipfile
from pathlib import PurePosixPath

import h5py
import numpy as np
import pandas as pd
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from bench.audit.duplicates import waveform_groups
from bench.data.segments import Batch, meta_frame
from bench.signals.waveform_hashes import waveform_hashes


def test_rows_are_joined_through_chains_and_rows_without_waveform_hashes_stand_alone():
    marks = pd.DataFrame({"row": [0, 2, 2, 4, 3, 3], "hash": [7, 7, -(2**63), -(2**63), 2**63 - 1, 2**63 - 1]})
    assert waveform_groups(marks, 6).tolist() == [0, 1, 0, 2, 0, 3]
    assert waveform_groups(marks[:0], 3).tolist() == [0, 1, 2]


def test_ppgbp_has_exactly_its_seven_identical_pairs(samples):
    with zipfile.ZipFile(samples / "ppgbp" / "PPG-BP Database.zip") as archive:
        files = sorted(name for name in archive.namelist() if name.endswith(".txt"))
        signals = [np.array([archive.read(name).split()], dtype=float) for name in files]
    marks = pd.concat(waveform_hashes(Batch(meta_frame(1), 1000.0, x)).assign(row=row) for row, x in enumerate(signals))
    assert marks["row"].nunique() == len(files)
    groups = pd.Series([PurePosixPath(name).stem for name in files]).groupby(waveform_groups(marks, len(files)))
    assert {"=".join(names) for _, names in groups if len(names) > 1} == {
        *("23_3=24_1", "66_1=66_2", "146_1=146_2", "148_1=148_2", "185_2=185_3", "216_1=216_2", "403_1=403_2")
    }


@pytest.fixture(scope="module")
def uci(samples):
    """Every 8 s window as (windows, samples, channels), and the record of each."""
    records = []
    for path in sorted((samples / "uci").glob("Part_*.mat")):
        with h5py.File(path) as file:
            records += [file[reference][:].reshape(-1, 1000, 3) for reference in file[path.stem][:, 0]]
    return np.concatenate(records), np.repeat(np.arange(len(records)), [len(record) for record in records])


def groups_of(windows):
    ppg, abp, ecg = windows.transpose(2, 0, 1)
    return waveform_groups(waveform_hashes(Batch(meta_frame(len(ppg)), 125.0, ppg, ecg, abp)), len(ppg))


def test_shifted_copies_with_other_pressure_and_gain_are_found_in_uci(uci):
    windows, record = uci
    rng = np.random.default_rng(0)
    sources = rng.choice(np.flatnonzero(np.diff(record) == 0), 500, replace=False)
    shifts = rng.integers(0, 1000, 500)
    copies = np.array([np.r_[windows[i][n:], windows[i + 1][:n]] for i, n in zip(sources, shifts, strict=True)])
    groups = groups_of(np.r_[windows, copies * [0.25, 1, 2] + [1, 0.03, -1]])
    assert (groups[len(windows) :] == groups[sources + (shifts > 500)]).all()


def test_links_in_uci_agree_with_an_exhaustive_search_and_join_only_neighbouring_records(uci):
    windows, record = uci
    groups = groups_of(windows)
    assert pd.Series(record).groupby(groups).agg(np.ptp).max() <= 20

    weights = np.random.default_rng(0).integers(2**63, size=425, dtype=np.uint64)
    keys = sliding_window_view(np.round(windows[:3000, :, 0] * 1e4).astype(np.uint64), 425, axis=1) @ weights
    runs = pd.DataFrame({"key": keys.ravel(), "row": np.repeat(np.arange(len(keys)), keys.shape[1])})
    runs = runs[runs["key"].duplicated(keep=False)].drop_duplicates()
    pairs = runs.merge(runs, on="key").query("row_x < row_y")
    assert len(pairs) > 0
    assert (groups[pairs["row_x"]] == groups[pairs["row_y"]]).all()
