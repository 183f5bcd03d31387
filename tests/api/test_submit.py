import json

import numpy as np
import pandas as pd
import pytest

import bench
from bench.cli import main
from bench.errors import InputError
from tests.api.tables import off_by, people
from tests.sweep.harness import leaderboard, statuses

TABLE = ["dataset=table", "dataset.path=people.csv", "workers=1"]


def with_folds(predictions, folds):
    return pd.concat(predictions.iloc[test].assign(fold=number) for number, (_, test) in enumerate(folds))


def test_a_cells_own_predictions_get_its_scores_and_evidence_and_rank_beside_it(cohort, here):
    cell = bench.evaluate("ridge", cohort, log=True)
    submitted = bench.submit(cell.predictions.sample(frac=1, random_state=0), cohort, name="copy")
    pd.testing.assert_frame_equal(submitted.scores, cell.scores)
    assert submitted.record.evidence == cell.record.evidence
    board = bench.leaderboard().query("target == 'sbp'").set_index("model")
    assert board.source.to_dict() == {"ridge": "python", "copy": "submitted"}
    assert board.split.nunique() == 1
    assert "its training was not seen" in (here / "results" / "report.html").read_text()


def test_submitting_a_name_again_replaces_its_row_and_deletes_nothing(cohort, here):
    for error in (2, 7):
        bench.submit(off_by(cohort, error, -3), cohort, name="mine")
    assert bench.leaderboard().set_index("target").me.to_dict() == pytest.approx({"sbp": 7, "dbp": -3})
    assert statuses(here / "results") == ["FINISHED", "FINISHED"]


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda rows: rows[7:], "60 test rows once each: 7 missing"),
        (lambda rows: rows.assign(dbp_pred=rows.dbp_pred[2:]), ": 2 missing"),
        (lambda rows: pd.concat([rows, rows[:3]]), ": 3 doubled"),
        (lambda rows: pd.concat([rows, rows[:4].assign(segment=list("abcd"))]), ": 4 extra"),
        (lambda rows: pd.concat([rows[1:], rows[5:7], rows[:1].assign(segment="x")]), "1 missing.*1 extra.*2 doubled"),
        (lambda rows: rows.drop(columns="dbp_pred"), "needs segment, sbp_pred and dbp_pred"),
        (lambda rows: rows.assign(sbp_true=people().sbp[::-1].to_numpy()), "reference SBP is not the cohort's"),
        (lambda rows: rows.assign(fold=np.arange(len(rows)) % 5), "fold column is not this split's"),
        (lambda rows: rows.to_numpy(), "Give a DataFrame or a file"),
    ],
)
def test_a_submission_that_is_not_of_these_rows_is_refused_and_not_stored(cohort, here, spoil, said):
    with pytest.raises(InputError, match=said):
        bench.submit(spoil(off_by(cohort, 1, 1)), cohort, name="mine")
    assert statuses(here / "results") == []


def test_a_hold_outs_training_rows_are_extra(cohort):
    with pytest.raises(InputError, match="12 test rows once each: 48 extra"):
        bench.submit(off_by(cohort, 1, 1), cohort, name="mine", regime="holdout")


def test_folds_may_have_other_names(cohort):
    rows = with_folds(off_by(cohort, 4, 1), cohort.folds("inter"))
    assert bench.submit(rows.assign(fold=5 - rows.fold), cohort, name="mine").scores.mae[0] == pytest.approx(4)


def test_repeated_folds_need_every_draw_and_give_their_spread(cohort):
    regime = {"name": "inter", "repeats": 2}
    rows = with_folds(off_by(cohort, 2, 1), cohort.folds(regime))
    rows["sbp_pred"] += np.where(rows.fold >= 5, 4, 0)
    with pytest.raises(InputError, match="60 missing"):
        bench.submit(rows[rows.fold < 5], cohort, name="mine", regime=regime)
    sbp = bench.submit(rows, cohort, name="mine", regime=regime).scores.iloc[0]
    assert [sbp.mae, sbp.mae_repeat_min, sbp.mae_repeat_max, sbp.mae_repeat_sd] == pytest.approx([4, 2, 6, 8**0.5])
    assert (sbp.repeats, sbp.n_segments) == (2, 60)


