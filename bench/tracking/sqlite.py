"""The SQLite file of a results folder: made whole or not at all, and able to move with its folder."""

import os
import re
import shutil
import sqlite3
import tempfile
from collections.abc import Collection
from contextlib import closing
from pathlib import Path

from mlflow import MlflowClient
from mlflow.exceptions import MlflowException
from mlflow.store.db.utils import _upgrade_db
from mlflow.utils.file_utils import local_file_uri_to_path
from sqlalchemy import create_engine

from bench.paths import atomic
from bench.tracking.stored_run import OWN_TAGS

FILE_NAME = "mlflow.db"


def uri(database: Path) -> str:
    return "sqlite:///" + str(database).replace("%", "%25").replace("?", "%3F")


def prepare(database: Path) -> None:
    """Make the file ready for MLflow. The caller holds the store's lock."""
    if not database.exists():
        _create(database)
    try:
        MlflowClient(uri(database)).search_experiments(max_results=1)
    except MlflowException as error:
        if "out-of-date database schema" not in str(error):
            raise
        _upgrade(database)


def _create(database: Path) -> None:
    # MLflow builds the schema in dozens of steps, and a store that is killed among them never opens again.
    with tempfile.TemporaryDirectory() as folder, atomic(database) as scratch:
        fresh = Path(folder) / FILE_NAME
        MlflowClient(uri(fresh)).search_experiments()
        shutil.copyfile(fresh, scratch)


def _upgrade(database: Path) -> None:
    """Do what `mlflow db upgrade` does, on a copy, and keep the file as an older MLflow left it."""
    with atomic(database.with_suffix(".before-upgrade.db")) as kept:
        shutil.copyfile(database, kept)
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copyfile(database, Path(folder) / FILE_NAME)
        engine = create_engine(uri(copy))
        _upgrade_db(engine)
        engine.dispose()
        # One transaction into the same file: MLflow's open connections would not see a file that replaced it.
        with closing(sqlite3.connect(copy)) as upgraded, closing(sqlite3.connect(database, timeout=60)) as original:
            upgraded.backup(original)


def follow_move(database: Path, root: Path, own_experiments: Collection[str]) -> None:
    """Point the store at `root`, the artifacts' folder that was moved or copied with it.

    MLflow stores absolute paths and has no call to change them. A user's own run is left as it is, unless MLflow put
    its files in our folder and the move would lose them.
    """
    with closing(sqlite3.connect(database, timeout=60)) as connection, connection:
        for name in _moved_experiments(connection, root, own_experiments):
            connection.execute("UPDATE experiments SET artifact_location = ? WHERE name = ?", (root.as_uri(), name))
        for run_id, old in connection.execute("SELECT run_uuid, artifact_uri FROM runs").fetchall():
            here = root / run_id / "artifacts"
            if old != here.as_uri() and here.exists() and (_is_own(connection, run_id) or _is_gone(old)):
                connection.execute("UPDATE runs SET artifact_uri = ? WHERE run_uuid = ?", (here.as_uri(), run_id))


def _moved_experiments(connection: sqlite3.Connection, root: Path, own: Collection[str]) -> list[str]:
    locations = dict(connection.execute("SELECT name, artifact_location FROM experiments"))
    elsewhere = {name: location or "" for name, location in locations.items() if location != root.as_uri()}
    # A user may have made an experiment of our name, with a place of their own choosing.
    moved = [name for name in own if re.fullmatch(f"file:.*/{root.name}", elsewhere.get(name, ""))]
    # In a store of format 1, `Default` shares our folder. New runs there would bring the old path back to life.
    if any(elsewhere[name] == elsewhere.get("Default") for name in moved) and _is_gone(elsewhere["Default"]):
        moved.append("Default")
    return moved


def _is_own(connection: sqlite3.Connection, run_id: str) -> bool:
    return {key for (key,) in connection.execute("SELECT key FROM tags WHERE run_uuid = ?", (run_id,))} >= OWN_TAGS


def _is_gone(location: str) -> bool:
    return location.startswith("file:") and not os.access(local_file_uri_to_path(location), os.F_OK)
