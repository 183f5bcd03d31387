import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.linear_model import LinearRegression
from sklearn.metrics import mutual_info_score

from bench.errors import InputError
from bench.learning.fitting import Method, fit_model, peek
from bench.learning.relevance import mutual_information, relief_weights
from bench.learning.subsets import Stepwise
from tests.learning.parts import fit, folds, mase, method, names, planted

SELECTORS = [name for name in names("selection") if name not in ("none", "pca")]


def noise(rows, columns, seed=0):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(rng.normal(size=(rows, columns))).add_prefix("f"), rng.normal(120, 15, rows)


@pytest.mark.parametrize("name", SELECTORS)
def test_each_selector_recovers_planted_features(name):
    x, y = planted(400, 30)
    x["empty"], x["constant"] = np.nan, 1.0
    selected = set(fit(method(selection=name), x, y).selected)
    assert {"f1", "f4"} <= selected <= set(x.columns[:30])
    assert len(selected) <= 15


@pytest.mark.parametrize("name", ["tai2024", "cfs", "stepwise"])
def test_a_copy_of_a_chosen_feature_is_left_out(name):
    x, y = planted(400)
    x["copy"] = 3 * x["f1"] + 1
    assert len({"f1", "copy"} & set(fit(method(selection=name), x, y).selected)) == 1


def test_mrmr_prefers_a_new_feature_to_a_copy():
    x, y = planted(400)
    x["copy"] = x["f1"]
    how = method(selection="mrmr")
    how.selector.count = 2
    assert fit(how, x, y).selected == ["f1", "f4"]


def test_pca_keeps_the_directions_that_vary():
    x, y = planted(300, 5)
    wide = pd.DataFrame(x.to_numpy() @ np.random.default_rng(1).normal(size=(5, 40)))
    fitted = fit(method(selection="pca"), wide[:200], y[:200])
    assert fitted.pipeline["select"].n_components_ <= 5
    assert fitted.selected is None
    assert mase(fitted, wide[200:], y[200:]) < 0.3


@pytest.mark.parametrize("name", names("selection"))
@pytest.mark.parametrize(("rows", "columns"), [(2, 8), (5, 1)])
def test_each_selector_copes_with_a_tiny_fold(name, rows, columns):
    x, y = noise(rows, columns)
    assert np.isfinite(fit_model(method(selection=name), x, y, list).pipeline.predict(x)).all()


def cross_validated_mase(how, x, y, peeked):
    errors, guesses = [], []
    for train, test in folds(len(x), count=5):
        errors.extend(fit(how, x.iloc[train], y[train], peeked=peeked).pipeline.predict(x.iloc[test]) - y[test])
        guesses.extend(y[train].mean() - y[test])
    return np.abs(errors).mean() / np.abs(guesses).mean()


@pytest.mark.parametrize("name", ["cfs", "stepwise"])
def test_on_pure_noise_selection_inside_the_fold_has_no_skill_while_peeking_does(name):
    x, y = noise(80, 200)
    how = method(selection=name)
    assert cross_validated_mase(how, x, y, None) > 0.95
    assert cross_validated_mase(how, x, y, peek(how, x, y, lambda: folds(80))) < 0.9


@pytest.mark.parametrize("name", ["tai2024", "relieff", "mrmr"])
def test_the_count_kept_is_the_lowest_point_of_the_curve(name):
    fitted = fit(method(selection=name), *planted(300, 12))
    errors = fitted.curve.set_index("n_features")["error"]
    assert len(fitted.selected) == errors.idxmin()
    assert errors[1] == pytest.approx(np.hypot(8, 2), rel=0.2)
    assert errors.min() == pytest.approx(2, rel=0.2)


def test_on_pure_noise_the_curve_promises_no_skill():
    x, y = noise(90, 60)
    how = method(selection="tai2024")
    how.selector.folds = None
    assert fit(how, x, y).curve["error"].min() > 0.95 * y.std()


def test_relieff_finds_an_interaction_that_no_correlation_shows():
    x, _ = noise(500, 8)
    weights = relief_weights(x.to_numpy(), (x["f2"] * x["f5"]).to_numpy(), np.arange(500), 10)
    assert set(np.argsort(weights)[-2:]) == {2, 5}


def test_mutual_information_agrees_with_scikit_learn():
    x, y = planted(1000)
    expected = mutual_info_score(pd.qcut(x["f1"], 8, labels=False), pd.qcut(y, 8, labels=False))
    assert mutual_information(np.column_stack([x["f1"], y]))[0, 1] == pytest.approx(expected)


def test_stepwise_admits_a_feature_at_the_p_value_of_scipys_regression():
    x, y = planted(60)
    p = stats.linregress(x["f1"], y).pvalue
    assert fit(Method(LinearRegression(), Stepwise(p_enter=1.01 * p)), x[["f1"]], y).notes == []
    with pytest.warns(UserWarning, match="no useful feature"):
        Stepwise(p_enter=0.99 * p).fit(x[["f1"]].to_numpy(), y)


def test_stepwise_removes_a_feature_that_later_ones_make_redundant():
    x, y = planted(300)
    x["proxy"] = 10 * x["f1"] - 8 * x["f4"] + np.random.default_rng(1).normal(0, 5, 300)
    table = x[["proxy", "f1", "f4"]].to_numpy()
    assert Stepwise(0.001, 0.002).fit(table, y).support_.tolist() == [False, True, True]


def test_keeping_no_features_is_an_input_error():
    how = method(selection="relieff")
    how.selector.count = 0
    with pytest.raises(InputError, match=r"selection\.selector\.count"):
        fit(how, *planted(30))
