"""The columns that describe a row in a manifest or a feature table."""

from collections.abc import Callable, Collection
from typing import Any

import pandas as pd

from bench.data.locate import some
from bench.data.segments import meta_frame
from bench.tables.table import Table


def describe(table: Table, labelled: bool, ignore: Collection[str] = ()) -> tuple[pd.DataFrame, dict[str, str]]:
    """The table's `META` columns under its own row numbers, and the header that each was read from.

    `subject` is required; so are `sbp` and `dbp` if the table must be `labelled`, or has either of them.
    """
    parsers: dict[str, Callable[[str], Any]] = {
        "record": table.ids,
        "time": table.times,
        "age": table.numbers,
        "sex": table.sex,
        "height": table.heights,
        "weight": table.weights,
    }
    headers = {"subject": table.require("subject")}
    columns: dict[str, Any] = {"subject": table.ids(headers["subject"]).tolist()}
    if labelled or table.find("sbp") or table.find("dbp"):
        headers |= {"sbp": table.require("sbp"), "dbp": table.require("dbp")}
        columns["sbp"], columns["dbp"] = table.pressures(headers["sbp"], headers["dbp"])
    for name, parse in parsers.items():
        if (header := table.find(name)) and header not in ignore:
            headers[name], columns[name] = header, list(parse(header))
    return meta_frame(len(table), **columns).set_index(table.cells.index), headers


def lookalike_ids(subjects: pd.Series) -> list[str]:
    """A warning if ids differ only in letter case or leading zeros: one person under two ids is a leak."""
    ids = subjects.drop_duplicates()
    plain = ids.str.casefold().str.replace(r"(^|\D)0+(\d)", r"\1\2", regex=True)
    alike = ids[plain.duplicated(keep=False)].tolist()
    if not alike:
        return []
    return [
        f"Some subject ids differ only in letter case or leading zeros, and count as different people: {some(alike)}."
    ]
