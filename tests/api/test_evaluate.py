import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.dummy import DummyRegressor
from sklearn.ensemble import VotingRegressor
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import Ridge
from sklearn.model_selection import cross_val_predict
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.tree import DecisionTreeRegressor, ExtraTreeRegressor

import bench
from bench.errors import InputError
from bench.scoring.regime import Regime
from bench.scoring.splits import BySubject
from tests.api.tables import people
from tests.sweep.harness import SMALL, leaderboard, results, statuses, sweep

SHIFTED = """
from sklearn.dummy import DummyRegressor

class Shifted(DummyRegressor):
    def predict(self, x):
        return super().predict(x) + {shift}
"""


def test_a_call_is_the_sweeps_cell(here):
    out = here / "results"
    assert sweep(out, *SMALL, "model=ridge", "regime=inter", "seed=3") == 0
    cohort, regime = bench.load("sim_ppgbp", subjects=20, seed=3), {"name": "inter", "folds": 3}
    swept = leaderboard(out).set_index("target")

    called = bench.evaluate("ridge", cohort, regime=regime, seed=3).scores.set_index("target")
    columns = ["mae", "mae_lo", "mae_hi", "baseline_mae", "r"]
    pd.testing.assert_frame_equal(called[columns], swept.loc[called.index, columns])
    assert bench.evaluate("ridge", cohort, regime=regime, seed=3, log=True).run_id == swept.run_id.iloc[0]
    assert statuses(out) == ["FINISHED"]


def test_an_estimator_predicts_what_scikit_learn_does_on_the_same_folds(cohort):
    tree = DecisionTreeRegressor(max_depth=2)  # scaling does not change it
    expected = cross_val_predict(tree, people()[["width"]], people().dbp, cv=cohort.folds("inter", seed=2))
    predictions = bench.evaluate(tree, cohort, features=["width"], seed=2).predictions.set_index("segment")
    assert predictions.dbp_pred[cohort.table.segment].tolist() == pytest.approx(expected)


def test_without_logging_neither_mlflow_nor_hydra_is_imported_and_no_store_is_made(tmp_path):
    script = """
import sys, bench
cohort = bench.load("sim_ppgbp", subjects=10)
cohort.windows(), cohort.folds("inter"), cohort.features("ppg")
print(bench.compare(bench.evaluate("ridge", cohort), bench.evaluate("mean", cohort)))
print(*sys.modules)
"""
    said = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert {"sklearn", "mlflow", "hydra"} & set(said.stdout.splitlines()[-1].split()) == {"sklearn"}
    assert not list(tmp_path.rglob("mlflow.db"))


def test_a_model_that_recognises_people_is_worse_on_new_ones(here):
    cohort = bench.load(people(subjects=40))
    leaky, honest = (bench.evaluate(KNeighborsRegressor(1), cohort, ["shape"], regime) for regime in ("intra", "inter"))
    sbp = bench.compare(honest, leaky).set_index("target").loc["sbp"]
    errors = [(each.predictions.sbp_pred - each.predictions.sbp_true).abs().mean() for each in (honest, leaky)]
    assert sbp.difference == pytest.approx(errors[0] - errors[1])
    assert 0 < sbp.lo < sbp.difference < sbp.hi
    assert sbp.p_value < 0.05
    assert "(LEAKY)" in repr(leaky)
    assert "(HONEST)" in repr(honest)


def test_on_repeated_hold_outs_the_difference_is_that_of_the_two_maes(cohort):
    a, b = (bench.evaluate(model, cohort, regime={"name": "holdout", "repeats": 4}) for model in ("ridge", "mean"))
    assert a.predictions.segment.value_counts().nunique() > 1
    assert bench.compare(a, b).difference.tolist() == pytest.approx(a.scores.mae - b.scores.mae)


def test_an_ensemble_over_seeds_is_the_mean_of_its_members(cohort):
    cv = cohort.folds("inter")
    ensemble = VotingRegressor([(f"tree{seed}", ExtraTreeRegressor(random_state=seed)) for seed in range(3)])
    expected = cross_val_predict(ensemble, people()[["width"]], people().sbp, cv=cv)
    predictions = bench.evaluate(ensemble, cohort, ["width"]).predictions.set_index("segment")
    assert predictions.sbp_pred[cohort.table.segment].tolist() == pytest.approx(expected)


def test_pipelines_that_differ_in_a_lambda_get_a_row_each(cohort):
    for columns in (lambda x: x[:, :1], lambda x: x[:, :2]):
        bench.evaluate(make_pipeline(FunctionTransformer(columns), Ridge()), cohort, log=True)
    assert bench.leaderboard().variant.nunique() == 2


