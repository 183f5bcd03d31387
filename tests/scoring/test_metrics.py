import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn import metrics

from bench.errors import InputError
from bench.scoring.metrics import score
from tests.scoring.simulated import cohort


@pytest.fixture
def table():
    return cohort(np.random.default_rng(0), uneven=True)


def sbp(table, **options):
    return score(table, **options).set_index("target").loc["sbp"]


def test_figures_agree_with_scikit_learn_and_scipy(table):
    true, predicted, row = table.sbp_true, table.sbp_pred, sbp(table)
    expected = {
        "mae": metrics.mean_absolute_error(true, predicted),
        "rmse": metrics.root_mean_squared_error(true, predicted),
        "r2": metrics.r2_score(true, predicted),
        "mape": 100 * metrics.mean_absolute_percentage_error(true, predicted),
        "r": stats.pearsonr(true, predicted).statistic,
        "me": (predicted - true).mean(),
        "sd": stats.tstd(predicted - true),
        "n_segments": len(table),
        "n_subjects": 30,
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("columns", "baseline_mae"),
    [
        ({"sbp_baseline": [100, 100, 100, 100]}, (0 + 10 + 30 + 60) / 4),
        ({"split": ["train", "Training set", "TEST", "test"]}, (25 + 55) / 2),
        ({"split": ["train", "test", "train", "test"], "fold": [0, 0, 1, 1]}, (10 + 30) / 2),
        ({"split": ["train", "train", "val", "test"]}, 55),
        ({"split": ["train", "train", "val", "val"]}, (25 + 55) / 2),
        ({"fold": [0, 0, 1, 1]}, (45 + 35 + 25 + 55) / 4),
        ({}, (25 + 15 + 5 + 35) / 4),
    ],
)
def test_the_baseline_is_the_best_training_mean_that_the_table_gives(columns, baseline_mae):
    true = np.array([100, 110, 130, 160])
    row = sbp(pd.DataFrame({"subject": list("abcd"), "sbp_true": true, "sbp_pred": true + 2} | columns))
    assert (row.baseline_mae, row.mase) == pytest.approx((baseline_mae, 2 / baseline_mae))


def test_training_rows_are_not_scored_and_missing_predictions_are_counted(table):
    table["split"] = np.where(table.fold == 0, "test", "train")
    table.loc[[0, len(table) - 1], "sbp_pred"] = np.nan
    tested = table[table.fold == 0].dropna()
    row = sbp(table)
    assert (row.n_segments, row.n_unscored) == (len(tested), 1)
    assert row.mae == pytest.approx((tested.sbp_pred - tested.sbp_true).abs().mean())


def test_row_order_and_id_type_change_nothing(table):
    shuffled = table.sample(frac=1, random_state=1)
    shuffled["subject"] = pd.Categorical(shuffled.subject, categories=shuffled.subject.unique())
    pd.testing.assert_frame_equal(score(shuffled), score(table), rtol=1e-10)


def test_copying_segments_does_not_narrow_the_interval(table):
    once, tenfold = sbp(table), sbp(pd.concat([table] * 10))
    assert (tenfold.mae_lo, tenfold.mae_hi) == pytest.approx((once.mae_lo, once.mae_hi))


def test_clusters_are_resampled_in_place_of_subjects(table):
    records = table.assign(cluster=table.subject, subject=table.segment)
    assert sbp(records).mae_hi == pytest.approx(sbp(table).mae_hi)


def test_one_subject_or_none_gives_no_interval(table):
    assert np.isnan(sbp(table.assign(subject="a")).mae_lo)
    assert np.isnan(sbp(table.drop(columns="subject")).mase_hi)


def test_a_constant_has_no_correlation_and_a_perfect_model_no_error(table):
    assert np.isnan(sbp(table.assign(sbp_pred=120.1)).r)
    assert sbp(table.assign(sbp_pred=table.sbp_true))[["mae", "mae_hi", "r2"]].tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    ("predicted_changes", "change_r"), [([5, -5, 5, -5], 1), ([-20, 20, -20, 20], -1), ([5, 5, -5, -5], 0)]
)
def test_change_r_sees_only_whether_changes_from_the_calibration_are_followed(predicted_changes, change_r):
    calibration = np.array([100, 100, 170, 170])
    rows = {
        "subject": list("aabb"),
        "sbp_baseline": calibration,
        "sbp_true": calibration + np.array([10, -10, 10, -10]),
    }
    row = sbp(pd.DataFrame(rows | {"sbp_pred": calibration + predicted_changes}))
    assert row.change_r == pytest.approx(change_r)
    assert row.r > 0.6


def test_a_segment_that_is_tested_in_every_repeat_counts_once_even_without_an_id(table):
    draws = pd.concat(table.drop(columns="segment").assign(repeat=repeat) for repeat in range(3))
    assert sbp(draws).n_segments == len(table)


def test_few_subjects_and_doubtful_ids_are_warned_of(table):
    assert sbp(table).warnings == ""
    assert "29 subjects, and may be too narrow" in sbp(table[table.subject != "s0"]).warnings
    assert "ids are assumed" in sbp(table, subject_ids="assumed").warnings
    assert "ids are unknown" in sbp(table.drop(columns="subject")).warnings


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table.drop(columns="sbp_pred"), "needs sbp_true and sbp_pred"),
        (lambda table: table.assign(split="train"), "no test row"),
        (lambda table: table.iloc[:0], "no test row"),
        (lambda table: table.assign(split="banana"), "'banana'"),
        (lambda table: table.assign(sbp_pred="high"), "sbp_pred must hold numbers"),
    ],
)
def test_an_unusable_table_is_refused_with_its_cause(table, change, message):
    with pytest.raises(InputError, match=message):
        score(change(table))
