"""The regimes: small objects that turn a cohort table into folds. None of them looks at a label.

The table has a row per segment with `segment`, `record`, `position`, `official` and `group` (subjects joined by any
waveform that they share). In the diagrams a letter is a subject, and capitals are the test rows of one fold.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bench.errors import InputError
from bench.types import Index, Mask, Split


class NoSplitError(InputError):
    """The cohort cannot be split in this way."""


@dataclass(frozen=True, kw_only=True)
class Regime:
    name: str
    folds: int = 5
    test_share: float | None = None  # when set, one hold-out of this share replaces the folds
    inner_folds: int = 3
    seed: int = 0

    def __post_init__(self) -> None:
        for key in ("folds", "inner_folds"):
            _require_count(key, getattr(self, key), least=2)
        if self.test_share is not None and not (isinstance(self.test_share, float) and 0 < self.test_share < 1):
            raise InputError(f"regime.test_share is {self.test_share!r}. Give a share between 0 and 1, such as 0.2.")

    @property
    def leaky(self) -> bool:
        return False

    def splits(self, table: pd.DataFrame) -> list[Split]:
        raise NotImplementedError

    def inner(self, training: pd.DataFrame) -> list[Split]:
        """Validation splits of one training fold, grouped as the outer folds are."""
        try:
            return self._inner_regime().splits(training)
        except NoSplitError:
            # Too few subjects to group: neighbouring rows at least stay together, and no test row is involved.
            first_half = np.arange(len(training)) < len(training) // 2
            return _from_masks([first_half, ~first_half])

    def _inner_regime(self) -> "Regime":
        share = self.test_share and min(self.test_share / (1 - self.test_share), 0.5)
        return replace(self, folds=self.inner_folds, test_share=share)

    def _test_masks(self, rank: Index, what: str) -> list[Mask]:
        """Cut units, ranked 0..n-1, into consecutive test sets."""
        units = int(rank.max()) + 1
        if units < 2:
            raise NoSplitError(f"it needs at least two {what}, and there is one")
        if self.test_share is not None:
            return [rank >= units - np.clip(round(units * self.test_share), 1, units - 1)]
        folds = min(self.folds, units)
        return [rank * folds // units == fold for fold in range(folds)]

    def _shuffled_rank(self, units: pd.Series) -> Index:
        codes, names = pd.factorize(units, sort=True)
        return np.random.default_rng(self.seed).permutation(len(names))[codes]


@dataclass(frozen=True, kw_only=True)
class Shuffled(Regime):
    """Segments or records go to folds at random:  aAaa bbBb Cccc"""

    unit: str = "segment"

    @property
    def leaky(self) -> bool:
        return True

    def splits(self, table: pd.DataFrame) -> list[Split]:
        if self.unit == "record" and not _ids_unknown(table) and table.record.nunique() == table.subject.nunique():
            raise NoSplitError("every subject has one record, so it would repeat `inter`")
        return _from_masks(self._test_masks(self._shuffled_rank(table[self.unit]), f"{self.unit}s"))


@dataclass(frozen=True, kw_only=True)
class BySubject(Regime):
    """Whole subjects go to folds:  aaaa BBBB cccc

    Without ids, neighbouring records are often one person, so a test block is contiguous and has a gap on each side,
    and records that share a waveform with it are left out too:  rrrr..RRRR..rr.r
    """

    gap: int = 100

    def __post_init__(self) -> None:
        super().__post_init__()
        _require_count("gap", self.gap, least=0)

    def splits(self, table: pd.DataFrame) -> list[Split]:
        if not _ids_unknown(table):
            return _from_masks(self._test_masks(self._shuffled_rank(table.group), "unrelated subjects"))
        position, group = table.position.to_numpy(), table.group.to_numpy()
        splits = []
        for test in self._test_masks(pd.factorize(position, sort=True)[0], "records"):
            near = (position >= position[test].min() - self.gap) & (position <= position[test].max() + self.gap)
            train = ~near & ~np.isin(group, group[test])
            if not train.any():
                raise NoSplitError(
                    f"a gap of {self.gap} records beside each test block leaves nothing to train on; "
                    "use more records, or a smaller regime.gap"
                )
            splits.append((np.flatnonzero(train), np.flatnonzero(test)))
        return splits


@dataclass(frozen=True, kw_only=True)
class Calibrated(BySubject):
    """As `BySubject`; the first readings of a test subject then correct its predictions:  aaaa bBBB cccc"""

    readings: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        _require_count("readings", self.readings, least=1)


@dataclass(frozen=True, kw_only=True)
class External(BySubject):
    """All of one dataset trains and all of another tests. The column `foreign` marks the first:  aaaa bbbb | XXXX"""

    source: str | None = None

    def splits(self, table: pd.DataFrame) -> list[Split]:
        return _from_masks([~table.foreign.to_numpy()])

    def _inner_regime(self) -> Regime:
        return BySubject(name=self.name, folds=self.inner_folds, gap=self.gap, seed=self.seed)


@dataclass(frozen=True, kw_only=True)
class Official(Regime):
    """PulseDB's training subset against one of its test subsets."""

    test: str

    @property
    def leaky(self) -> bool:
        return self.test == "CalBased_Test"

    def splits(self, table: pd.DataFrame) -> list[Split]:
        train, test = (np.flatnonzero(table.official == subset) for subset in ("Train", self.test))
        if not (len(train) and len(test)):
            raise NoSplitError(f"it needs segments of PulseDB's Train and {self.test} subsets")
        return [(train, test)]

    def _inner_regime(self) -> Regime:
        return (Shuffled if self.leaky else BySubject)(name=self.name, folds=self.inner_folds, seed=self.seed)


def _ids_unknown(table: pd.DataFrame) -> bool:
    return bool(table.position.notna().all())


def _from_masks(tests: list[Mask]) -> list[Split]:
    return [(np.flatnonzero(~test), np.flatnonzero(test)) for test in tests]


def _require_count(key: str, value: object, least: int) -> None:
    if not isinstance(value, int) or value < least:
        raise InputError(f"regime.{key} is {value!r}. Give a whole number of at least {least}.")
