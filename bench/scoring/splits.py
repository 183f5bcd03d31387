"""The regimes that draw their own folds. In the diagrams a letter is a subject, and capitals are tested."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import pandas as pd

from bench.data.segments import Inventory
from bench.records import warning
from bench.scoring.calibration import calibrate, calibration_rows, follow_ups
from bench.scoring.control import calibrated_control
from bench.scoring.regime import Fold, NoSplitError, Regime, from_masks, require_count
from bench.scoring.sharing import NEIGHBOUR_RECORDS, ids_unknown
from bench.types import Array, Index, Mask, Split


@dataclass(frozen=True, kw_only=True)
class Shuffled(Regime):
    """Segments or records go to folds at random:  aAaa bbBb Cccc"""

    unit: str = "segment"

    @property
    def leaky(self) -> bool:
        return True

    def leaks(self, table: pd.DataFrame, folds: list[Fold]) -> bool:
        """Where each subject has one segment, shuffling shares nobody."""
        return self.sharing(table, folds).leaks

    def splits(self, table: pd.DataFrame) -> list[Split]:
        if self.unit == "record" and not ids_unknown(table) and table.record.nunique() == table.subject.nunique():
            raise NoSplitError("every subject has one record, so it would repeat `inter`")
        return from_masks(self._test_masks(self._shuffled_rank(table[self.unit]), f"{self.unit}s"))


@dataclass(frozen=True, kw_only=True)
class BySubject(Regime):
    """Whole subjects go to folds:  aaaa BBBB cccc

    Without ids, neighbouring records are often one person, so a test block is contiguous and has a gap on each side,
    and records that share a waveform with it are left out too:  rrrr..RRRR..rr.r
    Blocks cannot be shuffled, so each repeat moves their edges instead, and one block then wraps round the end.
    """

    gap: int = NEIGHBOUR_RECORDS
    shift: float = 0.0  # how far the blocks' edges are moved, as a share of the distance at which they would recur

    by_subject: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("gap", self.gap, least=0)

    def splits(self, table: pd.DataFrame) -> list[Split]:
        if not ids_unknown(table):
            return from_masks(self._test_masks(self._shuffled_rank(table.group), "unrelated subjects"))
        position, group = table.position.to_numpy(), table.group.to_numpy()
        rank, records = pd.factorize(position, sort=True)
        period = len(records) if self.test_share else len(records) / self.folds
        moved = rank + round(self.shift * period)
        splits = []
        for test in self._test_masks(moved % len(records), "records"):
            train = ~np.isin(group, group[test])
            for block in (position[test & (moved < len(records))], position[test & (moved >= len(records))]):
                if len(block):
                    train &= (position < block.min() - self.gap) | (position > block.max() + self.gap)
            if not train.any():
                raise NoSplitError(
                    f"a gap of {self.gap} records beside each test block leaves nothing to train on; "
                    "use more records, or a smaller regime.gap"
                )
            splits.append((np.flatnonzero(train), np.flatnonzero(test)))
        return splits

    def _for_repeat(self, repeat: int) -> Regime:
        return replace(self, seed=self.seed + repeat, shift=self.shift + repeat / self.repeats)


@dataclass(frozen=True, kw_only=True)
class Calibrated(BySubject):
    """As `BySubject`; the first readings of a test subject then correct its predictions:  aaaa bBBB cccc"""

    readings: int = 1

    calibrated: ClassVar[bool] = True
    by_subject: ClassVar[bool] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("readings", self.readings, least=1)

    def obstacle(self, inventory: Inventory) -> str:
        return "" if "time" in inventory.provides else "its segments have no order in time"

    def draw(self, table: pd.DataFrame) -> list[Fold]:
        if not calibration_rows(table, self.readings)[1].any():
            raise NoSplitError(f"no subject has more than {self.readings} reading(s) in time order")
        return super().draw(table)

    def corrected(self, table: pd.DataFrame, fold: Fold, target: str, predicted: Array) -> tuple[Array, Array]:
        tested = table.iloc[fold.test]
        return calibrate(tested.subject, fold.calibrating, tested[target].to_numpy(), predicted)

    def control(self, table: pd.DataFrame, fold: Fold, target: str) -> Array:
        training = table.iloc[fold.train]
        calibrating, later = calibration_rows(training, self.readings)
        tested = follow_ups(table.iloc[fold.test], fold.calibrating, target)
        return calibrated_control(follow_ups(training, calibrating, target).at(later), tested)[1]

    def _roles(self, table: pd.DataFrame, test: Index) -> tuple[Mask, Mask]:
        return calibration_rows(table.iloc[test], self.readings)


@dataclass(frozen=True, kw_only=True)
class External(BySubject):
    """All of one dataset trains and all of another tests. The column `foreign` marks the first:  aaaa bbbb | XXXX"""

    source: str | None = None

    by_subject: ClassVar[bool] = False

    def splits(self, table: pd.DataFrame) -> list[Split]:
        if "foreign" not in table:
            raise NoSplitError("it trains on all of another dataset, and tests on all of this one")
        return from_masks([~table.foreign.to_numpy()])

    def _inner_regime(self) -> Regime:
        return BySubject(name=self.name, folds=self.inner_folds, gap=self.gap, seed=self.seed)


@dataclass(frozen=True, kw_only=True)
class Official(Regime):
    """PulseDB's training subset against one of its test subsets."""

    test: str

    @property
    def leaky(self) -> bool:
        return self.test == "CalBased_Test"

    def obstacle(self, inventory: Inventory) -> str:
        present = {"Train", self.test} <= set(inventory.official)
        return "" if present else f"it needs PulseDB's Train and {self.test} subsets"

    def notes(self, table: pd.DataFrame, folds: list[Fold], inventory: Inventory) -> list[str]:
        notes = super().notes(table, folds, inventory)
        if inventory.partial or inventory.skipped:
            notes.append(
                warning("A partial split: some segments of the official subsets were absent or left out by the caps.")
            )
        return notes

    def splits(self, table: pd.DataFrame) -> list[Split]:
        train, test = (np.flatnonzero(table.official == subset) for subset in ("Train", self.test))
        if not (len(train) and len(test)):
            raise NoSplitError(f"it needs segments of PulseDB's Train and {self.test} subsets")
        return [(train, test)]

    def _inner_regime(self) -> Regime:
        return (Shuffled if self.leaky else BySubject)(name=self.name, folds=self.inner_folds, seed=self.seed)
