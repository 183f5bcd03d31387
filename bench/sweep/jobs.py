"""The two kinds of work that a launcher runs. Each is safe to repeat, and to run twice at once."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from bench.cohort.dataset import Dataset
from bench.cohort.extraction import extract_shard
from bench.data.caps import chunks
from bench.records import Record
from bench.report.labels import both
from bench.settings.objects import targets

if TYPE_CHECKING:
    from bench.cell.identity import Cell
    from bench.tracking.store import Store

# Rough multiples of the time that a linear model takes on the same rows. They only order the cells.
_LINEAR_MODELS = ("sklearn.dummy.", "sklearn.linear_model.", "bench.learning.linear.")
_OTHER_MODEL, _SELECTION, _TUNING = 30, 5, 30
_MIN_JOBS, _MAX_SHARDS_PER_JOB = 8, 8


@dataclass(frozen=True)
class ShardJob:
    dataset: Dataset
    shards: tuple[int, ...]
    parts: tuple[str, ...]
    overrides: tuple[str, ...] = ()

    @classmethod
    def all_missing(cls, dataset: Dataset, parts: Iterable[str]) -> list["ShardJob"]:
        """Starting a job costs an eighth of measuring a shard, so where shards are many each job takes several."""
        parts = tuple(parts)
        missing = [shard for shard in range(len(dataset.inventory.shards)) if dataset.missing(parts, shard)]
        size = min(max(1, len(missing) // _MIN_JOBS), _MAX_SHARDS_PER_JOB)
        return [cls(dataset, tuple(shards), parts) for shards in chunks(missing, size)]

    @property
    def title(self) -> str:
        first, last = self.shards[0] + 1, self.shards[-1] + 1
        which = f"shard {first}" if first == last else f"shards {first} to {last}"
        return f"{self.dataset.source.name} {which} of {len(self.dataset.inventory.shards)}"

    def run(self, store: "Store | None") -> None:
        for shard in self.shards:
            extract_shard(self.dataset, shard, self.parts)


@dataclass(frozen=True)
class CellJob:
    cell: "Cell"
    overrides: tuple[str, ...]

    @property
    def title(self) -> str:
        return self.cell.labels.title

    @property
    def cost(self) -> int:
        """Cheap cells run first, so that the first results, and any mistake, show within seconds."""
        settings, cost = self.cell.settings, sum(map(len, self.cell.task.cohorts))
        if not next(targets(settings["model"]["estimator"]), "").startswith(_LINEAR_MODELS):
            cost *= _OTHER_MODEL
        if settings["selection"]["selector"]:
            cost *= _SELECTION
        if settings["tuning"]["tuner"]:
            cost *= _TUNING
        return cost

    def run(self, store: "Store | None") -> str:
        """Returns the result in one line."""
        from bench.cell.running import run_cell
        from bench.tracking.once import log_once

        assert store is not None
        return _summary(log_once(store, self.cell, lambda: run_cell(self.cell)).record)


Job = ShardJob | CellJob


def _summary(record: Record) -> str:
    marks = ["SIMULATED"] if record.cohort.simulated else []
    if record.protocol != "honest":
        marks.append(record.protocol.upper())
    if record.all_warnings:
        marks.append("with warnings")
    return ", ".join([f"MAE {both(record)}", f"control {both(record, 'control_mae')}", *marks])
