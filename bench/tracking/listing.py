"""Listing a store's runs, and remembering the list for as long as a SQLite file stays unchanged.

Importing MLflow and connecting takes seconds, which a command that finds nothing new is spared.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bench.paths import write_text
from bench.tracking.stored_run import OWN_TAGS, Data, Info, StoredRun

if TYPE_CHECKING:
    from mlflow import MlflowClient

FORMAT_VERSION = 1
PAGE_SIZE = 500


def tagged_runs(client: "MlflowClient", experiment_ids: list[str], cell: str) -> list[StoredRun]:
    """The runs that are not deleted and have all of bpbench's tags: those of one cell, or with "" of any."""
    condition = f"tags.cell = '{cell}'" if cell else "tags.cell != ''"
    found = (StoredRun.of(run) for run in _matches(client, experiment_ids, condition))
    return list({run.run_id: run for run in found if run.data.tags.keys() >= OWN_TAGS}.values())


def _matches(client: "MlflowClient", experiment_ids: list[str], condition: str) -> Iterator[Any]:
    """Newest first, some of them twice. Each page starts at the time that the last one reached.

    MLflow's own page tokens are offsets, which get slower with each page, and skip a run if another is deleted.
    """
    reached, token = None, None
    while experiment_ids:
        bound = "" if reached is None else f" and attributes.start_time <= {reached}"
        page = client.search_runs(experiment_ids, condition + bound, max_results=PAGE_SIZE, page_token=token)
        yield from page
        if not page.token:
            return
        if page and page[-1].info.start_time != reached:
            reached, token = page[-1].info.start_time, None
        else:  # more than a page of runs began in the same millisecond
            token = page.token


@dataclass(frozen=True)
class SavedListing:
    """A line that gives the state of the database, then the runs that it held in that state."""

    path: Path
    state: list[int | str]

    @property
    def is_fresh(self) -> bool:
        with suppress(OSError), self.path.open("rb") as file:
            return file.readline() == self._heading().encode() + b"\n"
        return False

    def read(self) -> list[StoredRun] | None:
        with suppress(OSError, ValueError, TypeError):
            heading, _, rows = self.path.read_text(encoding="utf-8").partition("\n")
            if heading == self._heading():
                return [StoredRun(Info(**info), Data(**data), datasets) for info, data, datasets in json.loads(rows)]
        return None

    def write(self, runs: list[StoredRun]) -> None:
        rows = [(vars(run.info), vars(run.data), run.datasets) for run in runs]
        with suppress(OSError):
            write_text(self.path, f"{self._heading()}\n{json.dumps(rows)}")

    def _heading(self) -> str:
        return json.dumps([FORMAT_VERSION, self.state])
