"""Find the samples in a signal file's grid. Position is time, so a blank sample is kept where it stands."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bench.errors import InputError
from bench.tables import layout, limits
from bench.tables.grid import Grid
from bench.tables.table import Table
from bench.types import Index

MAX_CHANNEL_ROWS = 16


def find_samples(path: Path, grid: Grid, notes: list[str]) -> Table:
    filled = np.flatnonzero(grid.extents)
    head = {int(row): grid.along(row)[:50].to_pylist() for row in filled[: layout.HEADER_WITHIN]}
    words = {row: sum(map(layout.is_word, cells)) for row, cells in head.items()}
    numeric = [row for row, cells in head.items() if words[row] < sum(map(bool, cells))]
    if not numeric:
        raise InputError(f"{path} holds no numbers in its first rows. Give samples in one row, or a column per signal.")
    long = [row for row in numeric if grid.extents[row] > MAX_CHANNEL_ROWS and words[row] <= 1]
    if (
        long
        and len(numeric) <= MAX_CHANNEL_ROWS
        and (long[0] == filled[0] or grid.extents[long[0] - 1] < MAX_CHANNEL_ROWS)
    ):
        return _from_rows(path, grid, long, notes)
    if len(filled) == 1:
        return _from_rows(path, grid, numeric, notes)

    usual = np.median([words[row] for row in numeric[len(numeric) // 2 :]])
    start = next(row for row in numeric if words[row] <= usual)
    above, header, first, last = [row for row in head if row < start], [], start, -1
    if above:
        units = len(above) > 1 and layout.is_units(head[above[-1]])
        top, last = above[-1 - units], above[-1]
        width = np.median(grid.extents[numeric])
        names = layout.with_units(grid.row(top), head[last] if units else [])
        if comment := names[0].startswith(("#", "%")):  # NumPy and MATLAB write a header as a comment
            names = [name for name in (names[0].lstrip("#% "), *names[1:]) if name]
        if len(names) == width or (
            not comment and (len(names) > width or _decimal_commas(grid, filled[filled >= start]))
        ):
            header, first = names, top
        else:
            last = start - 1
    if skipped := sum(row < first for row in above):
        notes.append(f"Skipped {skipped} filled row{'s' * (skipped > 1)} above the samples.")
    rows = np.arange(last + 1, filled[-1] + 1)
    if len(header) < 2 and _decimal_commas(grid, filled[filled >= start]):
        return _rejoined(path, grid, header, rows, notes)

    # Among several columns a missing sample still has its separators, so a bare line is only spacing.
    spacing = (grid.extents[rows] == 0) & (grid.widths[rows] < 2) & bool(grid.separator and grid.widths[start] > 1)
    layout.check_widths(path, grid, first, rows)
    table = layout.build(path, grid, header, rows[~spacing], notes)
    table.dropped = {"empty row": int(spacing.sum())} if spacing.any() else {}
    return table


def _from_rows(path: Path, grid: Grid, rows: list[int], notes: list[str]) -> Table:
    """Each row is a signal, with or without its name in front."""
    if skipped := np.count_nonzero(grid.extents) - len(rows):
        notes.append(f"Skipped {skipped} filled row{'s' * (skipped > 1)} beside the samples.")
    signals = [grid.along(row) for row in rows]
    labels = [cells[0].as_py() if layout.is_word(cells[0].as_py()) else "" for cells in signals]
    signals = [cells[bool(label) :] for label, cells in zip(labels, signals, strict=True)]
    length = max(map(len, signals))
    limits.check_shape(path, length, len(signals))
    padded = [pa.concat_arrays([cells, pa.array([""] * (length - len(cells)), cells.type)]) for cells in signals]
    cells = layout.frame(list(zip(labels, padded, strict=True)), np.arange(1, length + 1))
    return Table(path, cells, notes, named=any(labels), separator=grid.separator)


def _decimal_commas(grid: Grid, rows: Index) -> bool:
    """Whether the rows could be one column of numbers such as 0,512, which the comma has cut in two."""
    if grid.separator != "," or grid.widths[rows].max() != 2:
        return False
    cut = rows[grid.widths[rows] == 2]
    whole = pc.match_substring_regex(grid.down(0, cut), r"^[+-]?\d+$")
    return pc.all(pc.and_(whole, pc.match_substring_regex(grid.down(1, cut), r"^\d+([eE][+-]?\d+)?$"))).as_py()


def _rejoined(path: Path, grid: Grid, header: list[str], rows: Index, notes: list[str]) -> Table:
    if not header:
        raise InputError(
            f"{path} could be one column with decimal commas or two columns of whole numbers. "
            "Add a first row that names each column, such as ppg."
        )
    notes.append("The commas were read as decimal commas, since the header names one column.")
    joined = pc.binary_join_element_wise(grid.down(0, rows), grid.down(1, rows), pa.scalar(".", pa.large_string()))
    return Table(path, layout.frame([(header[0], pc.utf8_rtrim(joined, "."))], rows + 1), notes)
