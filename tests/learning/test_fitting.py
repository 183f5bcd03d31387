import numpy as np
import pandas as pd
import pytest
from catboost import CatBoostRegressor
from sklearn.compose import TransformedTargetRegressor
from sklearn.ensemble import BaggingRegressor, HistGradientBoostingRegressor, RandomForestRegressor
from sklearn.linear_model import LassoCV
from sklearn.pipeline import make_pipeline

from bench.errors import InputError
from bench.learning.fitting import Method, fit_model
from bench.learning.scaling import ImputeAndScale
from bench.learning.seeding import seeded
from bench.learning.stacking import Stack
from bench.learning.validation import within
from tests.learning.parts import fit, folds, mase, method, planted


def test_scaling_is_linear_within_three_robust_sds_and_keeps_outliers_in_order_below_five():
    scaler = ImputeAndScale().fit(pd.DataFrame({"a": [0.0, 10, 20, 30, 1e9]}))
    z = scaler.transform(pd.DataFrame({"a": [20, 40, np.nan, -np.inf, 100, 1e3, 1e9]})).ravel()
    assert z[:4] == pytest.approx([0, 1.349, 0, 0])
    assert 3 < z[4] < z[5] < z[6] <= 5


def test_a_column_that_never_varied_in_training_cannot_move_a_prediction():
    train = pd.DataFrame({"empty": np.nan, "rounding": [0.3, 0.1 + 0.2] * 4, "rare": [0] * 7 + [1]})
    z = ImputeAndScale().fit(train).transform(pd.DataFrame({"empty": [5.0], "rounding": [9.0], "rare": [1]}))
    assert z[0, :2].tolist() == [0, 0]
    assert z[0, 2] > 1


def test_prediction_finds_columns_by_name_and_names_a_missing_one():
    x, y = planted()
    pipeline = fit(method(), x, y).pipeline
    assert pipeline.predict(x.iloc[:, ::-1].assign(other=1)) == pytest.approx(pipeline.predict(x))
    with pytest.raises(InputError, match="f4"):
        pipeline.predict(x.drop(columns="f4"))


def test_a_prediction_does_not_depend_on_the_other_test_rows():
    x, y = planted()
    x.iloc[::3, 1] = np.nan
    pipeline = fit(method(), x[:201], y[:201]).pipeline
    assert pipeline.predict(x[201:202]) == pytest.approx(pipeline.predict(x[201:])[:1])


def test_the_seed_and_the_single_thread_reach_nested_estimators_and_spare_the_original():
    forest = RandomForestRegressor(5, n_jobs=-1, random_state=99)
    nested = Stack({"forest": make_pipeline(TransformedTargetRegressor(forest))})
    copy = seeded(nested, 3).members["forest"][0].regressor
    assert (copy.random_state, copy.n_jobs) == (3, 1)
    assert (forest.random_state, forest.n_jobs) == (99, -1)


@pytest.mark.parametrize("settings", [{}, {"random_state": 5, "verbose": True}])
def test_a_users_catboost_follows_the_seed_and_is_silent(settings, capfd):
    x, y = planted(60)
    a, b = (fit(Method(CatBoostRegressor(iterations=5, **settings), seed=s), x, y).pipeline.predict(x) for s in (0, 1))
    assert not np.array_equal(a, b)
    assert capfd.readouterr() == ("", "")


def test_a_users_estimator_with_cv_gets_the_grouped_splits():
    fitted = fit(Method(make_pipeline(LassoCV(alphas=5, cv=5))), *planted(60), per_subject=4)
    assert [test.tolist() for _, test in fitted.pipeline[-1][0].cv] == [test.tolist() for _, test in folds(60, 4)]
    assert fitted.notes == []


@pytest.mark.parametrize(
    "estimator",
    [HistGradientBoostingRegressor(max_iter=3, early_stopping=True), BaggingRegressor(LassoCV(alphas=3), 2)],
)
def test_validation_that_cannot_be_grouped_is_noted(estimator):
    assert any("not grouped by subject" in note for note in fit(Method(estimator), *planted(60)).notes)


def test_deeper_splits_keep_subjects_apart():
    splits = folds(60, per_subject=4)
    rows = splits[0][0]
    deeper = within(splits, rows)
    assert len(deeper) == 2
    assert all(set(rows[train] // 4).isdisjoint(rows[test] // 4) for train, test in deeper)


def test_inner_splits_are_not_asked_for_unless_something_validates():
    fitted = fit_model(method("svr"), *planted(60), lambda: pytest.fail("asked for splits"))
    assert (fitted.selected, fitted.curve, fitted.trials) == (None, None, None)


def test_a_fold_with_one_subject_is_validated_on_its_halves_with_a_note():
    fitted = fit_model(method(), *planted(), list)
    assert "two halves" in fitted.notes[0]
    assert mase(fitted, *planted(seed=1)) < 0.25


def test_constant_labels_or_empty_features_give_the_mean_with_a_note():
    x, y = planted(30)
    for features, labels in [(x, np.full(30, 120.0)), (x * np.nan, y)]:
        fitted = fit(method("catboost", "relieff", "optuna"), features, labels)
        assert fitted.pipeline.predict(x) == pytest.approx(labels.mean())
        assert "constant" in fitted.notes[0]


def test_an_empty_training_fold_is_an_input_error():
    with pytest.raises(InputError, match="0 rows"):
        fit_model(method(), planted()[0][:0], np.array([]), list)
