"""Write CSV that is safe to open in a spreadsheet."""

import csv
import io
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from bench.paths import atomic
from bench.tables.formulas import escape


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Replace `path`, all at once, with the frame as UTF-8 CSV: no index, full precision, missing values empty."""
    names = escape(pa.array([str(name) for name in frame.columns], pa.string())).to_pylist()
    columns = [_cells(column) for _, column in frame.items()]
    # Arrow quotes all text or none. A lone empty cell needs quotes too, or it reads as an empty line.
    quoted = len(columns) == 1 or any(
        pc.any(pc.match_substring_regex(column, r'[",;\t\r\n]')).as_py()
        for column in columns
        if pa.types.is_large_string(column.type)
    )
    header = io.StringIO()
    csv.writer(header).writerow(names)
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="needed" if quoted else "none")
    with atomic(Path(path)) as scratch, scratch.open("wb") as file:
        file.write(header.getvalue().removesuffix("\r\n").encode() + b"\n")
        pyarrow.csv.write_csv(pa.table(columns, names=names), file, options)


def _cells(column: pd.Series) -> pa.Array:
    if column.dtype.kind in "iuf":
        return pa.array(column, from_pandas=True)
    return escape(pa.array(column.astype("str"), from_pandas=True).cast(pa.large_string()))
