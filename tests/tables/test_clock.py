import numpy as np
import pandas as pd
import pytest

from bench.tables.reader import read_table

NAN = np.nan


@pytest.fixture
def hours(saved):
    """The hours that some times are read as, and the notes."""

    def read(times, subjects=None, dates=None):
        times = times.split(",")
        frame = pd.DataFrame({"subject": list(subjects or "a" * len(times)), "time": times, "x": range(len(times))})
        table = read_table(saved(frame.assign(date=dates.split(",") if dates else "").to_csv(index=False)))
        seconds = table.timeline("time", table.ids("subject"), "date" if dates else None)
        return seconds / 3600, " ".join(table.notes)

    return read


@pytest.mark.parametrize(
    ("times", "subjects", "expected"),
    [
        ("22:00,23:30,00:00,01:00", None, [22, 23.5, 24, 25]),
        ("23:00,24:00,01:00", None, [23, 24, 25]),
        ("23:30:00,00:30:00", None, [23.5, 24.5]),
        ("11:00 PM,12:00 AM,1:30 am,12:00 pm", None, [23, 24, 25.5, 36]),
        ("11 p.m.,1 a.m.", None, [23, 25]),
        ("23:00,,01:00,01:00,02:00", None, [23, NAN, 25, 25, 26]),
        ("08:00,14:00,20:00,08:00,14:00,20:00,08:00", None, [8, 14, 20, 32, 38, 44, 56]),
        ("23:00,09:00,01:00,10:00,02:00", "ababa", [23, 9, 25, 10, 26]),
    ],
)
def test_clock_times_go_on_past_midnight_within_each_subject(hours, times, subjects, expected):
    read, notes = hours(times, subjects)
    np.testing.assert_array_equal(read, expected)
    assert "next day (1 subject)" in notes and "WARNING" not in notes


@pytest.mark.parametrize(
    ("times", "subjects", "expected"),
    [
        ("09:00,17:00,08:00,21:00", "aabb", [9, 17, 8, 21]),
        ("00:00,00:30,01:00", None, [0, 0.5, 1]),
        ("36:00,12:00,00:00", None, [36, 12, 0]),
        ("7200,0,3600", None, [2, 0, 1]),
        ("1970-01-02 01:00,1970-01-01 23:00,1970-01-02 00:00", None, [25, 23, 24]),
    ],
)
def test_times_whose_order_is_plain_are_left_alone(hours, times, subjects, expected):
    read, notes = hours(times, subjects)
    assert (read.tolist(), notes) == (expected, "")


@pytest.mark.parametrize(
    ("times", "expected", "reason"),
    [
        ("00:00,01:00,02:00,22:00,23:00", [0, 1, 2, 22, 23], "sorted by the clock"),
        ("01:00,00:00,23:00,22:00", [25, 24, 23, 22], "run backwards"),
        ("11:00,10:00,09:00", [11, 10, 9], "run backwards"),
        ("11:00,09:00,12:00,10:00,13:00", [11, 9, 12, 10, 13], "no order of time"),
        ("01:00,23:00,02:00,22:00,00:00", [NAN] * 5, "cannot be ordered"),
        ("09:00,10:00,11:00,09:00,10:00", [9, 10, 11, 33, 34], "row 5 is then most of a day later"),
        ("20:00,08:00,20:00", [20, 32, 44], "too far apart"),
        ("22,23,0,1", np.divide([22, 23, 0, 1], 3600), "look like clock times"),
        ("2300,2330,0000", np.divide([2300, 2330, 0], 3600), "look like clock times"),
        ("1970-01-01 22:00,1970-01-01 23:00,1970-01-01 01:00", [22, 23, 1], "date stays the same"),
    ],
)
def test_an_order_that_cannot_be_known_is_a_warning(hours, times, expected, reason):
    read, notes = hours(times)
    np.testing.assert_array_equal(read, expected)
    assert notes.startswith("WARNING: ") and reason in notes


@pytest.mark.parametrize(
    "dates",
    [
        "2024-02-01,2024-01-31,2024-02-03,",
        "01.02.2024,31.01.2024,03.02.2024,",
        "20240201,20240131,20240203,NA",
        "2,1,4,",
    ],
)
def test_dates_beside_the_times_order_rows_however_they_are_listed(hours, dates):
    read, notes = hours("01:00,23:00,09:00,10:00", dates=dates)
    np.testing.assert_array_equal(read - read[1], [2, 0, 58, NAN])
    assert not notes


def test_the_date_of_a_visit_beside_times_that_pass_midnight_is_a_warning(hours):
    assert "date stays the same" in hours("22:00,23:00,00:00", dates="2024-01-31,2024-01-31,2024-01-31")[1]


def test_a_row_that_is_listed_twice_has_one_time(saved):
    table = read_table(saved("subject,time\na,23:00\na,01:00\na,23:00"))
    assert (table.timeline("time", table.ids("subject")) / 3600).tolist() == [23, 25, 23]
