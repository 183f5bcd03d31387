"""The regime that takes its folds from a file, such as a paper's, and measures whether they leak."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from bench.data.segments import Inventory
from bench.errors import InputError
from bench.scoring.fold_files import FoldFile
from bench.scoring.regime import Fold, Regime, require_count, shared_share
from bench.scoring.splits import BySubject, Shuffled, ids_unknown
from bench.types import Split


@dataclass(frozen=True, kw_only=True)
class Given(Regime):
    """Folds from a table of `subject` or `segment`, and `fold`. Segments that it does not list are left out."""

    name: str = "given"
    file: str | Path | None = None
    gap: int = 100

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("gap", self.gap, least=0)
        if not self.file:
            raise InputError(
                "regime=given needs its folds. Add regime.file=FILE: a table of subject or segment, and fold."
            )
        if self.test_share is not None or (self.folds, self.repeats) != (Regime.folds, Regime.repeats):
            raise InputError(f"{self.file} decides the folds. Leave out regime.folds, test_share and repeats.")

    def splits(self, table: pd.DataFrame) -> list[Split]:
        return self._content.splits(table)

    def draw(self, table: pd.DataFrame) -> list[Fold]:
        folds, tested, repeat = [], np.zeros(len(table), dtype=bool), 0
        for fold in super().draw(table):
            if tested[fold.test].any():  # a segment's second test starts another draw
                tested[:], repeat = False, repeat + 1
            tested[fold.test] = True
            folds.append(replace(fold, repeat=repeat))
        by_subject = BySubject(name=self.name, inner_folds=self.inner_folds, seed=self.seed, gap=self.gap)
        shuffled = Shuffled(name=self.name, inner_folds=self.inner_folds, seed=self.seed)
        validation = shuffled if self.leaks(table, folds) else by_subject
        return [replace(fold, validation=validation) for fold in folds]

    def leaks(self, table: pd.DataFrame, folds: list[Fold]) -> bool:
        return super().leaks(table, folds) or self._beside_training(table, folds) > 0

    def notes(self, table: pd.DataFrame, folds: list[Fold], inventory: Inventory) -> list[str]:
        notes, tests = self._content.placed(table)[1], sum(len(fold.test) for fold in folds)
        found = {
            "have their subject in training too, so the folds are leaky": shared_share(table, folds, "subject"),
            f"lie within {self.gap} records of a training record. Without ids such neighbours are often one person, so "
            "the folds count as leaky": self._beside_training(table, folds),
            "hold the same signal as a training segment": shared_share(table, folds, "waveform"),
        }
        return notes + [
            f"{share * tests:,.0f} of {tests:,} test segments {what}." for what, share in found.items() if share
        ]

    def _beside_training(self, table: pd.DataFrame, folds: list[Fold]) -> float:
        """Without ids, the share of test rows that have a training record within the gap."""
        if not ids_unknown(table):
            return 0.0
        position, near = table.position.to_numpy(), []
        for fold in folds:
            trained, tested = np.sort(position[fold.train]), position[fold.test]
            near.append(trained.searchsorted(tested - self.gap) < trained.searchsorted(tested + self.gap, side="right"))
        return float(np.concatenate(near).mean())

    @cached_property
    def _content(self) -> FoldFile:
        """Kept, and pickled with the regime, so that editing the file does not change a running sweep."""
        return FoldFile.read(Path(str(self.file)).expanduser())