def test_logging_to_another_store_than_the_folders_own_is_said(cohort, here, monkeypatch, capsys):
    for folder, said in ((here / "results", False), (results(here / "mine"), True)):
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{folder.name}/mlflow.db")
        bench.evaluate("mean", cohort, log=True)
        assert ("MLFLOW_TRACKING_URI is set" in capsys.readouterr().err) is said


def test_results_on_different_cohorts_are_not_compared(cohort):
    other = bench.load(people(subjects=12))
    with pytest.raises(InputError, match="different rows"):
        bench.compare(bench.evaluate("mean", cohort), bench.evaluate("mean", other))


def test_a_regime_is_the_same_by_name_and_as_an_object(cohort):
    named = bench.evaluate("mean", cohort, regime={"name": "inter", "folds": 3}, seed=1).record
    built = bench.evaluate("mean", cohort, regime=BySubject(name="inter", folds=3), seed=1).record
    assert (built.split, built.changes) == (named.split, {"regime.folds": 3})


def test_a_users_regime_is_leaky_if_its_folds_share_subjects(cohort):
    class EveryOtherRow(Regime):
        def splits(self, table):
            return [(np.arange(0, len(table), 2), np.arange(1, len(table), 2))]

    assert bench.evaluate("mean", cohort, regime=EveryOtherRow(name="mine")).record.protocol == "leaky"


def test_objects_get_a_row_for_each_setting_and_a_name_gets_one(cohort):
    def guess(pressure):
        return DummyRegressor(strategy="constant", constant=pressure)

    runs = [bench.evaluate(guess(pressure), cohort, log=True).run_id for pressure in (120, 130, 120)]
    named = [bench.evaluate(guess(pressure), cohort, name="mine", log=True).run_id for pressure in (100, 110)]
    board = bench.leaderboard().query("target == 'sbp'").set_index("run_id")
    assert runs[0] == runs[2]
    assert set(board.index) == {*runs, named[1]}
    assert board.mae[named[1]] == pytest.approx((cohort.table.sbp - 110).abs().mean())
    assert "constant=130" in board.variant[runs[1]]
    assert set(board.source) == {"python"}


def test_a_module_that_is_edited_while_a_notebook_is_open_runs_as_edited(cohort, here, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (here / "conf" / "model").mkdir(parents=True)
    (here / "conf" / "model" / "shifted.yaml").write_text("estimator: {_target_: shifted_model.Shifted}")
    errors = []
    for shift in (0, 20):
        (here / "shifted_model.py").write_text(SHIFTED.format(shift=shift))
        errors.append(bench.evaluate("shifted", cohort).scores.me[0])
    del sys.modules["shifted_model"]
    assert errors[1] - errors[0] == pytest.approx(20)


def test_a_notebook_shows_a_users_names_as_text(cohort):
    html = bench.evaluate("mean", cohort, name="<b>mine</b>")._repr_html_()
    assert "&lt;b&gt;mine" in html
    assert "<table" in html


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"estimator": "rigde"}, "Did you mean ridge"),
        ({"estimator": Ridge}, "not a scikit-learn regressor"),
        ({"estimator": os.getcwd}, "bench.submit"),
        ({"estimator": make_pipeline(FrozenEstimator(Ridge().fit([[0, 0]], [0])))}, "already fitted"),
        ({"cohort": people()}, "what bench.load returns"),
        ({"features": "ppg_ecg"}, "cannot be evaluated"),
        ({"features": ["width", "sbp"]}, "no feature sbp. Choose from width"),
        ({"features": people()}, "features of your own"),
        ({"regime": {"name": "inter", "fold": 3}}, "no setting fold"),
        ({"regime": 5}, "not understood"),
        ({"regime": "record"}, "has no folds"),
        ({"seed": -1}, "whole number"),
        ({"name": " "}, "a name on one line"),
    ],
)
def test_a_slip_in_a_call_is_named(cohort, arguments, said):
    with pytest.raises(InputError, match=said):
        bench.evaluate(**{"estimator": "mean", "cohort": cohort} | arguments)


def test_a_label_in_disguise_is_warned_of_in_the_scores_themselves(here):
    result = bench.evaluate("ridge", bench.load(people(subjects=40).eval("copy = 2 * sbp + 1")))
    assert result.scores.warnings.str.startswith("Some columns look like labels").all()


def test_external_finds_copied_rows_though_one_table_has_a_further_column(here):
    table = people().join(pd.DataFrame(np.random.default_rng(0).normal(size=(60, 4))).add_prefix("x"))
    table.assign(subject="other " + table.subject, z=np.arange(60) % 7).to_csv("source.csv", index=False)
    with pytest.raises(InputError, match="holds the tested recordings"):
        bench.evaluate("ridge", bench.load(table), regime={"name": "external", "source": "source.csv"})
