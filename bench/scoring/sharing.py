"""What the test rows of some folds have in common with their training rows. This decides whether a run is honest."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bench.types import Split

NEIGHBOUR_RECORDS = 100  # without ids, records this near each other are often one patient
STRAY_COPIES = 0.01  # a dataset's odd duplicate under two ids earns a warning; more than this share is a leak


@dataclass(frozen=True)
class Sharing:
    """Shares of the test rows, from 0 to 1."""

    tests: int
    subject: float
    waveform: float
    neighbour: float  # without ids: a training record lies within `gap`
    gap: int

    @classmethod
    def of(cls, table: pd.DataFrame, splits: list[Split], gap: int) -> "Sharing":
        subject, waveform = (overlap(table[name], splits) for name in ("subject", "waveform"))
        return cls(sum(len(test) for _, test in splits), subject, waveform, _near_training(table, splits, gap), gap)

    @property
    def leaks(self) -> bool:
        return self.subject > 0 or self.neighbour > 0 or self.waveform > STRAY_COPIES

    def sentences(self) -> list[str]:
        found = {
            "have their subject in training too": self.subject,
            f"lie within {self.gap} records of a training record, often the same person's": self.neighbour,
            "hold the same signal as a training segment": self.waveform,
        }
        return [
            f"{share * self.tests:,.0f} of {self.tests:,} test segments {what}."
            for what, share in found.items()
            if share
        ]


def overlap(ids: pd.Series, splits: list[Split]) -> float:
    """The share of test rows whose id is also among their split's training rows."""
    code = pd.factorize(ids, use_na_sentinel=False)[0]
    return float(np.concatenate([np.isin(code[test], code[train], kind="table") for train, test in splits]).mean())


def ids_unknown(table: pd.DataFrame) -> bool:
    return bool(table.position.notna().all())


def _near_training(table: pd.DataFrame, splits: list[Split], gap: int) -> float:
    if not ids_unknown(table) or "foreign" in table:  # positions in two datasets say nothing of each other
        return 0.0
    position, near = table.position.to_numpy(), []
    for train, test in splits:
        trained, tested = np.sort(position[train]), position[test]
        near.append(trained.searchsorted(tested - gap) < trained.searchsorted(tested + gap, side="right"))
    return float(np.concatenate(near).mean())
