import numpy as np
import pandas as pd
import pytest

from bench.scoring.metrics import score

GRADES = ["aami", "bhs", "ieee1708"]
NONE = "not assessable"


def accurate(subjects, readings=3, windows=1):
    """Errors of 1 mmHg, on a cohort with the spread of pressures that AAMI asks for."""
    person = np.arange(subjects).repeat(readings * windows)
    reading = np.tile(np.arange(readings).repeat(windows), subjects)
    true = np.linspace(85, 180, subjects)[person] + reading
    return pd.DataFrame({"subject": person, "sbp_true": true, "sbp_pred": true + 1})


def grades(table, **options):
    return score(table, **options).iloc[0][GRADES].tolist()


@pytest.mark.parametrize(
    ("subjects", "readings", "expected"),
    [
        (1, 300, [NONE, NONE, NONE]),
        (44, 6, [NONE, NONE, NONE]),
        (45, 6, [NONE, NONE, "A"]),
        (84, 4, [NONE, NONE, "A"]),
        (127, 2, [NONE, "A", "A"]),
        (85, 3, ["meets thresholds", "A", "A"]),
    ],
)
def test_each_standard_needs_its_own_sample(subjects, readings, expected):
    assert grades(accurate(subjects, readings)) == expected


@pytest.mark.parametrize(
    ("change", "options"),
    [
        (lambda table: table, {"subject_ids": "unknown"}),
        (lambda table: table, {"subject_ids": "assumed"}),
        (lambda table: table.drop(columns="subject"), {}),
        (lambda table: table.assign(subject=table.subject.mask(table.subject >= 40)), {}),
        (lambda table: table.assign(record=table.subject, cluster=table.subject // 20), {}),
    ],
    ids=["unknown", "assumed", "absent", "mostly blank", "records stand in"],
)
def test_ids_that_are_not_known_to_be_people_earn_no_grade(change, options):
    assert grades(change(accurate(100)), **options) == [NONE] * 3


def test_windows_of_one_cuff_reading_and_repeats_of_one_test_add_no_pairs():
    assert grades(accurate(85, readings=1, windows=3))[0] == NONE
    assert grades(pd.concat(accurate(85, readings=1).assign(repeat=draw) for draw in range(3)))[0] == NONE
    assert grades(accurate(85, readings=3, windows=3))[0] == "meets thresholds"


def test_a_pressure_that_comes_back_later_is_another_reading():
    table = accurate(85).assign(time=np.tile([0, 60, 120], 85))
    table["sbp_true"] = np.where(table.time == 120, table.sbp_true.shift(2), table.sbp_true)
    assert grades(table)[0] == "meets thresholds"
    assert grades(table.drop(columns="time"))[0] == NONE


def test_times_that_restart_with_each_recording_make_no_more_readings():
    assert grades(accurate(85, readings=2, windows=3).assign(time=np.tile([0, 8, 16], 170)))[0] == NONE


@pytest.mark.parametrize("codes", [(1, 0), (1, 2), (1.0, 2.0), ("M", "F"), ("female", "male")])
def test_the_cohort_rule_reads_sex_in_any_coding(codes):
    table = accurate(100)
    even, lopsided = (table.assign(sex=np.where(table.subject % every, *codes)) for every in (2, 5))
    assert score(even).aami_cohort[0] == "meets thresholds"
    assert score(lopsided).aami_cohort[0] == "fails"


def test_mean_pressure_is_scored_and_not_graded():
    table = accurate(100).rename(columns={"sbp_true": "map_true", "sbp_pred": "map_pred"})
    assert score(table)[["target", "mae"]].iloc[0].tolist() == ["map", pytest.approx(1)]
    assert grades(table) == ["not applicable"] * 3


def test_a_blank_cell_in_the_other_pressure_makes_no_new_reading():
    table = accurate(85, readings=1, windows=3).assign(time=np.tile([0, 8, 16], 85), dbp_pred=80)
    assert grades(table.assign(dbp_true=np.tile([80, np.nan, 80], 85)))[0] == NONE
