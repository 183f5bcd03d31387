import gzip
import zipfile

import pytest

from bench.errors import InputError
from bench.tables import limits
from bench.tables.reader import read_table


@pytest.mark.parametrize(
    ("limit", "what"),
    [("MAX_FILE_BYTES", "bytes"), ("MAX_ROWS", "rows"), ("MAX_COLUMNS", "columns"), ("MAX_CELLS", "cells")],
)
def test_a_table_past_a_limit_is_refused_with_the_limit(saved, monkeypatch, limit, what):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=f"limit of 2 {what}"):
        read_table(saved("a,b,c\n" + "1,2,3\n" * 5))


def test_an_archive_that_unpacks_to_far_too_much_is_refused(saved, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SMALL_ARCHIVE_BYTES", 1000)
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(2_000_000))
    for path in (tmp_path / "book.xlsx", saved(gzip.compress(bytes(2_000_000)))):
        with pytest.raises(InputError, match="once unpacked"):
            read_table(path)


@pytest.mark.parametrize("fs", [0.008, 1e6, float("nan")])
def test_an_impossible_sampling_rate_is_refused(fs):
    with pytest.raises(InputError, match="row 2: a sampling rate"):
        limits.check_sampling_rate(fs, "row 2")
