"""Making sure that a database has this MLflow's schema, before MLflow sees it.

MLflow's client migrates a database that lacks a table, unasked and with no backup.
"""

import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from itertools import count
from pathlib import Path

from bench.errors import StoreError
from bench.hashing import version
from bench.paths import PACKAGE_DIR, atomic
from bench.tracking import addresses, schema, sqlite

_UNKNOWN_REVISION = "Can't locate revision"


def create(database: Path) -> None:
    with atomic(database) as scratch:
        shutil.copyfile(_empty_store(database.parent), scratch)


def is_current(database: Path) -> bool:
    return schema.revision(database) == schema.revision(_empty_store(database.parent))


def upgrade(database: Path) -> None:
    """Back up an older store, then migrate it. A newer one, or one that cannot be migrated, stays as it is."""
    with tempfile.TemporaryDirectory() as folder, closing(sqlite.connect_to_read(database)) as watcher:
        writes = _writes_by_others(watcher)
        upgraded = _upgraded_copy(database, Path(folder))
        backup = _unused_backup_name(database)
        sqlite.copy(database, backup)
        if _writes_by_others(watcher) != writes:
            raise StoreError(f"{database} needs an upgrade, but another program writes to it. Stop that, and retry.")
        # One transaction into the same file: open connections would not see a file that replaced it.
        with closing(sqlite.connect(upgraded)) as source, closing(sqlite.connect(database)) as original:
            source.backup(original)
    print(f"Upgraded {database} to MLflow {version('mlflow')}. The backup is {backup}.", file=sys.stderr)


def require_current(uri: str, out_dir: Path) -> None:
    """For a database that is not the results folder's own. Others may use it with their MLflow, so it is left alone."""
    if database := addresses.sqlite_file(uri):
        if not is_current(database):
            with tempfile.TemporaryDirectory() as folder:
                _upgraded_copy(database, Path(folder))  # only to tell an older store from a newer one
            raise StoreError(
                f"{database} is from an older MLflow, and was left as it is. Back it up, then run "
                f"`mlflow db upgrade '{uri}'`. Older versions of MLflow cannot open it after that."
            )
    elif schema.revision_on_server(uri) not in (None, schema.revision(_empty_store(out_dir))):
        raise StoreError(
            f"{addresses.without_secrets(uri)} is not from MLflow {version('mlflow')}, and was left as it is. If it is "
            "newer, upgrade MLflow. If it is older, back it up and run `mlflow db upgrade` on it."
        )


def _upgraded_copy(database: Path, folder: Path) -> Path:
    copy = folder / sqlite.FILE_NAME
    sqlite.copy(database, copy)
    command = [sys.executable, "-m", "mlflow", "db", "upgrade", addresses.sqlite_uri(copy)]
    outcome = subprocess.run(command, capture_output=True, text=True, errors="replace", cwd=folder)
    if outcome.returncode == 0:
        return copy
    if _UNKNOWN_REVISION in outcome.stderr:
        raise StoreError(
            f"{database} is from a newer MLflow than this one ({version('mlflow')}), and was left as it is. "
            "Upgrade MLflow to open it: pip install --upgrade mlflow"
        )
    causes = [line for line in outcome.stderr.splitlines() if "Error" in line or "Exception" in line]
    raise StoreError(
        f"{database} is not from MLflow {version('mlflow')}, and `mlflow db upgrade` failed on a copy of it"
        f"{f' ({causes[-1][:200]})' if causes else ''}. It was left as it is. Restore a backup, or use another store."
    )


def _unused_backup_name(database: Path) -> Path:
    endings = (f".before-upgrade-{number}.db" if number > 1 else ".before-upgrade.db" for number in count(1))
    return next(path for path in map(database.with_suffix, endings) if not os.path.lexists(path))


def _writes_by_others(connection: sqlite3.Connection) -> int:
    return connection.execute("PRAGMA data_version").fetchone()[0]


def _empty_store(fallback: Path) -> Path:
    """MLflow builds its schema in some seventy steps. That is done once, and kept beside the bytecode if possible."""
    name = f"empty-mlflow-{version('mlflow')}.db"
    path = PACKAGE_DIR / "__pycache__" / name
    if not path.exists() and not os.access(path.parent, os.W_OK):
        path = fallback / "cache" / name
    if not path.exists():
        from mlflow import MlflowClient

        with tempfile.TemporaryDirectory() as folder:
            fresh = Path(folder) / sqlite.FILE_NAME
            MlflowClient(addresses.sqlite_uri(fresh)).search_experiments()
            schema.forget_experiments(fresh)
            sqlite.copy(fresh, path)
    return path
