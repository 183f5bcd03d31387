"""The columns that describe a row in a manifest or a feature table."""

import re
from collections.abc import Callable, Collection
from typing import Any

import pandas as pd

from bench.data.locate import some
from bench.data.segments import meta_frame
from bench.tables import names
from bench.tables.table import Table

_CLOCK_HEADERS = ("starttime", "timeofday", "clocktime", "clock")
_DATE_HEADERS = ("measurementdate", "recordingdate", "visitdate", "startdate", "datum", "fecha")
_NAMES_A_PRESSURE = re.compile(r"[sd]bp|(?:sys|dia)\w*(?:bp|pressure)|(?:bp|cuff|pressure)(?:sys|dia)")
_MEDIAN_MMHG = (30, 250)


def describe(table: Table, labelled: bool, ignore: Collection[str] = ()) -> tuple[pd.DataFrame, dict[str, str]]:
    """The table's `META` columns under its own row numbers, and the header that each was read from.

    `subject` is required; so are `sbp` and `dbp` if the table must be `labelled`, or has either of them. The
    columns in `ignore` are not taken for the time.
    """
    parsers: dict[str, Callable[[str], Any]] = {
        "record": table.ids,
        "age": table.ages,
        "sex": table.sex,
        "height": table.heights,
        "weight": table.weights,
    }
    headers = {"subject": table.require("subject")}
    subjects = table.ids(headers["subject"])
    columns: dict[str, Any] = {"subject": subjects.tolist()}
    if labelled or table.find("sbp") or table.find("dbp"):
        headers |= _sp_and_dp(table) or {"sbp": table.require("sbp"), "dbp": table.require("dbp")}
        columns["sbp"], columns["dbp"] = table.pressures(headers["sbp"], headers["dbp"])
    if timing := _time_headers(table, subjects, ignore):
        headers |= timing
        columns["time"] = table.timeline(timing["time"], subjects, timing.get("date"))
    for name, parse in parsers.items():
        if header := table.find(name):
            headers[name], columns[name] = header, list(parse(header))
    return meta_frame(len(table), **columns).set_index(table.cells.index), headers


def _sp_and_dp(table: Table) -> dict[str, str]:
    """bp-benchmark's names for the labels. They also name a pulse's two peaks, so they are the last resort."""
    if table.find("sbp") or table.find("dbp") or any(_NAMES_A_PRESSURE.search(names.key(c)) for c in table.columns):
        return {}
    sp, dp = table.find("sp"), table.find("dp")
    if not sp or not dp:
        return {}
    low, high = _MEDIAN_MMHG
    in_mmhg = all(low <= pd.Series(table.pressure(header)).median() <= high for header in (sp, dp))
    return {"sbp": sp, "dbp": dp} if in_mmhg else {}


def _time_headers(table: Table, subjects: pd.Series, ignore: Collection[str]) -> dict[str, str]:
    """The column of times, if any, and the column that gives their days, if they need one."""
    time = table.find("time")
    if time in ignore and "time" not in table.mapped:
        time = None
    if "date" in table.mapped:
        return {"time": time, "date": table.mapped["date"]} if time else {"time": table.mapped["date"]}
    if time and "time" not in table.mapped and names.bare_key(time) == "date":
        beside = table.find(*_CLOCK_HEADERS)
        time = beside if beside and table.is_clock(beside) else time
    if time and table.is_clock(time) and (date := _date_header(table, subjects)) and date != time:
        return {"time": time, "date": date}
    return {"time": time} if time else {}


def _date_header(table: Table, subjects: pd.Series) -> str | None:
    if (date := table.find("date", *_DATE_HEADERS)) and (table.text(date) != "").any():
        return date
    # "day" may also flag the daytime, or be the day of the week or month. A count of days never falls.
    if (day := table.find("day")) and table.is_numeric(day):
        steps = pd.Series(table.numbers(day), index=subjects.index).groupby(subjects).diff()
        return None if (steps < 0).any() else day
    return None


def lookalike_ids(subjects: pd.Series) -> list[str]:
    """A warning if ids differ only in letter case or leading zeros: one person under two ids is a leak."""
    ids = subjects.drop_duplicates()
    plain = ids.str.casefold().str.replace(r"(^|\D)0+(\d)", r"\1\2", regex=True)
    alike = ids[plain.duplicated(keep=False)].tolist()
    if not alike:
        return []
    return [
        "WARNING: Some subject ids differ only in letter case or leading zeros, and count as different people: "
        f"{some(alike)}."
    ]
