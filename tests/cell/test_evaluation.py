from dataclasses import replace

import numpy as np
import pytest
from sklearn.feature_selection import SelectKBest, f_regression

from bench import score
from bench.cell.evaluation import fit_folds
from bench.cell.task import predictions_table
from bench.features.groups import load_group
from bench.settings.objects import build
from tests.cohorts import extracted, made_up, method, node, noise, regime


def predict(table, x, chosen, how, **options):
    folds = chosen.draw(table)
    return predictions_table(table, chosen, folds, fit_folds(table, x, folds, how, **options).estimates)


def sbp_scores(table, x, regime_name, how, **options):
    predictions = predict(table, x, regime(regime_name), how, **options)
    return score(predictions).set_index("target").loc["sbp"]


@pytest.mark.parametrize(
    ("model", "selection", "tuned"),
    [
        ("ridge", "none", False),
        ("svr", "mrmr", True),
        ("rf", "none", False),
        ("lightgbm", "lasso", False),
        ("catboost", "none", False),
    ],
)
def test_changing_test_labels_leaves_predictions_unchanged(model, selection, tuned):
    table, holdout, how = made_up(), regime("holdout"), method(model, selection)
    if tuned:
        how = replace(
            how, tuner=build(node("tuning", "optuna")["tuner"] | {"trials": 3}), space=node("model", model)["space"]
        )
    x = noise(table).assign(x0=table.sbp + noise(table).x0 * 10)
    [(_, test)] = holdout.splits(table)
    changed = table.copy()
    changed.loc[test, ["sbp", "dbp"]] = np.random.default_rng(0).uniform(50, 200, (len(test), 2))
    before, after = (predict(each, x, holdout, how) for each in (table, changed))
    assert not before.sbp_true.equals(after.sbp_true)
    assert before[["sbp_pred", "dbp_pred"]].equals(after[["sbp_pred", "dbp_pred"]])


def test_a_test_rows_features_do_not_reach_the_other_predictions():
    table, holdout = made_up(), regime("holdout")
    x, [(_, test)] = noise(table), holdout.splits(table)
    wild = x.copy()
    wild.iloc[test[1:]] = 1e3
    before, after = (predict(table, each, holdout, method("ridge")) for each in (x, wild))
    assert before.sbp_pred[0] == after.sbp_pred[0]


def test_the_baseline_is_the_mean_of_the_other_folds():
    table = made_up()
    predictions = predict(table, noise(table), regime("inter"), method("mean"))
    for fold, rows in predictions.groupby("fold"):
        expected = predictions.sbp_true[predictions.fold != fold].mean()
        assert np.allclose(rows[["sbp_baseline", "sbp_pred"]], expected)


def test_calibrated_scores_only_later_rows_against_the_first_reading_carried_forward():
    table = made_up()
    predictions = predict(table, noise(table), regime("calibrated"), method("mean"))
    assert len(predictions) == 30 * 5
    assert predictions.time.min() == 10
    carried = predictions.subject.map(table[table.time == 0].set_index("subject").sbp)
    assert np.allclose(predictions.sbp_baseline, carried)
    assert np.allclose(predictions.sbp_pred, carried)


def test_on_pure_noise_only_peeking_finds_skill():
    table = made_up(40, each=2).iloc[::2].reset_index(drop=True)
    best_ten = SelectKBest(f_regression, k=10)
    x, how = noise(table, columns=500), replace(method("ridge"), selector=best_ten)
    assert sbp_scores(table, x, "inter", how).mase_hi > 1
    assert sbp_scores(table, x, "inter", how, peek=True).mase_hi < 1


def test_with_no_coupling_only_the_leaky_regime_shows_skill(tmp_path):
    cohort = extracted("sim_pulsedb", tmp_path, coupling=0.0, subjects=60, segments=6, layout="subsets")
    table, x = cohort.table, cohort.features(load_group("all"))
    assert sbp_scores(table, x, "inter", method("lightgbm")).mase > 0.95
    assert sbp_scores(table, x, "intra", method("lightgbm")).mase < 0.8


def test_with_strong_coupling_the_honest_regime_finds_it(tmp_path):
    cohort = extracted("sim_pulsedb", tmp_path, coupling=1.0, subjects=60, segments=6, layout="subsets")
    assert sbp_scores(cohort.table, cohort.features(load_group("ppg_ecg")), "inter", method("ridge")).mase < 0.7
