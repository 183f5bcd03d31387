"""Find the calibration rows where a column of their own marks them, beside the split or in place of one."""

import numpy as np
import pandas as pd

from bench.audit import headers
from bench.audit.draws import Readings, Rows
from bench.audit.headers import NO_COLUMN, fits, free, option, sample
from bench.audit.split_column import TRUTH
from bench.scoring.predictions import sides, split_named
from bench.tables import names
from bench.tables.table import Table
from bench.tables.values import MISSING
from bench.types import Mask


def mark_calibration_rows(table: Table, source: dict[str, str], frame: pd.DataFrame) -> None:
    """Move the test rows that such a column marks to the calibration side of `frame`'s split."""
    if "calibration" not in source:
        _adopt(table, source, frame)
    if column := source.get("calibration"):
        split = frame["split"].astype("str") if "split" in frame else pd.Series("test", frame.index)
        frame["split"] = split.mask(_marked(table, column) & sides(frame)[1], "calibration").astype("category")


def _adopt(table: Table, source: dict[str, str], frame: pd.DataFrame) -> None:
    for column in (column for column in free(table, source) if _may_mark(table, column)):
        rows, marked = Rows.of(frame), _marked(table, column)
        # With the same readings under both values, it tells a calibrated model from an uncalibrated one.
        if rows.under(np.where(rows.scored, marked, -1)) is not Readings.DIFFERENT:
            continue
        # A bare "calibration" on most rows may as well say that their predictions were calibrated.
        if fits(column, headers.CALIBRATION) and marked[rows.scored].mean() > 0.5:
            remedy = option("calibration", column)
            table.notes.append(f"Column {column!r} was not read. Use {remedy} if it marks the calibration readings.")
            continue
        source["calibration"] = column
        table.notes.append(
            f"Test rows marked in {column!r} were taken for calibration readings, and not scored. "
            f"Use --column calibration={NO_COLUMN} if they are not."
        )
        return


def _may_mark(table: Table, column: str) -> bool:
    flag = fits(column, f"{headers.CALIBRATION}|{headers.CALIBRATION_FLAG}")
    if not flag and not any(split_named(cell) == "calibration" for cell in set(sample(table, column, size=2000))):
        return False
    return flag == all(names.fold(cell) in {*TRUTH, *MISSING, ""} for cell in table.ids(column).unique())


def _marked(table: Table, column: str) -> Mask:
    """The cells that say yes, or "calibration"."""
    cells = table.ids(column)
    marks = [cell for cell in cells.unique() if TRUTH.get(names.fold(cell)) or split_named(cell) == "calibration"]
    return cells.isin(marks).to_numpy()
