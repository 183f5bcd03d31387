import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bench.errors import InputError
from bench.scoring.splits import BySubject, NoSplitError
from tests.cohorts import made_up, regime


def shared(table, column, split):
    train, test = split
    return set(table[column].iloc[train]) & set(table[column].iloc[test])


@given(st.integers(2, 40), st.integers(2, 8), st.integers(0, 1000))
def test_inter_tests_every_row_once_and_no_subject_is_on_both_sides(subjects, folds, seed):
    table = made_up(subjects)
    splits = BySubject(name="inter", folds=folds, seed=seed).splits(table)
    assert sorted(np.concatenate([test for _, test in splits])) == list(range(len(table)))
    assert len(splits) == min(folds, subjects)
    assert not any(shared(table, "subject", split) for split in splits)


def test_intra_shares_subjects_and_records_while_record_shares_only_subjects():
    table = made_up()
    assert all(shared(table, "record", split) for split in regime("intra").splits(table))
    for split in regime("record").splits(table):
        assert shared(table, "subject", split)
        assert not shared(table, "record", split)


def test_without_ids_test_blocks_are_contiguous_with_a_gap_of_100_records():
    table = made_up(1000, each=2, ids=False)
    for fold, (train, test) in enumerate(regime("inter").splits(table)):
        low, high = 200 * fold, 200 * fold + 199
        assert set(table.position.iloc[test]) == set(range(low, high + 1))
        assert set(table.position.iloc[train]) == set(range(1000)) - set(range(low - 100, high + 101))


def test_without_ids_a_distant_copy_of_a_tested_record_is_not_trained_on():
    table = made_up(1000, each=2, ids=False)
    table.loc[table.position == 900, "group"] = 3
    train, _ = regime("inter").splits(table)[0]
    assert {899, 901} <= set(table.position.iloc[train])
    assert 900 not in set(table.position.iloc[train])


def test_too_few_records_for_the_gap_is_explained():
    with pytest.raises(NoSplitError, match=r"regime\.gap"):
        regime("inter").splits(made_up(60, each=2, ids=False))


def test_the_holdout_divides_subjects_60_20_20():
    table, holdout = made_up(100), regime("holdout")
    [(train, test)] = holdout.splits(table)
    training = table.iloc[train]
    [(fit, validation)] = holdout.inner(training)
    parts = training.subject.iloc[fit], training.subject.iloc[validation], table.subject.iloc[test]
    assert [part.nunique() for part in parts] == [60, 20, 20]


@pytest.mark.parametrize("name", ["inter", "calibrated", "external", "official_calfree"])
def test_the_inner_splits_of_honest_regimes_keep_subjects_apart(name):
    table = made_up()
    inner = regime(name).inner(table)
    assert len(inner) == 3
    assert not any(shared(table, "subject", split) for split in inner)


def test_an_official_split_uses_its_two_subsets_and_no_other():
    table = made_up(4, each=2).assign(official=["Train", "CalBased_Test"] * 2 + ["CalFree_Test"] * 2 + ["AAMI_Cal"] * 2)
    assert [list(rows) for rows in regime("official_calbased").splits(table)[0]] == [[0, 2], [1, 3]]
    assert [list(rows) for rows in regime("official_calfree").splits(table)[0]] == [[0, 2], [4, 5]]
    assert (regime("official_calbased").leaky, regime("official_calfree").leaky) == (True, False)
    with pytest.raises(NoSplitError, match="AAMI_Test"):
        regime("official_aami").splits(table)


def test_the_seed_decides_the_folds():
    first, again, other = (list(regime("inter", seed=seed).splits(made_up())[0][1]) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("change", [{"folds": 1}, {"folds": "five"}, {"gap": -1}, {"test_share": 20}])
def test_an_impossible_setting_is_named(change):
    with pytest.raises(InputError, match=f"regime.{next(iter(change))}"):
        regime("inter", **change)


def test_each_repeat_tests_every_row_on_other_folds_and_the_first_is_the_usual_split():
    table = made_up()
    folds = regime("inter", repeats=3).draw(table)
    assert [fold.repeat for fold in folds] == [0] * 5 + [1] * 5 + [2] * 5
    assert np.bincount(np.concatenate([fold.test for fold in folds])).tolist() == [3] * len(table)
    assert len({tuple(fold.test) for fold in folds}) == 15
    assert [list(fold.test) for fold in folds[:5]] == [list(test) for _, test in regime("inter").splits(table)]


def test_without_ids_a_repeat_moves_the_blocks_and_keeps_the_gap():
    table = made_up(1000, each=2, ids=False)
    second = [fold for fold in regime("inter", repeats=2).draw(table) if fold.repeat == 1]
    assert set(table.position.iloc[second[0].test]) == {*range(100), *range(900, 1000)}
    assert set(table.position.iloc[second[0].train]) == set(range(200, 800))


def test_folds_that_can_be_drawn_in_one_way_show_no_spread_and_say_so():
    table, leave_one_out = made_up(5), regime("inter", repeats=4)
    folds = leave_one_out.draw(table)
    assert {fold.repeat for fold in folds} == {0}
    assert "only 1 way" in leave_one_out.notes(table, folds, None)[0]
