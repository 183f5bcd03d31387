import shutil

import numpy as np
import pandas as pd
import pytest

from bench.cohort.quality import Quality
from bench.errors import InputError
from tests.cohorts import WIDE, extracted, opened, regime


def test_subjects_that_share_a_waveform_are_never_on_both_sides(tmp_path):
    [source] = opened("sim_ppgbp", tmp_path, subjects=20, bad=0.0).source.files()
    shutil.unpack_archive(source, tmp_path / "real" / "ppgbp")
    recordings = sorted((tmp_path / "real").rglob("*_1.txt"))
    for original, copy in zip(recordings[:4], recordings[-4:], strict=True):
        shutil.copyfile(original, copy)
    table = extracted("ppgbp", tmp_path / "real", tmp_path / "cache").table
    assert table.subject.nunique() - table.group.nunique() == 4
    for seed in range(20):
        for train, test in regime("inter", seed=seed).splits(table):
            for column in ("subject", "waveform"):
                assert not set(table[column].iloc[train]) & set(table[column].iloc[test])


def test_every_segment_read_is_kept_or_counted(tmp_path):
    summary = extracted("sim_ppgbp", tmp_path, subjects=20, bad=0.3).summary
    assert summary.read == 60 == summary.kept + sum(summary.rejected.values())
    assert summary.kept < 55


def test_each_dropped_row_has_its_first_reason():
    screened = pd.DataFrame(
        {
            "sbp": [120, np.nan, 400, 70, 400, 120, 120],
            "dbp": [80, 80, 80, 80, 80, 80, 80],
            "rejected": ["", "", "", "", "flat PPG", "", ""],
            "rate_jump": [0, 0, 0, 0, 0, 45, 0],
            "skewness": [0.2, 9, 9, 9, 9, 9, 0.7],
        }
    )
    assert list(Quality(WIDE.sbp, WIDE.dbp, max_rate_jump=30, best_by_skewness=1).reasons(screened)) == [
        "not among the best 1 by skewness",
        "no pressure label",
        "SBP outside 40 to 300 mmHg",
        "SBP not above DBP",
        "flat PPG",
        "a beat over 30 bpm above the mean",
        "",
    ]


@pytest.mark.parametrize("limits", [80, [180, 80], ["a", "b"]])
def test_limits_must_be_two_rising_numbers(limits):
    with pytest.raises(InputError, match=r"quality\.sbp"):
        Quality(limits, WIDE.dbp)


def test_real_ppgbp_keeps_its_recordings_and_links_subjects_23_and_24(samples, tmp_path):
    table = extracted("ppgbp", samples, tmp_path).table
    assert len(table) >= 600
    assert table.subject.nunique() >= 210
    assert table[table.subject.isin(["23", "24"])].group.nunique() == 1
