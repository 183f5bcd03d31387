"""The numeric thresholds of AAMI / ISO 81060-2, BHS and IEEE 1708. Meeting them does not validate a device."""

from statistics import NormalDist

import numpy as np

from bench.types import Array

MEETS, FAILS, NOT_ASSESSABLE, NOT_APPLICABLE = "meets thresholds", "fails", "not assessable", "not applicable"

AAMI_SUBJECTS, AAMI_PAIRS = 85, 255
BHS_SUBJECTS = 85
IEEE_SUBJECTS, IEEE_2019_SUBJECTS = 45, 85
BHS_LIMITS = (5, 10, 15)
BHS_GRADES = {"A": (60, 85, 95), "B": (50, 75, 90), "C": (40, 65, 85)}
IEEE_GRADES = {"A": 5, "B": 6, "C": 7}
COHORT_TAILS = {"sbp": (100, 140, 160), "dbp": (60, 85, 100)}
"""At least 5% of readings at or below the first, 20% at or above the second and 5% at or above the third."""

ROUNDING = 1e-9  # 128.3 - 123.3 is a little over 5 in floating point


def percent_within(error: Array) -> list[float]:
    """The percentages of errors within 5, 10 and 15 mmHg."""
    return [100 * np.count_nonzero(np.abs(error) <= limit + ROUNDING) / len(error) for limit in BHS_LIMITS]


def bhs(within: list[float]) -> str:
    return next((grade for grade, least in BHS_GRADES.items() if np.all(np.greater_equal(within, least))), "D")


def ieee1708(mae: float) -> str:
    return next((grade for grade, most in IEEE_GRADES.items() if mae <= most + ROUNDING), "D")


def aami_assessable(subjects: int, pairs: int) -> bool:
    return subjects >= AAMI_SUBJECTS and pairs >= AAMI_PAIRS


def aami_criterion_1(me: float, sd: float) -> str:
    """Mean error within ±5 mmHg and its SD at most 8."""
    return MEETS if abs(me) <= 5 + ROUNDING and sd <= 8 + ROUNDING else FAILS


def aami_criterion_2(me: float, subject_sd: float) -> str:
    """A normal with the mean error and the SD of the subjects' mean errors has 85% of its mass within ±10 mmHg."""
    errors = NormalDist(me, max(subject_sd, ROUNDING))
    return MEETS if abs(me) <= 5 + ROUNDING and errors.cdf(10) - errors.cdf(-10) >= 0.85 else FAILS


def aami_cohort(target: str, true: Array, male: Array) -> str:
    """Whether the cohort has the spread of pressures and sexes asked of a cuff study. `male` is 0 to 1 per subject."""
    low, high, highest = COHORT_TAILS[target]
    if (true <= low).mean() < 0.05 or (true >= high).mean() < 0.2 or (true >= highest).mean() < 0.05:
        return FAILS
    if min((male == 1).mean(), (male == 0).mean()) >= 0.3:
        return MEETS
    return NOT_ASSESSABLE if np.isnan(male).any() else FAILS
