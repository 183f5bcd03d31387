"""The two kinds of work that a launcher runs. Each is safe to repeat, and to run twice at once."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from bench.cohort.dataset import Dataset
from bench.cohort.extraction import extract_shard

if TYPE_CHECKING:
    from bench.cell.identity import Cell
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
        extract_shard(self.dataset, self.shard, self.parts)


@dataclass(frozen=True)
class CellJob:
    cell: "Cell"
    overrides: tuple[str, ...]

    @property
    def title(self) -> str:
        return self.cell.labels.title

    def run(self, store: "Store | None") -> None:
        from bench.cell.running import run_cell
        from bench.tracking.once import log_once

        assert store is not None
        log_once(store, self.cell, lambda: run_cell(self.cell))


Job = ShardJob | CellJob
