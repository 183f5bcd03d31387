import numpy as np
import pandas as pd
import pytest

import bench
from bench.errors import InputError
from bench.scoring.given import Given
from tests.cohorts import made_up

TABLE = made_up(subjects=6, each=4)


@pytest.fixture
def given(tmp_path):
    def regime(rows, **settings):
        pd.DataFrame(rows).to_csv(tmp_path / "folds.csv", index=False)
        return Given(file=tmp_path / "folds.csv", **settings)

    return regime


def sides(folds):
    """Each fold's training and test subjects, by number."""
    return [tuple("".join(map(str, TABLE.group[rows].unique())) for rows in (f.train, f.test)) for f in folds]


def test_folds_of_subjects_are_followed_and_honest(given):
    regime = given({"subject": ["s0", "s1", "s2", "s3", "s4", "nobody"], "fold": [2, 10, 2, 10, -1, 2]})
    folds = regime.draw(TABLE)
    assert sides(folds) == [("134", "02"), ("024", "13")]
    assert not regime.leaks(TABLE, folds)
    notes = " ".join(regime.notes(TABLE, folds, None))
    assert "1 of the 6 subjects in folds.csv are not in the cohort" in notes
    assert "4 of the cohort's 24 segments have no fold" in notes


@pytest.mark.parametrize("names", [("1", "2.0", "2"), ("a", "b", "b")])
def test_a_fold_that_is_marked_as_missing_is_no_fold(given, names):
    regime = given({"subject": TABLE.subject.unique(), "fold": [*names, "NA", "#N/A", names[0]]})
    assert sides(regime.draw(TABLE)) == [("12", "05"), ("05", "12")]


def test_one_segment_on_the_wrong_side_makes_the_folds_leaky(given):
    regime = given({"segment": TABLE.segment, "fold": (TABLE.index >= 13).astype(int)})
    folds = regime.draw(TABLE)
    assert regime.leaks(TABLE, folds)
    assert "4 of 24 test segments have their subject in training" in " ".join(regime.notes(TABLE, folds, None))


def test_inner_splits_keep_subjects_whole_when_the_given_folds_do(given):
    fold = given({"subject": TABLE.subject, "fold": TABLE.group % 3}).draw(TABLE)[0]
    training = TABLE.iloc[fold.train]
    for train, validation in fold.validation.inner(training):
        assert set(training.subject.iloc[train]).isdisjoint(training.subject.iloc[validation])


def test_a_hold_out_trains_on_its_validation_rows_too(given):
    regime = given({"subject": TABLE.subject.unique(), "split": ["train", "train", "val", "Test", "test", "train"]})
    assert sides(regime.draw(TABLE)) == [("0125", "34")]


def test_folds_that_only_divide_the_training_rows_leave_a_hold_out(given):
    rows = {"subject": TABLE.subject.unique(), "split": ["train"] * 4 + ["test"] * 2, "fold": [0, 0, 1, 1, "", ""]}
    assert sides(given(rows).draw(TABLE)) == [("0123", "45")]


def test_repeated_folds_are_told_apart(given):
    rows = {"subject": [*TABLE.subject.unique()] * 2, "repeat": [0] * 6 + [1] * 6, "fold": list("000111" + "010101")}
    folds = given(rows).draw(TABLE)
    assert [test for _, test in sides(folds)] == ["012", "345", "024", "135"]
    assert [fold.repeat for fold in folds] == [0, 0, 1, 1]


@pytest.mark.parametrize(("first_tested", "leaky"), [(12, True), (13, False)])
def test_without_ids_a_neighbour_in_training_is_a_leak(given, first_tested, leaky):
    table = made_up(subjects=20, each=2, ids=False)
    side = np.select([table.position < 10, table.position >= first_tested], ["train", "test"], "")
    regime = given(table[["record"]].assign(split=side)[side != ""], gap=3)
    assert regime.leaks(table, regime.draw(table)) is leaky


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ({"subject": ["s0", "s1"], "age": [50, 60]}, "needs `subject` or `segment`, and `fold`"),
        ({"subject": ["a", "b"], "fold": [0, 1]}, "names no subject of this cohort"),
        ({"subject": ["s0", "s0", "s1"], "fold": [0, 1, 1]}, "puts s0 in several folds"),
        ({"subject": ["s0", "s1", "s2"], "fold": [0, 1, "l"]}, "row 4: 'l' is not a number"),
        ({"subject": ["s0", "s1", "s2"], "split": [0, 0, 1]}, "two folds, or a hold-out"),
        ({"subject": ["s0", "s0"], "segment": ["a", "b"], "split": ["train", "test"]}, "s0 in both training and test"),
        ({"subject": ["s0", "s1"], "fold": [0, 0]}, "nothing to train on"),
        ({"subject": ["s0", "s1", "s2"], "split": ["train", "test", "tset"]}, "is not train, validation or test"),
    ],
)
def test_a_file_that_settles_no_folds_is_refused_by_name(given, rows, said):
    with pytest.raises(InputError, match=f"folds.csv.*{said}"):
        given(rows).draw(TABLE)


def test_bp_benchmarks_folds_are_honest_and_give_its_mean_predictor(samples, tmp_path):
    """bp-benchmark publishes 16.38/8.85 for guessing the mean on these folds."""
    regime = {"name": "given", "file": samples / "bp_benchmark_folds.csv"}
    result = bench.evaluate("mean", bench.load("ppgbp", samples, tmp_path), regime=regime)
    assert result.record.protocol == "honest"
    assert result.predictions.record.nunique() >= 610
    assert result.scores.mae.tolist() == pytest.approx([16.38, 8.85], abs=0.1)
