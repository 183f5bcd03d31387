"""The two kinds of work that a launcher runs. Each is safe to repeat, and to run twice at once."""

import traceback
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from bench.cohort.dataset import Dataset
from bench.cohort.extraction import extract_shard
from bench.errors import InputError

if TYPE_CHECKING:
    from bench.cell.settings import Cell
    from bench.tracking.store import Store


@dataclass(frozen=True)
class ShardJob:
    dataset: Dataset
    shard: int
    parts: tuple[str, ...]
    overrides: tuple[str, ...] = ()

    @classmethod
    def all_missing(cls, dataset: Dataset, parts: Iterable[str]) -> list["ShardJob"]:
        parts = list(parts)
        jobs = [cls(dataset, shard, dataset.missing(parts, shard)) for shard in range(len(dataset.inventory.shards))]
        return [job for job in jobs if job.parts]

    @property
    def title(self) -> str:
        return f"{self.dataset.source.name} shard {self.shard + 1} of {len(self.dataset.inventory.shards)}"

    def run(self, store: "Store | None") -> None:
        if parts := self.dataset.missing(self.parts, self.shard):
            extract_shard(self.dataset, self.shard, parts)


@dataclass(frozen=True)
class CellJob:
    cell: "Cell"
    overrides: tuple[str, ...]

    @property
    def title(self) -> str:
        return self.cell.title

    def run(self, store: "Store | None") -> None:
        from bench.cell.running import run_cell
        from bench.tracking import run_state, writing

        assert store is not None
        with store.lock(self.cell.id):
            if run_state.finished(store, store.search(self.cell.id), [self.cell]):
                return  # another sweep has done it since this one was planned
            try:
                result = run_cell(self.cell)
            except Exception as error:
                writing.log_failure(store, self.cell, describe(error), traceback.format_exc())
                raise
            writing.log_result(store, self.cell, result)


Job = ShardJob | CellJob


def describe(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {' '.join(str(error).split())}"
