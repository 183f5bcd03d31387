"""Find the column that says which rows are train, validation, calibration and test."""

import re

import pandas as pd

from bench.audit.headers import sample
from bench.scoring.predictions import split_named
from bench.tables import names
from bench.tables.table import Table
from bench.tables.values import refuse

_HEADERS = ("split", "datasplit", "traintest", "traintestsplit", "partition", "subset", "set")
_FLAGS = {"istest": True, "intest": True, "test": True, "istrain": False, "intrain": False, "train": False}
TRUTH = dict.fromkeys(("1", "true", "yes", "y"), True) | dict.fromkeys(("0", "false", "no", "n"), False)


def adopt_split(table: Table, source: dict[str, str]) -> None:
    """Headers such as "set", "phase" or "fold" mean many things, so the cells decide."""
    if "split" in source:
        return
    named = [column for spelling in _HEADERS for column in table.columns if names.bare_key(column) == spelling]
    free = [column for column in table.columns if column not in source.values() or column == source.get("fold")]
    for column in [*(column for column in named if column in free), *free]:
        flag = names.key(column) in _FLAGS and all(names.fold(cell) in TRUTH for cell in sample(table, column))
        if flag or names_sides(table, column):
            source["split"] = column
            if source.get("fold") == column:
                del source["fold"]
            return
    for column in (column for column in named if column in free and (table.text(column) != "").any()):
        if not holds_numbers(table, column):
            source["split"] = column  # to be refused, with its first cell
        elif "fold" not in source:
            table.notes.append(f"Column {column!r} was read as fold numbers. If it means train and test, write those.")
            source["fold"] = column
        return


def names_sides(table: Table, column: str) -> bool:
    cells = sample(table, column)
    sides = {cell for cell in set(cells) if _side(cell)}
    return 2 * sum(cell in sides for cell in cells) > len(cells)


def holds_numbers(table: Table, column: str) -> bool:
    return bool(table.ids(column).str.fullmatch(r"(?i)(?:fold|split|cv|holdout)?[ _-]?\d+").all())


def read_split(table: Table, column: str) -> pd.Series:
    cells = table.text(column)
    meaning = {cell: _side(cell) for cell in cells.unique()}
    if (is_test := _FLAGS.get(names.key(column))) is not None:
        flags = {cell: TRUTH[names.fold(cell)] for cell in meaning if names.fold(cell) in TRUTH}
        meaning |= {cell: "test" if flag == is_test else "train" for cell, flag in flags.items()}
    unknown = cells.isin([cell for cell, split in meaning.items() if split is None])
    refuse(
        f"{table.path}, column {column!r}", cells, unknown, "is not train, validation, calibration or test. Correct it."
    )
    return cells.astype("category").map(meaning).astype("category")


def _side(cell: str) -> str | None:
    """In nested cross-validation, the inner loop holds rows out for tuning, and the outer one for testing."""
    text = names.fold(cell)
    if not (nested := re.fullmatch(r"(inner|outer)[\W_]*(.+)", text)):
        return split_named(text)
    side = split_named(nested[2])
    if side in ("validation", "test"):
        return "validation" if nested[1] == "inner" else "test"
    return side
