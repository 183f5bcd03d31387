import numpy as np
import pandas as pd
import pytest

import bench
from bench.errors import InputError
from tests.api.tables import people
from tests.sweep.harness import leaderboard, sweep

FLAT = 2  # the subject whose recording quality control rejects


def pulse(subject, seconds, fs):
    """A sum of harmonics, so that its value is known at any rate."""
    phase = 2 * np.pi * (1 + subject / 20) * np.arange(seconds * fs) / fs
    return 500 + np.sin(phase) + 0.4 * np.sin(2 * phase - 0.3) + 0.1 * np.sin(3 * phase - 0.6)


@pytest.fixture
def ward(here):
    """Recordings of 8 s at two rates; the last one lasts 6 s."""
    (folder := here / "datasets" / "ward").mkdir(parents=True)
    lines = ["subject,file,fs,sbp,dbp"]
    for subject in range(8):
        fs = 100 if subject % 2 else 250
        np.savetxt(folder / f"{subject}.txt", pulse(subject, 6 if subject == 7 else 8, fs) * (subject != FLAT))
        lines.append(f"{subject},{subject}.txt,{fs},{110 + 5 * subject},{70 + subject}")
    (folder / "manifest.csv").write_text("\n".join(lines))
    return folder


def test_table_features_and_windows_agree_row_for_row(ward):
    cohort = bench.load(ward)
    subjects, windows = cohort.table.subject.astype(int), cohort.windows(fs=125)
    assert sorted(subjects) == [subject for subject in range(8) if subject != FLAT]
    assert cohort.table.sbp.tolist() == (110 + 5 * subjects).tolist()
    assert cohort.features(["pulse_rate"]).pulse_rate.tolist() == pytest.approx(60 + 3 * subjects, abs=0.5)
    assert (type(windows), windows.dtype, windows.shape) == (np.memmap, np.float32, (7, 1, 1000))
    for subject, window in zip(subjects, windows[:, 0], strict=True):
        assert window[10:740] == pytest.approx(pulse(subject, 6, 125)[10:740], abs=0.01)
        assert np.isnan(window).sum() == (250 if subject == 7 else 0)


@pytest.mark.parametrize(("channels", "said"), [(("ppg", "abp"), "only makes labels"), ("ecg", "has no ECG")])
def test_windows_are_only_of_inputs_that_exist(ward, channels, said):
    with pytest.raises(InputError, match=said):
        bench.load(ward).windows(channels)


def test_a_folder_in_data_dir_is_a_dataset_of_its_name_but_never_a_default(ward, here, capsys):
    assert sweep(here / "results", "dataset=ward", "features=ppg", "model=mean", "regime=inter") == 0
    board, cohort = leaderboard(here / "results"), bench.load("ward")
    assert set(board.dataset) == {cohort.name} == {"ward"}
    assert set(board.fingerprint) == {cohort.summary.fingerprint}
    capsys.readouterr()
    assert sweep(here / "results", "--dry-run", "dataset.subjects=5") == 0
    assert "ward" not in capsys.readouterr().out.replace(str(here), "")


def test_a_frame_and_its_file_give_the_same_rows(here):
    people().to_csv("people.csv", index=False)
    from_frame, from_file = bench.load(people()), bench.load("people.csv")
    pd.testing.assert_frame_equal(from_frame.table, from_file.table)
    pd.testing.assert_frame_equal(from_frame.features(), people()[["width", "shape"]])
    assert from_frame.table.segment.tolist() == people().segment.tolist()


def test_a_frame_of_ucis_rows_is_not_taken_for_one_of_known_people(here):
    uci = bench.load("sim_uci", subjects=30)
    own = bench.load(pd.concat([uci.table[["subject", "sbp", "dbp"]], uci.features()], axis=1))
    assert "even `inter` leaks" in repr(bench.evaluate("mean", own))


def test_editing_the_table_changes_no_result(cohort):
    table = cohort.table
    table["sbp"], table.loc[0, "dbp"] = 0.0, 0.0
    assert cohort.table[["sbp", "dbp"]].to_numpy() == pytest.approx(people()[["sbp", "dbp"]].to_numpy())


def test_label_limits_are_counted_and_recorded(here):
    cohort = bench.load(people(), quality={"sbp": [40, 130]})
    assert sum(cohort.summary.rejected.values()) == (people().sbp > 130).sum() > 0
    assert bench.evaluate("mean", cohort).record.variant == "quality.sbp=[40,130]"


@pytest.mark.parametrize(
    ("dataset", "settings", "said"),
    [
        ("ppgpb", {}, "Did you mean ppgbp"),
        ("ppgbp", {}, "bpbench data fetch"),
        ("no/such/folder", {}, "does not exist"),
        ("sim_ppgbp", {"subject": 5}, "no setting subject"),
        (people().drop(columns="subject"), {}, "The frame.*subject"),
        (np.zeros(3), {}, "a name, a path or a pandas DataFrame"),
    ],
)
def test_what_cannot_be_loaded_is_named(here, dataset, settings, said):
    with pytest.raises(InputError, match=said):
        bench.load(dataset, **settings)
