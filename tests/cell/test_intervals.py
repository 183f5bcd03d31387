"""Saved models' intervals, by hand and on new simulated people. With -s the coverage is printed."""

import math

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.linear_model import Ridge

from bench.cell.intervals import fewest_clusters, half_width
from tests.cohorts import regime

FEATURES, NEW_PEOPLE = 6, 300
SIZES = (9, 12, 20, 40, 100)
LEAST, MOST = 0.885, 0.985  # 90% less two standard errors of the simulation; and not so wide as to be useless


def width(errors, subjects, clusters=None):
    table = pd.DataFrame({"subject": subjects, "cluster": clusters or subjects, "sbp_true": 0.0, "sbp_pred": errors})
    return half_width(table, "sbp", 0.9)


def test_with_a_segment_each_it_is_the_usual_conformal_rank():
    assert [fewest_clusters(coverage) for coverage in (0.8, 0.9, 0.95)] == [4, 9, 19]
    for subjects, rank in [(9, 9), (18, 18), (19, 18), (99, 90)]:
        assert width(-np.arange(1.0, subjects + 1), range(subjects)) == rank


def test_no_number_of_segments_makes_up_for_too_few_people():
    assert math.isnan(width(np.arange(8000.0), np.arange(8000) % 8))


def test_records_of_one_block_count_once():
    assert math.isnan(width(np.arange(800.0), range(800), [record // 100 for record in range(800)]))


def test_a_subject_with_many_segments_or_draws_weighs_no_more():
    assert width([1.0] * 1000 + list(range(2, 20)), [0] * 1000 + list(range(1, 19))) == 18


def people(rng, count):
    """Pressure and features belong mostly to the person, and people have from 1 to 20 segments."""
    who = np.repeat(np.arange(count), rng.integers(1, 21, count))
    own = rng.normal(size=(count, FEATURES))
    sbp = (125 + 8 * own[:, 0] + 5 * (rng.gamma(9, size=count) - 9))[who] + rng.normal(0, 4, len(who))
    return who, own[who] + rng.normal(0, 0.3, (len(who), FEATURES)), sbp


def coverage(model, subjects, split, cohorts):
    """Over cohorts, the mean share of a new person's segments inside the interval. NaN if none is given."""
    rng, shares = np.random.default_rng(subjects), []
    new_who, new_x, new_sbp = people(rng, NEW_PEOPLE * 10)
    for _ in range(cohorts):
        who, x, sbp = people(rng, subjects)
        folds = split.draw(pd.DataFrame({"group": who, "position": np.nan}))
        tested = np.concatenate([fold.test for fold in folds])
        predicted = [model.fit(x[fold.train], sbp[fold.train]).predict(x[fold.test]) for fold in folds]
        margin = width(np.concatenate(predicted) - sbp[tested], who[tested])
        if math.isnan(margin):
            return math.nan
        # A segment at random from each new person.
        rows = rng.choice(len(new_who), NEW_PEOPLE, p=1 / np.bincount(new_who)[new_who] / (new_who[-1] + 1))
        shares.append(np.mean(np.abs(model.fit(x, sbp).predict(new_x[rows]) - new_sbp[rows]) <= margin))
    print(f"\n{model} {split.name} x{split.repeats}, {subjects}: {np.mean(shares):.1%}, {np.quantile(shares, 0.1):.0%}")
    return np.mean(shares)


@pytest.mark.parametrize(("name", "subjects"), [("inter", 4), ("inter", 8), ("holdout", 20), ("holdout", 40)])
def test_fewer_than_nine_tested_subjects_get_no_interval(name, subjects):
    assert math.isnan(coverage(Ridge(), subjects, regime(name), cohorts=1))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "repeats", "subjects"),
    [
        *(("inter", 1, subjects) for subjects in SIZES),
        ("inter", 3, 20),
        ("holdout", 1, 45),
        ("holdout", 1, 100),
        ("holdout", 3, 40),
    ],
)
def test_nine_tenths_of_a_new_persons_segments_are_covered(name, repeats, subjects):
    assert LEAST <= coverage(Ridge(), subjects, regime(name, repeats=repeats), cohorts=100) <= MOST


@pytest.mark.slow
@pytest.mark.parametrize(
    "subjects", [SIZES[0], *(pytest.param(size, marks=pytest.mark.exhaustive) for size in SIZES[1:])]
)
def test_a_model_that_memorises_is_covered_too(subjects):
    assert LEAST <= coverage(ExtraTreesRegressor(10, random_state=0), subjects, regime("inter"), cohorts=100) <= MOST
