from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Ridge
from sklearn.model_selection import cross_val_predict
from sklearn.neighbors import KNeighborsRegressor

from bench.errors import InputError
from bench.learning.fitting import Method
from bench.learning.tuning import Tuner
from tests.learning.parts import fit, folds, method, planted

RIDGE = Method(Ridge(), tuner=Tuner(trials=6), space={"alpha": {"low": 0.1, "high": 1e4, "log": True}})


def test_trials_hold_scikit_learns_validation_error_and_the_best_one_is_fitted():
    x, y = planted(90)
    fitted = fit(RIDGE, x, y)
    best = fitted.trials.loc[fitted.trials["mae"].idxmin()]
    predictions = cross_val_predict(Ridge(best["alpha"]), fitted.pipeline[0].transform(x), y, cv=folds(90))
    assert fitted.trials["trial"].tolist() == list(range(6))
    assert fitted.pipeline[-1].alpha == best["alpha"]
    assert best["mae"] == pytest.approx(np.abs(predictions - y).mean())


def test_the_first_trial_is_the_models_own_setting():
    assert fit(replace(RIDGE, estimator=Ridge(alpha=42.0)), *planted(30)).trials["alpha"][0] == 42


def test_the_seed_decides_the_trials():
    first, again, other = (fit(replace(RIDGE, seed=seed), *planted(60)).trials for seed in (0, 0, 1))
    pd.testing.assert_frame_equal(first, again)
    assert not first.equals(other)


def test_tuning_chooses_to_memorise_only_when_the_inner_splits_share_subjects():
    x, _ = planted(60)
    x, y = x.loc[x.index.repeat(3)], np.random.default_rng(1).normal(120, 15, 60).repeat(3)
    how = Method(KNeighborsRegressor(), tuner=Tuner(trials=10), space={"n_neighbors": [1, 60]})
    assert fit(how, x, y, per_subject=1).pipeline[-1].n_neighbors == 1
    assert fit(how, x, y, per_subject=3).pipeline[-1].n_neighbors == 60


@pytest.mark.parametrize(
    ("model", "paper"),
    [
        pytest.param("rf", "tai2024", marks=pytest.mark.slow),
        ("svr", "tai2024"),
        ("gp_matern", "chowdhury2020"),
        ("svr", "yang2020"),
    ],
)
def test_a_papers_space_replaces_the_models_own_and_its_trials_can_be_stored(model, paper, tmp_path):
    how = method(model, tuning=paper)
    trials = fit(replace(how, tuner=replace(how.tuner, trials=1)), *planted(30)).trials
    trials.to_parquet(tmp_path / "trials.parquet")
    assert list(trials)[2:] == list(how.tuner.spaces[type(how.estimator).__name__])


def test_a_model_without_a_space_is_left_alone_with_a_note():
    fitted = fit(method("linear", tuning="optuna"), *planted(30))
    assert fitted.trials is None
    assert "no search space" in fitted.notes[0]


@pytest.mark.parametrize(
    "space", [{"alpha": {"low": 1}}, {"alpha": {"low": 2, "high": 1}}, {"alpha": 3}, {"alphas": [1]}]
)
def test_a_bad_space_is_an_input_error_that_names_the_parameter(space):
    with pytest.raises(InputError, match="alpha"):
        fit(replace(RIDGE, space=space), *planted(30))
