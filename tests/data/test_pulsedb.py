import shutil

import h5py
import numpy as np
import pandas as pd
import pytest

from bench.data.pulsedb.source import PulseDb
from bench.data.simulator.people import Population
from bench.data.simulator.pulsedb import write_segment_files, write_subset_files
from bench.errors import InputError
from tests.data.reading import read_all, stacked


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    for write in (write_segment_files, write_subset_files):
        write(folder, Population(), subjects=7, segments=5)
    return folder


@pytest.fixture
def folder(written, tmp_path):
    return shutil.copytree(written, tmp_path / "pulsedb")


@pytest.mark.parametrize("layout", ["segments", "subsets"])
def test_the_sample_files_give_the_expected_values(samples, layout):
    expected = pd.read_csv(samples / "pulsedb-layout" / "expected.csv")
    rows = read_all(PulseDb(path=samples / "pulsedb-layout", layout=layout))
    if layout == "segments":
        rows = rows.set_index("segment").loc[expected.subject + "/" + expected.position.astype(str)]
        assert rows.record.tolist() == (expected.subject + "/" + expected.case).tolist()
        assert {"p000188_0", "p000188_1"} <= set(rows.subject)
    else:
        expected = expected[expected.subject.str.endswith("_1")]

    assert rows.subject.tolist() == expected.subject.tolist()
    assert rows.official.tolist() == expected.subset.tolist()
    assert rows.sex.tolist() == (expected.sex == "M").tolist()
    numbers = ["sbp", "dbp", "age", "height"]
    np.testing.assert_allclose(rows[numbers], expected[numbers], atol=1e-4)
    for channel in ("ppg", "ecg"):
        np.testing.assert_allclose(stacked(rows[channel])[:, 100], expected[f"{channel}_sample_100"], atol=1e-6)
    assert (stacked(rows.abp).max(axis=1) >= rows.sbp).all()


def test_both_layouts_hold_the_same_cohort_and_only_segment_files_give_time(written):
    segments, subsets = (
        read_all(PulseDb(path=written, layout=layout)).sort_values("sbp", ignore_index=True)
        for layout in ("segments", "subsets")
    )

    shared = ["subject", "official", "sbp", "dbp", "age", "sex", "height", "weight"]
    assert segments[shared].equals(subsets[shared])
    assert all(np.array_equal(stacked(segments[name]), stacked(subsets[name])) for name in ("ppg", "ecg", "abp"))
    assert subsets.time.isna().all()
    assert segments.sort_values("segment").groupby("subject").time.diff().min() > 0  # across cases too


def test_subjects_of_one_number_in_both_sources_stay_apart_even_with_one_segment(tmp_path):
    write_segment_files(tmp_path, Population(), subjects=7, segments=1)
    mimic = tmp_path / "Segment_Files" / "PulseDB_MIMIC"
    (mimic / "p000007.mat").rename(mimic / "p000001.mat")

    rows = read_all(PulseDb(path=tmp_path, use_info=False)).set_index("subject")

    assert rows.height[["p000001_0", "p000001_1"]].isna().tolist() == [True, False]


def test_a_listed_subject_with_no_file_is_counted_and_named_and_the_split_is_partial(folder):
    assert not PulseDb(path=folder).inventory().partial
    (folder / "Segment_Files" / "PulseDB_Vital" / "p000002.mat").unlink()

    inventory = PulseDb(path=folder).inventory()

    assert inventory.partial
    assert inventory.skipped == {"listed in an Info file, but the subject's file is absent": 5}
    assert any("partial" in note and "p000002_1" in note for note in inventory.notes)


def test_segments_in_no_info_file_are_counted_and_can_be_read(folder):
    (folder / "Info_Files" / "CalFree_Test_Info.mat").unlink()

    assert list(PulseDb(path=folder).inventory().skipped.values()) == [5]
    assert len(read_all(PulseDb(path=folder, use_info=False))) == 35


@pytest.mark.parametrize(
    ("field", "message"), [("Seg_DBP", "gives .*/99.00 mmHg"), ("Subj_SegIDX", "lists segment 99")]
)
def test_an_info_file_that_disagrees_with_a_segment_file_is_refused(folder, field, message):
    with h5py.File(folder / "Info_Files" / "Train_Info.mat", "r+") as file:
        file[file["Train_Subset"][field][0, 0]][...] = 99

    with pytest.raises(InputError, match=rf"Train_Info\.mat {message}.*p000001\.mat"):
        PulseDb(path=folder).inventory()


@pytest.mark.parametrize("layout", ["segments", "subsets"])
def test_caps_keep_calibration_based_subjects_in_training(written, layout):
    rows = read_all(PulseDb(path=written, layout=layout, max_subjects=4, max_segments=2))
    subjects = rows.groupby("official").subject.agg(set)

    assert len(subjects) == 5
    assert subjects["CalBased_Test"] == subjects["Train"]
    assert subjects["AAMI_Test"] == subjects["AAMI_Cal"]


def test_a_subset_is_read_once_when_its_vitaldb_copy_is_there_too(folder):
    subsets = folder / "Subset_Files"
    shutil.copy(subsets / "Train_Subset.mat", subsets / "VitalDB_Train_Subset.mat")
    assert len(read_all(PulseDb(path=subsets))) == 35


@pytest.mark.parametrize("file", ["Subset_Files/CalFree_Test_Subset.mat", "Segment_Files/PulseDB_Vital/p000003.mat"])
def test_the_path_may_name_one_file_under_any_name(written, file, tmp_path):
    assert len(read_all(PulseDb(path=shutil.copy(written / file, tmp_path / "mine.mat")))) == 5


def test_one_part_of_the_archive_alone_is_explained(tmp_path):
    (tmp_path / "PulseDB_Vital.zip.002").write_bytes(bytes(100))

    assert PulseDb(path=tmp_path).present()
    with pytest.raises(InputError, match=r"zip\.002 is one of 10 parts.*needs PulseDB_Vital\.zip\.001.*Join the parts"):
        PulseDb(path=tmp_path).files()


def test_a_truncated_or_misnamed_file_is_named(folder):
    path = folder / "Segment_Files" / "PulseDB_Vital" / "p000004.mat"
    path.write_bytes(path.read_bytes()[:9000])
    with pytest.raises(InputError, match=r"p000004\.mat is truncated"):
        PulseDb(path=folder).inventory()

    shutil.copy(folder / "Info_Files" / "Train_Info.mat", folder / "Subset_Files" / "Train_Subset.mat")
    with pytest.raises(InputError, match=r"Train_Subset\.mat is not laid out as a PulseDB subset file"):
        PulseDb(path=folder, layout="subsets").inventory()


def test_info_files_alone_ask_for_the_signals(written):
    with pytest.raises(InputError, match="holds no signals"):
        PulseDb(path=written / "Info_Files").files()
