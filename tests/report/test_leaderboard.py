import dataclasses
import math
import random

import pandas as pd
import pytest

from bench.records import Run
from bench.report.leaderboard import leaderboard
from tests.report.runs import run, summary, sweep

PUBLIC = "dataset features model regime target mae mae_lo mae_hi mase me sd rmse r n_segments n_subjects run_id"


def systolic(runs):
    board = leaderboard(runs)
    return board[board["target"] == "sbp"].set_index("run_id")


def test_the_public_columns_come_first_even_with_no_run():
    assert list(leaderboard([]).columns[:16]) == PUBLIC.split()
    assert list(leaderboard([run("ridge", "inter", 13)]).columns[:16]) == PUBLIC.split()


def test_a_row_per_run_and_target_is_made_without_reading_any_table():
    runs = [dataclasses.replace(each, table=pytest.fail) for each in sweep()]
    board = leaderboard(runs).set_index(["features", "model", "regime", "target"]).sort_index()
    assert len(board) == 2 * len(runs)
    assert board.loc[("ppg", "lightgbm", "inter"), "mae"].to_dict() == pytest.approx({"sbp": 16, "dbp": 8})
    leaky, honest = (board.loc[("ppg", "lightgbm", regime, "dbp")] for regime in ("intra", "inter"))
    assert (leaky.subject_overlap, honest.subject_overlap) == (1, 0)
    assert leaky.memory_mae < honest.memory_mae == pytest.approx(honest.baseline_mae)


def test_real_comes_before_simulated_and_honest_before_leaky_whatever_the_order_of_runs():
    runs = [*sweep("sim_a"), *sweep("ward"), run("ridge", "calibrated", 4)]
    board = leaderboard(runs)
    blocks = board[["simulated", "protocol"]].drop_duplicates().to_numpy().tolist()
    assert blocks == [[False, "honest"], [False, "calibrated"], [False, "leaky"], [True, "honest"], [True, "leaky"]]
    random.Random(0).shuffle(runs)
    pd.testing.assert_frame_equal(leaderboard(runs), board)


@pytest.mark.parametrize(
    "apart",
    [{"peek": True}, {"split": "other"}, {"trained_on": "uci"}, {"dataset": "sim_ward"}, {"cohort": summary("b", 60)}],
    ids=lambda apart: next(iter(apart)),
)
def test_a_run_on_other_data_or_folds_never_outranks_one_it_cannot_be_compared_with(apart):
    runs = [run("ridge", "inter", 13), run("rf", "inter", 14, seed=1), run("svr", "inter", 5, **apart)]
    assert systolic(runs).loc[[each.run_id for each in runs], "rank"].tolist() == [1, 2, 1]


def test_a_peek_is_leaky_under_any_regime():
    peeked = run("ridge", "inter", 13, peek=True)
    unmarked = dataclasses.replace(peeked, record=dataclasses.replace(peeked.record, leaky=False))
    assert systolic([unmarked])[["protocol", "leaky"]].to_numpy().tolist() == [["leaky", True]]


def test_equal_errors_share_a_rank_and_a_missing_error_has_none():
    broken = run("svr", "inter", 1).record
    broken.scores["sbp"]["mae"] = math.nan
    means = [run("mean", "inter", None, features=features) for features in ("ppg", "demo")]
    runs = [Run("broken", broken, {}.get), *means, run("ridge", "inter", 13), run("rf", "inter", 30)]
    assert systolic(runs)["rank"].tolist() == [1, 2, 2, 4, pd.NA]
