"""The leakage effect, with real models on simulated cohorts whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LinearRegression, Ridge
from sklearn.neighbors import KNeighborsRegressor

from bench.report.build import Report, build_report
from tests.cohorts import made_up, regime
from tests.report.runs import fitted, run


def simulated(seed, identity=False, subjects=40, each=5, features=8, ids=True):
    """Without `identity` the rows are independent, so that subjects are mere names."""
    table, rng = made_up(subjects, each, ids=ids), np.random.default_rng(seed)
    x, sbp = rng.normal(size=(len(table), features)), rng.normal(125, 15, len(table))
    if identity:
        x += 2 * rng.normal(size=(subjects, features))[table.group]
        sbp = rng.normal(125, 15, subjects)[table.group] + rng.normal(0, 6, len(table))
    sbp = sbp + 3 * x[:, 0]
    return table.assign(sbp=sbp, dbp=0.6 * sbp), pd.DataFrame(x).add_prefix("x")


def effect(cohort, model, seed=0, honest=None, **settings):
    regimes = regime("inter", seed=seed, **settings | (honest or {})), regime("intra", seed=seed, **settings)
    tests = Report.of([fitted(*cohort, model, each) for each in regimes]).comparisons.frame()
    return tests.query("question == 'leakage' and target == 'sbp'").iloc[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "folds"),
    [
        (Ridge(), 5),
        pytest.param(Ridge(), 2, marks=pytest.mark.exhaustive),
        pytest.param(KNeighborsRegressor(), 5, marks=pytest.mark.exhaustive),
    ],
    ids=str,
)
def test_with_no_subject_effect_at_most_8_percent_of_200_cohorts_show_leakage(model, folds):
    share = np.mean([effect(simulated(seed), model, seed, folds=folds).p_value < 0.05 for seed in range(200)])
    assert share <= 0.08, share


@pytest.mark.slow
def test_a_planted_identity_effect_is_found_in_at_least_90_percent_of_200_cohorts():
    verdicts = [effect(simulated(seed, identity=True), KNeighborsRegressor(), seed).verdict for seed in range(200)]
    assert verdicts.count("worse") >= 180, verdicts.count("worse")


def test_the_rows_that_a_gap_takes_from_training_do_not_count_as_leakage():
    cohort = simulated(0, subjects=500, each=2, features=300, ids=False)
    found = effect(cohort, LinearRegression(), honest={"gap": 50})
    assert found.difference > 1
    assert found.difference_lo < 0
    assert "trains on 6" in effect(cohort, LinearRegression(), honest={"gap": 90}).remark


@pytest.mark.parametrize(
    ("runs", "reason"),
    [
        (lambda: [run("rf", "intra", 8, folds=20), run("rf", "inter", 16, folds=2)], "inter has 2 folds and intra 20"),
        (lambda: [run("rf", "intra", 8, each=1), run("rf", "inter", 16, each=1)], "share no person with training"),
    ],
    ids=["unequal folds", "one row each"],
)
def test_a_gap_that_cannot_be_put_down_to_leakage_is_not_called_so(runs, reason, tmp_path):
    report = build_report(runs(), tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert report.leaderboard.leakage_difference.isna().all()
    assert "Leakage hides" not in page
    assert reason in " ".join(report.findings[0].sentences)
    assert reason in (tmp_path / "comparisons.csv").read_text()
