import numpy as np
import pytest

from bench.scoring import standards
from bench.scoring.standards import FAILS, MEETS, NOT_ASSESSABLE


@pytest.mark.parametrize(
    ("within", "grade"),
    [([60, 85, 95], "A"), ([99, 99, 94.9], "B"), ([50, 75, 90], "B"), ([40, 65, 85], "C"), ([39.9, 99, 99], "D")],
)
def test_a_bhs_grade_needs_all_three_shares(within, grade):
    assert standards.bhs(within) == grade


def test_ieee_grades_include_their_limits():
    assert [standards.ieee1708(mae) for mae in (5, 5.01, 6, 7, 7.01)] == list("ABBCD")


def test_an_error_of_exactly_five_is_within_five():
    assert standards.percent_within(np.array([128.3 - 123.3, -10.0, 15.0, 15.1])) == [25, 50, 75]


def test_criterion_1_limits_bias_in_both_directions_and_spread():
    verdicts = [standards.aami_criterion_1(*pair) for pair in ((-5, 8), (-5.1, 1), (5.1, 1), (0, 8.1))]
    assert verdicts == [MEETS, FAILS, FAILS, FAILS]


@pytest.mark.parametrize(("me", "limit"), list(enumerate([6.95, 6.87, 6.65, 6.25, 5.64, 4.79])))
def test_criterion_2_agrees_with_the_table_of_iso_81060(me, limit):
    assert standards.aami_criterion_2(-me, limit - 0.025) == MEETS
    assert standards.aami_criterion_2(me, limit + 0.025) == FAILS


def test_the_cohort_needs_both_tails_and_both_sexes():
    wide, mixed = np.repeat([100.0, 120, 140, 160], [5, 75, 15, 5]), np.repeat([1.0, 0], [70, 30])
    assert standards.aami_cohort("sbp", wide, mixed) == MEETS
    assert standards.aami_cohort("sbp", wide + 1, mixed) == FAILS
    assert standards.aami_cohort("sbp", wide, np.ones(100)) == FAILS
    assert standards.aami_cohort("sbp", wide, np.full(100, np.nan)) == NOT_ASSESSABLE
