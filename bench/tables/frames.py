"""A pandas frame takes the way of a saved table, so that both are read by the same rules."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from bench.errors import InputError
from bench.tables.reader import parquet_table
from bench.tables.table import Table


def as_parquet(frame: pd.DataFrame) -> bytes:
    """Its columns, and any level of its index that has a name of its own."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(levels) if levels else frame
    names = pd.Index([str(name) for name in frame.columns])
    if frame.empty:
        raise InputError("The frame is empty. Give it a row for each segment.")
    if names.has_duplicates:
        raise InputError(f"The frame has two columns called {names[names.duplicated()][0]!r}. Rename one.")
    written = pa.BufferOutputStream()
    pq.write_table(pa.table([_column(column) for _, column in frame.items()], names=list(names)), written)
    return written.getvalue().to_pybytes()


def as_table(frame: pd.DataFrame) -> Table:
    return parquet_table(Path("The frame"), as_parquet(frame))


def _column(column: pd.Series) -> pa.Array:
    if isinstance(column.dtype, pd.SparseDtype):
        column = column.sparse.to_dense()
    if column.dtype.kind in "bf":
        return pa.array(column.astype("float64"), from_pandas=True)
    return pa.array(column if column.dtype.kind in "iumM" else column.astype("str"), from_pandas=True)
