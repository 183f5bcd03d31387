"""Excel workbooks, as the text that each cell shows."""

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

from bench.errors import InputError
from bench.tables import limits
from bench.tables.sheet import Sheet


def read_sheets(path: Path, data: bytes) -> dict[str, Sheet]:
    """The visible sheets, by name. A formula gives the value that was saved with it."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.check_archive(path, archive)
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(f"{path} is a zip archive but no .xlsx workbook. Unpack it, or save it as .xlsx.")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not affect values
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return {sheet.title: Sheet.from_rows(path, _rows(path, sheet)) for sheet in visible}
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"{path} is a damaged or incomplete workbook ({error}). Save or copy it again.") from error


def _rows(path: Path, sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some exporters declare the wrong size
    for number, row in enumerate(sheet.iter_rows(), 1):
        limits.check_count(path, number, limits.MAX_ROWS, "rows")
        yield [_shown(cell) for cell in row]


def _shown(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, timedelta):
        return str(value.total_seconds())
    if type(value) in (int, float) and float(value).is_integer():
        # An id that shows as 007 is often the number 7 with the format 000.
        return str(int(value)).zfill(len(cell.number_format) if re.fullmatch("0+", cell.number_format) else 0)
    return unicodedata.normalize("NFC", str(value))
