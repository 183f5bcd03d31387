import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from bench.data import ppgbp
from bench.data.ppgbp import PpgBp
from bench.data.recordings import Recordings
from bench.errors import InputError
from tests.data.reading import read_all, stacked

RAMP = np.arange(2100)
RECORDINGS = {"2_1": RAMP, "2_2": RAMP + 1, "10_1": np.r_[RAMP + 2, RAMP + 3], "77_1": RAMP}


@pytest.fixture(scope="module")
def contents():
    header = "Num.|subject_ID|Sex(M/F)|Age(year)|Height(cm)|Weight(kg)|Systolic Blood Pressure(mmHg)"
    header += "|Diastolic Blood Pressure(mmHg)|Heart Rate(b/m)"
    rows = [[1, 2, "Female", 45, 152, 63, 161, 89, 97], [2, 10, "Male", 50, 170, 70, 120, 80, 60]]
    book = io.BytesIO()
    pd.DataFrame([["A title", *[""] * 8], header.split("|"), *rows]).to_excel(book, header=False, index=False)
    texts = {name: "".join(f"{v}{'.0' * (name == '2_1')}\t" for v in values) for name, values in RECORDINGS.items()}
    files = {f"Data File/0_subject/{name}.txt": text.encode() for name, text in texts.items()}
    return files | {"Data File/PPG-BP dataset.xlsx": book.getvalue()}


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def save(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


@pytest.mark.parametrize("place", [".", "ppgbp", "PPG-BP Database", "ppgbp/anything"])
@pytest.mark.parametrize("layout", ["folder", "zip", "outer zip"])
def test_every_layout_gives_the_same_segments_and_is_left_untouched(contents, layout, place, tmp_path):
    inner = {"PPG-BP Database.zip": zipped(contents)}
    save(tmp_path / place, {"folder": contents, "zip": inner, "outer zip": {"5459299.zip": zipped(inner)}}[layout])
    before = sorted(tmp_path.rglob("*"))

    rows = read_all(PpgBp(path=tmp_path))

    assert rows.subject.tolist() == ["2", "2", "10", "10"]
    assert np.array_equal(stacked(rows.ppg), RAMP + np.arange(4)[:, None])  # the joined file is two segments
    known = ["sex", "age", "height", "weight", "sbp", "dbp", "cuff_heart_rate", "fs"]
    assert rows.loc[0, known].tolist() == [0, 45, 152, 63, 161, 89, 97, 1000]
    assert sorted(tmp_path.rglob("*")) == before


def test_a_recording_with_no_row_in_the_workbook_is_counted(contents, tmp_path):
    save(tmp_path, {"any name.zip": zipped(contents)})
    skipped = PpgBp(path=tmp_path / "any name.zip").inventory().skipped
    assert skipped == {"recording of a subject who is not in the workbook": 1}


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda files: {"PPG-BP Database.zip": zipped(files)[:3000]}, r"Database\.zip is truncated"),
        (lambda files: {"PPG-BP Database.zip": b"<!DOCTYPE html><p>403"}, r"Database\.zip is a web page"),
        (lambda files: {k: v for k, v in files.items() if "txt" in k}, r"only part.*dataset\.xlsx"),
        (lambda files: files | {"Data File/0_subject/2_2.txt": b"12\toops"}, r"2_2\.txt .* not a list of numbers"),
        (lambda files: files | {"Data File/PPG-BP dataset.xlsx": b"?"}, r"dataset\.xlsx is truncated"),
    ],
)
def test_a_damaged_download_is_named_with_its_cause(contents, damage, message, tmp_path):
    save(tmp_path, damage(contents))
    assert PpgBp(path=tmp_path).present()
    with pytest.raises(InputError, match=message):
        PpgBp(path=tmp_path).inventory()


def test_an_archive_that_expands_past_the_limit_is_refused(contents, tmp_path, monkeypatch):
    monkeypatch.setattr(ppgbp, "MAX_EXPANDED_BYTES", 100_000)
    save(tmp_path, {"PPG-BP Database.zip": zipped(contents | {"padding": bytes(200_000)})})
    with pytest.raises(InputError, match="the limit is 100,000 bytes"):
        PpgBp(path=tmp_path).inventory()


def test_the_real_database_has_its_published_figures_and_its_seven_identical_pairs(samples):
    rows = read_all(PpgBp(path=samples))
    subjects = rows.groupby("subject")[["sbp", "dbp"]].first()
    copies = rows.groupby(rows.ppg.map(np.ndarray.tobytes)).record.agg(" ".join)

    assert (len(subjects), rows.record.nunique()) == (219, 657)
    assert [*subjects.mean(), *subjects.std()] == pytest.approx([127.9, 71.8, 20.4, 11.1], abs=0.06)
    pairs = {"23_3 24_1", "66_1 66_2", "146_1 146_2", "148_1 148_2", "185_2 185_3", "216_1 216_2", "403_1 403_2"}
    assert set(copies[copies.str.contains(" ")]) == pairs


@pytest.mark.slow
def test_the_real_database_as_a_manifest_gives_the_same_features(samples, tmp_path):
    from bench import extract

    with zipfile.ZipFile(samples / "ppgbp" / "PPG-BP Database.zip") as archive:
        archive.extractall(tmp_path)
    book = pd.read_excel(tmp_path / "Data File" / "PPG-BP dataset.xlsx", header=1)
    manifest = book.loc[book.index.repeat(3)].assign(fs=1000)
    manifest["file"] = [f"Data File/0_subject/{subject}_{n}.txt" for subject in book.subject_ID for n in (1, 2, 3)]
    manifest.to_csv(tmp_path / "manifest.csv", index=False)

    own, listed = read_all(PpgBp(path=samples)), read_all(Recordings(path=tmp_path, window_seconds=2.1))

    known = ["subject", "sbp", "dbp", "age", "sex", "height", "weight", "fs"]
    assert listed[known].equals(own[known])
    assert np.array_equal(stacked(listed.ppg), stacked(own.ppg))
    assert extract(stacked(listed.ppg[:20]), 1000).equals(extract(stacked(own.ppg[:20]), 1000))
