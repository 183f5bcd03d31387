import numpy as np
import pytest
from sklearn.linear_model import LinearRegression, PoissonRegressor
from sklearn.pipeline import make_pipeline

from bench.learning import explanation
from bench.learning.explanation import explain
from bench.learning.fitting import Method
from tests.learning.parts import fit, method, planted


def explained(how, test_rows=30):
    x, y = planted(150 + test_rows)
    x.index += 500
    x.iloc[::7, 2] = np.nan
    fitted = fit(how, x[:150], y[:150])
    return fitted, x, explain(fitted, x[:150], x[150:], seed=0)


def assert_additive(fitted, x, values):
    total = values.sum(axis=1) + values.attrs["base_value"]
    assert total.to_numpy() == pytest.approx(fitted.pipeline.predict(x.loc[values.index]))


@pytest.mark.parametrize("selection", ["none", "cfs", "pca"])
@pytest.mark.parametrize("model", ["lightgbm", "catboost", "bagging", "ridge", "svr"])
def test_values_add_up_to_the_prediction_and_find_the_planted_features(model, selection):
    fitted, x, values = explained(method(model, selection))
    assert_additive(fitted, x, values)
    assert list(values) == list(x)
    assert set(values.abs().mean().nlargest(2).index) == {"f1", "f4"}
    assert (values.drop(columns=fitted.selected or list(x)) == 0).all(axis=None)


@pytest.mark.parametrize("model", ["lightgbm", "catboost", "tree", "boosting", "extra_trees"])
def test_tree_models_get_exact_values_without_sampling(model, monkeypatch):
    monkeypatch.delattr(explanation, "_probed")
    assert_additive(*explained(method(model)))


def test_values_are_in_mmhg_even_behind_a_link_function():
    assert_additive(*explained(Method(PoissonRegressor())))


def test_sampled_values_of_a_linear_model_are_its_slope_times_the_feature():
    fitted, x, values = explained(Method(make_pipeline(LinearRegression())))
    terms = fitted.pipeline[0].transform(x.loc[values.index]) * fitted.pipeline[-1][0].coef_
    assert (values - values.mean()).to_numpy() == pytest.approx(terms - terms.mean(axis=0))


def test_the_mean_predictor_uses_no_feature():
    assert (explained(method("mean"))[2] == 0).all(axis=None)


def test_a_large_test_fold_is_sampled_the_same_way_each_time():
    first, second = (explained(method(), test_rows=1000)[2] for _ in range(2))
    assert len(first) == explanation.MAX_ROWS
    assert first.index.is_unique
    assert first.equals(second)


def test_a_forest_too_large_for_exact_values_is_probed_on_fewer_rows(monkeypatch):
    monkeypatch.setattr(explanation, "TREE_NODE_VISITS", 10)
    monkeypatch.setattr(explanation, "PREDICTIONS", 10)
    fitted, x, values = explained(method("bagging"))
    assert len(values) == explanation.MIN_ROWS
    assert_additive(fitted, x, values)
