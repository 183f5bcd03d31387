"""No model may show skill on features that are noise."""

import numpy as np
import pytest
from sklearn.dummy import DummyRegressor

from tests.cohorts import made_up, method, noise, regime
from tests.report.runs import fitted

REGIMES = {
    "inter": {},
    "leave one out": {"name": "inter", "folds": 40},
    "repeated": {"name": "inter", "repeats": 3},
    "holdout": {},
    "external": {},
    "calibrated": {},
}


def skewed(seed):
    """The half that `external` tests has higher pressures than the half that it trains on."""
    table, rng = made_up(40, 4), np.random.default_rng(seed)
    foreign = table.group < 20
    sbp = 90 + rng.lognormal(3, 0.7, 40)[table.group] + rng.normal(0, 4, len(table)) + 15 * ~foreign
    return table.assign(sbp=sbp, dbp=30 + rng.lognormal(3.3, 0.4, 40)[table.group] + rng.normal(0, 3, len(table)))


def verdicts(estimator, name, seed):
    table, settings = skewed(seed), {"name": name} | REGIMES[name]
    if name == "external":
        table["foreign"] = table.group < 20
    scores = fitted(table, noise(table, seed=seed), estimator, regime(settings.pop("name"), **settings)).record.scores
    return [row["vs_control"] for row in scores.values()]


@pytest.mark.parametrize("name", REGIMES)
@pytest.mark.parametrize(
    "model", ["mean", "ridge", "svr", *(pytest.param(name, marks=pytest.mark.slow) for name in ("lightgbm", "robust"))]
)
def test_on_noise_with_skewed_labels_no_model_is_better_than_the_control(model, name):
    assert "better" not in verdicts(method(model).estimator, name, seed=0)


@pytest.mark.parametrize("name", ["inter", "leave one out", "holdout", "external"])
def test_a_model_of_the_training_median_is_the_control(name):
    assert verdicts(DummyRegressor(strategy="median"), name, seed=0) == ["same", "same"]