def test_calibration_removes_an_offset_only_if_its_rows_are_predicted(cohort):
    rows, later = off_by(cohort, 9, 9), cohort.table.time > 0
    assert bench.submit(rows, cohort, name="raw", regime="calibrated").scores.mae[0] == pytest.approx(0)
    assert bench.submit(rows[later], cohort, name="done", regime="calibrated").scores.mae[0] == pytest.approx(9)


def test_an_export_holds_the_cohorts_rows_folds_and_windows(here):
    settings = ["dataset=sim_uci", "dataset.subjects=30", "regime=inter", "regime.gap=2", "features=ppg", "workers=1"]
    assert main(["export", *settings, "-o", "exported"]) == 0
    cohort = bench.load("sim_uci", subjects=30)
    segments, folds, features = (pd.read_csv(f"exported/{name}.csv") for name in ("segments", "folds", "features"))
    assert segments.segment.tolist() == features.segment.tolist() == cohort.table.segment.tolist()
    assert segments.simulated.all()
    pd.testing.assert_frame_equal(features.drop(columns="segment"), cohort.features("ppg"), check_dtype=False)
    np.testing.assert_array_equal(np.load("exported/windows.npy"), cohort.windows(("ppg", "ecg")))
    listed = folds.groupby(["fold", "split"]).segment.agg(list)
    for number, (train, test) in enumerate(cohort.folds({"name": "inter", "gap": 2})):
        assert listed[number].to_dict() == {
            "train": list(segments.segment[train]),
            "test": list(segments.segment[test]),
        }


@pytest.mark.parametrize("ids", ["007", "1.0", "=A", "é ü,"], ids=["zeros", "decimal", "formula", "comma"])
def test_odd_ids_survive_the_way_from_export_to_submit(here, ids):
    people().assign(segment=[f"{ids}{row}" for row in range(60)]).to_csv("people.csv", index=False)
    assert main(["export", *TABLE, "-o", "exported"]) == 0
    rows = pd.read_csv("exported/segments.csv", dtype={"segment": "str"})
    rows.assign(sbp_pred=rows.sbp + 3, dbp_pred=rows.dbp)[["segment", "sbp_pred", "dbp_pred"]].to_csv("mine.csv")
    assert main(["submit", "mine.csv", "--name", "mine", *TABLE]) == 0
    assert leaderboard(here / "results").set_index("target").mae.to_dict() == pytest.approx({"sbp": 3, "dbp": 0})


@pytest.mark.parametrize("folder", [".", "exported"])
def test_predictions_beside_an_export_of_leaky_folds_are_warned_of(here, capsys, folder):
    people().to_csv("people.csv", index=False)
    off_by(bench.load("people.csv"), 1, 1).to_csv("mine.csv", index=False)
    for regime, leaky in (("inter", False), ("intra", True)):
        assert main(["export", *TABLE, f"regime={regime}", "-o", folder]) == 0
        assert json.loads((here / folder / "export.json").read_text())["leaky"] is leaky
        assert main(["submit", "mine.csv", "--name", "mine", *TABLE, "regime=inter"]) == 0
        assert ("beside an export of other folds" in capsys.readouterr().out) is leaky


def test_an_export_replaces_only_an_export(here, capsys):
    people().to_csv("people.csv", index=False)
    assert [main(["export", *TABLE, "-o", "exported"]) for _ in range(2)] == [0, 0]
    (here / "folds.csv").write_text("my own folds")
    assert main(["export", *TABLE, "-o", "."]) == 2
    assert "not from an export" in capsys.readouterr().err
    assert (here / "folds.csv").read_text() == "my own folds"


@pytest.mark.parametrize(
    ("arguments", "said"),
    [([], "Name the dataset"), ([*TABLE, "model=rf"], "model has no effect"), ([*TABLE, "regime=intra,inter"], "one")],
)
def test_export_drops_no_setting(here, capsys, arguments, said):
    people().to_csv("people.csv", index=False)
    assert main(["export", *arguments, "-o", "exported"]) == 2
    assert said in capsys.readouterr().err
