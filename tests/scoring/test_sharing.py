from dataclasses import dataclass

import numpy as np
import pytest

from bench.data.segments import Inventory
from bench.records import is_warning
from bench.scoring.regime import Regime, from_masks
from tests.cohorts import made_up, regime


@dataclass(frozen=True, kw_only=True)
class Alternating(Regime):
    """A user's regime, which says nothing of whether it leaks."""

    name: str = "inter"
    by: str

    def splits(self, table):
        odd = table[self.by].to_numpy() % 2 == 1
        return from_masks([odd, ~odd])


def judged(chosen, table):
    folds = chosen.draw(table)
    return chosen.leaks(table, folds), " ".join(filter(is_warning, chosen.notes(table, folds, None)))


def test_a_regime_is_judged_by_its_folds_and_not_by_its_name():
    table = made_up()
    assert judged(Alternating(by="group"), table) == (False, "")
    leaks, warnings = judged(Alternating(by="waveform"), table)
    assert leaks
    assert "180 of 180 test segments have their subject in training" in warnings


@pytest.mark.parametrize(("copies", "leaks"), [(1, False), (30, True)])
def test_a_waveform_under_two_ids_is_warned_of_and_many_are_a_leak(copies, leaks):
    table = made_up(subjects=60)
    table.loc[np.arange(copies) * 12, "waveform"] += 6
    found, warnings = judged(Alternating(by="group"), table)
    assert found == leaks
    assert f"{2 * copies} of 360 test segments hold the same signal" in warnings


def test_without_ids_folds_of_neighbouring_records_leak_and_a_narrow_gap_is_warned_of():
    table = made_up(subjects=1000, each=2, ids=False)
    assert judged(Alternating(by="group"), table)[0]
    assert judged(regime("inter"), table) == (False, "")
    leaks, warnings = judged(regime("inter", gap=5), table)
    assert not leaks
    assert "within 100 records of a training record" in warnings


def test_shuffling_subjects_of_one_segment_shares_nobody():
    assert judged(regime("intra"), made_up())[0]
    assert not judged(regime("intra"), made_up().groupby("subject").head(1).reset_index(drop=True))[0]


@pytest.mark.parametrize(
    ("absent", "warned"), [({}, False), ({"partial": True}, True), ({"skipped": {"cap": 9}}, True)]
)
def test_an_official_split_with_segments_missing_is_warned_of(absent, warned):
    table, official = made_up(), regime("official_calfree")
    table["official"] = np.where(table.group < 20, "Train", "CalFree_Test")
    notes = official.notes(table, official.draw(table), Inventory((), (), **absent))
    assert any(is_warning(note) and "partial split" in note for note in notes) == warned
