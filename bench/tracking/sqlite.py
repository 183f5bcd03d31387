"""The SQLite file of a results folder: made whole or not at all, and able to move with its folder."""

import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from mlflow import MlflowClient
from mlflow.exceptions import MlflowException
from mlflow.store.db.utils import _upgrade_db
from sqlalchemy import create_engine

from bench.paths import atomic

FILE_NAME = "mlflow.db"


def uri(database: Path) -> str:
    return "sqlite:///" + str(database).replace("%", "%25").replace("?", "%3F")


def prepare(database: Path, artifact_root: Path) -> None:
    """Make the file ready for MLflow. The caller holds the store's lock."""
    if not database.exists():
        _create(database)
    try:
        MlflowClient(uri(database)).search_experiments(max_results=1)
    except MlflowException as error:
        if "out-of-date database schema" not in str(error):
            raise
        _upgrade(database)
    _follow_move(database, artifact_root.as_uri())


def _create(database: Path) -> None:
    # MLflow builds the schema in dozens of steps, and a store that is killed among them never opens again.
    with tempfile.TemporaryDirectory() as folder, atomic(database) as scratch:
        fresh = Path(folder) / FILE_NAME
        MlflowClient(uri(fresh)).search_experiments()
        with closing(sqlite3.connect(fresh)) as connection, connection:
            connection.execute("UPDATE experiments SET artifact_location = ''")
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


def _follow_move(database: Path, root: str) -> None:
    """MLflow stores absolute artifact paths and has no call to change them."""
    ours = "(name LIKE 'bpbench%' OR name = 'Default')"
    with closing(sqlite3.connect(database, timeout=60)) as connection, connection:
        moved = f"SELECT experiment_id FROM experiments WHERE {ours} AND artifact_location != :root"
        if connection.execute(moved, {"root": root}).fetchone():
            for change in (
                "runs SET artifact_uri = :root || '/' || run_uuid || '/artifacts'",
                "experiments SET artifact_location = :root",
            ):
                connection.execute(f"UPDATE {change} WHERE experiment_id IN ({moved})", {"root": root})
