"""The regime that takes its folds from a file, such as a paper's, and measures whether they leak."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from bench.data.segments import Inventory
from bench.errors import InputError
from bench.scoring.fold_files import FoldFile
from bench.scoring.regime import Fold, Regime, require_count
from bench.scoring.sharing import NEIGHBOUR_RECORDS
from bench.scoring.splits import BySubject, Shuffled
from bench.types import Split


@dataclass(frozen=True, kw_only=True)
class Given(Regime):
    """Folds from a table of `subject` or `segment`, and `fold`. Segments that it does not list are left out."""

    name: str = "given"
    file: str | Path | None = None
    gap: int = NEIGHBOUR_RECORDS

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

    def notes(self, table: pd.DataFrame, folds: list[Fold], inventory: Inventory) -> list[str]:
        return self._content.placed(table)[1] + super().notes(table, folds, inventory)

    @cached_property
    def _content(self) -> FoldFile:
        """Kept, and pickled with the regime, so that editing the file does not change a running sweep."""
        return FoldFile.read(Path(str(self.file)).expanduser())
