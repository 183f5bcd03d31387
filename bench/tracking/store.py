"""Opening the store, and reading its runs."""

import os
import sqlite3
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from urllib.parse import urlsplit

import pandas as pd
from filelock import FileLock
from mlflow import MlflowClient
from mlflow.exceptions import MlflowException
from mlflow.utils.file_utils import local_file_uri_to_path
from sqlalchemy.exc import SQLAlchemyError

from bench.errors import InputError, StoreError
from bench.hashing import digest
from bench.records import FORMAT_VERSION, Record, Run
from bench.tracking import earlier_runs, record_file, sqlite
from bench.tracking.stored_run import OWN_TAGS, StoredRun

EXPERIMENTS = {False: "bpbench", True: "bpbench-simulated"}
RECORD = "record.json"


@dataclass(frozen=True)
class Store:
    """The SQLite store in `out_dir`, or the one that MLFLOW_TRACKING_URI names."""

    out_dir: Path
    uri: str

    @classmethod
    def open(cls, out_dir: Path, create: bool = False) -> "Store":
        """Open the store, after following a results folder that has moved. With `create`, make what is missing."""
        out_dir = Path(out_dir).expanduser().resolve()
        database = out_dir / sqlite.FILE_NAME
        store = cls(out_dir, os.environ.get("MLFLOW_TRACKING_URI") or sqlite.uri(database))
        own = store.uri == sqlite.uri(database)
        if own and not create and not database.exists():
            raise InputError(f"There is no MLflow store in {out_dir}. Run `bpbench sweep` first, or give its out_dir.")
        if not own and database.exists() and Path(store.address).resolve() != database:
            print(
                f"Using the store at {store.address} and not {database}, because MLFLOW_TRACKING_URI is set (as "
                "mlflow.set_tracking_uri does). The leaderboard and the report show that store's runs alone.",
                file=sys.stderr,
            )
        with store.lock("store"), store.guarded():
            if own:
                sqlite.prepare(database)
                sqlite.follow_move(database, store._artifact_root, EXPERIMENTS.values())
            for name in EXPERIMENTS.values():
                store._ensure_experiment(name)
        return store

    def __reduce__(self) -> tuple[type, tuple[Path, str]]:
        return Store, (self.out_dir, self.uri)  # a worker makes its own connection

    @cached_property
    def client(self) -> MlflowClient:
        return MlflowClient(self.uri)

    @property
    def remote(self) -> bool:
        return urlsplit(self.uri).scheme in ("http", "https")

    @property
    def address(self) -> str:
        """Where the store is, without any password."""
        parts = urlsplit(self.uri)
        return parts.path[1:] if parts.scheme == "sqlite" else f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"

    @property
    def folder_id(self) -> str:
        """Tells the runs of this results folder from the others on a shared server."""
        return digest(str(self.out_dir))

    @property
    def _artifact_root(self) -> Path:
        return self.out_dir / "artifacts"

    def lock(self, name: str, timeout: float = -1) -> FileLock:
        """A lock among all the processes that share `out_dir`. It is released when its holder dies."""
        return FileLock(self.out_dir / "cache" / "locks" / name, timeout=timeout)

    @contextmanager
    def guarded(self) -> Iterator[None]:
        try:
            yield
        except (MlflowException, SQLAlchemyError, sqlite3.Error) as error:
            remedy = (
                "Check that the server is up and that MLFLOW_TRACKING_URI is right"
                if self.remote
                else "Check the free space and permissions; if the file is damaged, restore it or use another out_dir"
            )
            cause = str(error).replace(self.uri, self.address).splitlines()[0][:300]
            raise StoreError(
                f"The MLflow store at {self.address} failed: {cause}. {remedy}, then run again."
            ) from error

    def experiment_id(self, simulated: bool) -> str:
        return self.client.get_experiment_by_name(EXPERIMENTS[simulated]).experiment_id

    def _ensure_experiment(self, name: str) -> None:
        found = self.client.get_experiment_by_name(name)
        if found and found.lifecycle_stage == "active":
            return
        if found:
            # A deleted experiment keeps its name. Free the name, and leave its runs in the bin.
            self.client.restore_experiment(found.experiment_id)
            self.client.rename_experiment(found.experiment_id, f"{name} (deleted {found.experiment_id})")
            self.client.delete_experiment(found.experiment_id)
        location = None if self.remote else self._artifact_root.as_uri()
        try:
            self.client.create_experiment(name, location, tags={"mlflow.experimentKind": "custom_model_development"})
        except MlflowException:
            if not self.client.get_experiment_by_name(name):  # otherwise another sweep has just made it
                raise

    def search(self, cell: str = "") -> list[StoredRun]:
        """bpbench's own runs that are not deleted, newest first: all of them, or those of the cell with this id."""
        found: dict[str, StoredRun] = {}  # pages are offsets, so a run that another sweep adds meanwhile repeats a row
        condition = f"tags.cell = '{cell}'" if cell else ""
        with self.guarded():
            experiments, token = [self.experiment_id(simulated) for simulated in EXPERIMENTS], None
            while True:
                page = self.client.search_runs(experiments, condition, max_results=1000, page_token=token)
                own = [StoredRun(run.info, run.data) for run in page if run.data.tags.keys() >= OWN_TAGS]
                found |= {run.run_id: run for run in own}
                if not (token := page.token):
                    break
        return sorted(found.values(), key=lambda run: (run.info.end_time or 0, run.run_id), reverse=True)

    def runs(self, stored: list[StoredRun] | None = None) -> list[Run]:
        """The runs of the leaderboard: the current finished run of each slot. Pass `search()` if it is at hand."""
        runs: dict[str, Run] = {}
        for candidate in self.search() if stored is None else stored:
            if not (candidate.finished and candidate.current) or candidate.slot in runs:
                continue
            if run := self.read(candidate):
                runs[candidate.slot] = run
            else:
                print(f"Left out {candidate.info.run_name}: its artifacts are missing or damaged.", file=sys.stderr)
        return list(runs.values())

    def read(self, stored: StoredRun) -> Run | None:
        record = self.record(stored)
        if record and earlier_runs.is_earlier(record):
            record = earlier_runs.completed(record, self._table(stored, "predictions"))
        return Run(stored.run_id, record, partial(self._table, stored)) if record else None

    def record(self, stored: StoredRun) -> Record | None:
        """A run's record, or None if it or the predictions are lost."""
        if int(stored.data.tags["format_version"]) > FORMAT_VERSION:
            raise InputError(f"{self.address} holds runs of a newer bpbench. Upgrade bpbench to open it.")
        path, predictions = self.artifact(stored, RECORD), self.artifact(stored, "tables/predictions.parquet")
        if not (path and predictions and str(predictions.stat().st_size) == stored.data.tags["predictions_bytes"]):
            return None
        try:
            return record_file.loads(path.read_bytes())
        except ValueError:
            return None

    def _table(self, stored: StoredRun, name: str) -> pd.DataFrame | None:
        listed = name in stored.data.tags["tables"].split(",")
        path = self.artifact(stored, f"tables/{name}.parquet") if listed else None
        return pd.read_parquet(path) if path else None

    def artifact(self, stored: StoredRun, name: str) -> Path | None:
        """A finished run's file or folder on this machine, downloaded once if it is on a server."""
        if not self.remote:
            path = Path(local_file_uri_to_path(stored.info.artifact_uri)) / name
            return path if path.exists() else None
        run_id, path = stored.run_id, self.out_dir / "cache" / "runs" / stored.run_id / name
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            with self.guarded(), tempfile.TemporaryDirectory(dir=path.parent) as scratch:
                if name not in [file.path for file in self.client.list_artifacts(run_id, name.rpartition("/")[0])]:
                    return None
                downloaded = Path(self.client.download_artifacts(run_id, name, scratch))
                if not path.exists():
                    downloaded.replace(path)
        return path
