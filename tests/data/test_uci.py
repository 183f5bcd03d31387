import h5py
import numpy as np
import pytest
from scipy.io import savemat

from bench.data import matlab
from bench.data.uci import Uci
from bench.errors import InputError
from tests.data.reading import read_all, stacked

# Sample i of channel c in record r is r * 100000 + c * 10000 + i.
LENGTHS = [2000, 1000, 3000, *[1000] * 8]
RECORDS = [r * 1e5 + np.arange(3)[:, None] * 1e4 + np.arange(length) for r, length in enumerate(LENGTHS)]


def write_v73(folder, records=RECORDS):
    for name, part in (("Part_1", records[:2]), ("Part_2", records[2:])):
        with h5py.File(folder / f"{name}.mat", "w", userblock_size=512) as file:
            references = [file.create_dataset(f"#refs#/{n}", data=record.T).ref for n, record in enumerate(part)]
            file[name] = np.array(references, dtype=h5py.ref_dtype)[:, None]


def write_v5(folder):
    for name, part in (("part_2", RECORDS[:2]), ("part_10", RECORDS[2:])):
        cells = np.empty((1, len(part)), dtype=object)
        for place, record in enumerate(part):
            cells[0, place] = record
        savemat(folder / f"{name}.mat", {"p": cells})


def write_csv(folder):
    (folder / "Samples").mkdir()
    for number, record in enumerate(RECORDS, 1):
        np.savetxt(folder / "Samples" / f"rec_{number}.csv", record, fmt="%d", delimiter=" , " if number % 2 else ",")


@pytest.mark.parametrize("write", [write_v73, write_v5, write_csv])
def test_every_layout_gives_windows_on_the_block_grid_in_record_order(write, tmp_path):
    (folder := tmp_path / "cuff+less+blood+pressure+estimation").mkdir()
    write(folder)

    rows = read_all(Uci(path=tmp_path))

    starts = np.array([r * 1e5 + start for r, length in enumerate(LENGTHS) for start in range(0, length, 1000)])
    for channel, offset in (("ppg", 0), ("abp", 1e4), ("ecg", 2e4)):
        assert np.array_equal(stacked(rows[channel]), starts[:, None] + offset + np.arange(1000))
    assert rows.position.tolist() == (starts // 1e5).tolist()
    assert rows[["time", "sbp"]].isna().all(axis=None)


def test_copies_in_other_layouts_are_read_once_and_the_lack_of_ids_is_noted(tmp_path):
    for write in (write_v73, write_v5, write_csv):
        (folder := tmp_path / "uci" / write.__name__).mkdir(parents=True)
        write(folder)

    inventory = Uci(path=tmp_path).inventory()

    assert sum(shard.rows for shard in inventory.shards) == sum(LENGTHS) / 1000
    assert inventory.subject_ids == "unknown"
    assert all(words in " ".join(inventory.notes) for words in ("no patient ids", "delays", "13 further files"))


def test_the_inventory_reads_no_waveform_and_counts_what_is_too_short(tmp_path, monkeypatch):
    write_v73(tmp_path, [RECORDS[0][:, :1500], RECORDS[1][:, :900], RECORDS[2]])
    monkeypatch.delattr(matlab.Cells, "arrays")

    inventory = Uci(path=tmp_path).inventory()

    assert [shard.rows for shard in inventory.shards] == [1, 3]
    assert inventory.skipped == {"record, or end of one, shorter than 8 s": 2}


@pytest.mark.parametrize("write", [write_v73, write_v5])
@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda whole: whole[: len(whole) // 2], "is truncated.*Download it again"),
        (lambda whole: whole[:60], "truncated.*Download it again"),
        (lambda whole: b"", "is empty.*Download"),
        (lambda whole: b"version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer.*git lfs pull"),
        (lambda whole: b"\n<html><title>404</title></html>", "web page.*Download it again"),
    ],
)
def test_a_bad_download_is_named_with_its_cause_and_remedy(write, damage, cause, tmp_path):
    write(tmp_path)
    path = max(tmp_path.iterdir())
    path.write_bytes(damage(path.read_bytes()))

    with pytest.raises(InputError, match=f"{path.name} .*{cause}"):
        Uci(path=tmp_path).inventory()


def test_the_archive_alone_asks_to_be_unzipped(tmp_path):
    (tmp_path / "cuff+less+blood+pressure+estimation.zip").write_bytes(b"PK")
    with pytest.raises(InputError, match="Unzip it"):
        Uci(path=tmp_path).files()
