import dataclasses
from collections import Counter

import pandas as pd
import pytest

from bench.report import error_cache
from bench.report.comparisons import compare, with_verdicts
from bench.report.grouping import cohorts
from bench.report.leaderboard import leaderboard
from bench.report.rankings import ladder_table
from bench.scoring.comparison import paired
from tests.report.runs import run, sweep


def verdicts(runs, regime="inter"):
    grouped = cohorts(runs)
    board = with_verdicts(leaderboard(runs), grouped, compare(grouped))
    return board[(board["target"] == "sbp") & (board["regime"] == regime)].set_index(["model", "features"])


def test_the_leakage_effect_is_inter_minus_and_over_intra():
    leaky, honest = run("rf", "intra", 8), run("rf", "inter", 12)
    effects = compare(cohorts([leaky, honest, run("rf", "record", 10)])).effects().set_index("target")
    assert effects["difference"].to_dict() == pytest.approx({"sbp": 4, "dbp": 2})
    assert effects["ratio"].tolist() == pytest.approx([1.5, 1.5])
    assert set(zip(effects["run_id"], effects["intra_run_id"], strict=True)) == {(honest.run_id, leaky.run_id)}
    assert 0 < effects.loc["sbp", "difference_lo"] < 4 < effects.loc["sbp", "difference_hi"]


@pytest.mark.parametrize(
    "other", [{"seed": 1}, {"changes": {"model.a": 1}}, {"peek": True}, {"tuning": "optuna"}, {"dataset": "b"}], ids=str
)
def test_runs_that_differ_in_more_than_the_regime_have_no_leakage_effect(other):
    assert compare(cohorts([run("rf", "intra", 8, **other), run("rf", "inter", 12)])).effects().empty


def test_the_leaderboard_says_which_differences_are_noise():
    board = verdicts(sweep())
    assert board["vs_best"].to_dict() == {
        ("ridge", "ppg"): "best",
        ("lightgbm", "ppg_ecg"): "within noise",
        ("lightgbm", "ppg"): "worse",
        ("mean", "ppg"): "worse",
        ("rf", "demo"): "worse",
    }
    assert board.loc[[("ridge", "ppg"), ("mean", "ppg"), ("rf", "demo")], "vs_guess"].tolist() == [
        "better",
        "same",
        "worse",
    ]
    assert board.loc[("rf", "demo"), "leakage_difference"] == pytest.approx(18)


def test_a_run_is_worse_than_a_best_that_only_adds_an_input():
    board = verdicts([run("rf", "inter", 8, features="ppg_ecg"), run("rf", "inter", 16)])
    assert board["vs_best"].tolist() == ["best", "worse"]


def test_models_and_feature_groups_are_each_paired_once_and_corrected_together():
    runs = [
        run(m, "inter", 13 + len(m + f) / 4, features=f) for m in ("rf", "svr", "ridge") for f in ("ppg", "ppg_ecg")
    ]
    tests = compare(cohorts(runs)).frame().query("target == 'sbp' and question != 'guess'")
    assert Counter(tests["question"]) == {"model": 6, "features": 3, "best": 2}
    strongest = tests.loc[tests["p_value"].idxmin()]
    assert strongest["p_holm"] == pytest.approx(11 * strongest["p_value"])


def test_tests_grow_with_the_runs_and_not_with_their_square():
    runs = [run(f"model{index}", "inter", 13 + index / 10, subjects=8) for index in range(30)]
    assert Counter(compare(cohorts(runs)).frame().query("target == 'sbp'")["question"]) == {"guess": 30, "model": 29}


def test_a_calibrated_run_is_tested_against_its_calibration_reading():
    board = verdicts([run("ridge", "calibrated", 9), run("mean", "inter", None)], "calibrated")
    assert board["vs_guess"].tolist() == ["worse"]


def test_one_person_or_lost_predictions_give_not_tested_and_never_noise():
    one_person = verdicts([run("ridge", "holdout", 3, subjects=2)], "holdout")
    assert one_person[["vs_guess", "vs_control"]].to_numpy().tolist() == [["not tested", "not tested"]]
    lost = dataclasses.replace(run("rf", "inter", 15), table={}.get)
    assert verdicts([run("ridge", "inter", 13), lost])["vs_best"].tolist() == ["best", "not tested"]


def test_a_cache_too_small_for_the_cohort_changes_no_result(monkeypatch):
    grouped = cohorts(sweep())
    roomy = compare(grouped).frame()
    monkeypatch.setattr(error_cache, "MAX_ERRORS", 1)
    pd.testing.assert_frame_equal(compare(grouped).frame(), roomy)


def test_runs_are_paired_segment_by_segment_whatever_their_row_order_and_gaps():
    leaky, honest = run("rf", "intra", 8), run("rf", "inter", 12)
    shuffled = leaky.table("predictions").sample(frac=0.9, random_state=0)
    shuffled.loc[shuffled.index[:5], "sbp_pred"] = float("nan")
    effect = (
        compare(cohorts([honest, dataclasses.replace(leaky, table={"predictions": shuffled}.get)])).effects().iloc[0]
    )
    both = honest.table("predictions").merge(shuffled.dropna(), on=["segment", "sbp_true"])
    gaps = (both["sbp_pred_x"] - both["sbp_true"]).abs() - (both["sbp_pred_y"] - both["sbp_true"]).abs()
    assert effect["difference"] == pytest.approx(gaps.mean())
    assert effect["difference_lo"] == pytest.approx(paired(honest.table("predictions"), shuffled, "sbp").difference_lo)


def test_a_verdict_that_only_the_correction_makes_noise_says_so():
    pairs = [(f"model{step}", 13 + step / 20) for step in range(30)]
    runs = [run(name, regime, mae) for name, honest in pairs for regime, mae in (("intra", 12.5), ("inter", honest))]
    tests = compare(cohorts(runs))
    effects = tests.frame().query("question == 'leakage' and verdict == 'within noise'")
    excludes_zero = effects.difference_lo > 0
    assert 0 < excludes_zero.sum() < len(effects)
    assert effects.remark.str.contains("after Holm's correction for 30 tests").equals(excludes_zero)
    shown = [str(row[-1]) for target in ("sbp", "dbp") for row in ladder_table(cohorts(runs)[0], target, tests).rows]
    assert shown.count("within noise after correction") == excludes_zero.sum()
