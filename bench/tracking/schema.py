"""The only code that touches MLflow's tables, for what its API cannot do.

MLflow stores absolute paths and has no call to change them. Nor does it tell a store's version without opening it.
"""

import os
import re
import sqlite3
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from bench.errors import InputError
from bench.tracking import addresses, sqlite
from bench.tracking.experiments import EXPERIMENTS, MADE_BY

_REVISION = "SELECT version_num FROM alembic_version"
_LOCATIONS = [
    ("runs", "artifact_uri"),
    ("logged_models", "artifact_location"),
    ("model_versions", "source"),
    ("model_versions", "storage_location"),
]
# An experiment that was made in `bpbench ui` has a folder of its own, named by its id.
_RUN_OR_MODEL = re.compile(r".*/artifacts/((?:\d+/)?(?:models/m-)?[0-9a-f]{32}/artifacts)(/.*)?")
_EXPERIMENT_FOLDER = re.compile(r".*/artifacts/(\d+)")
_OWN_FILES = ("tables/predictions.parquet", "data/bpbench/card.json")


def revision(database: Path) -> str | None:
    """Alembic's name for the version of a store's schema."""
    with closing(sqlite.connect_to_read(database)) as connection:
        if not connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'alembic_version'").fetchone():
            return None
        return next((name for (name,) in connection.execute(_REVISION)), None)


def revision_on_server(uri: str) -> str | None:
    from sqlalchemy import NullPool, create_engine, inspect, text

    try:
        engine = create_engine(uri, poolclass=NullPool)
    except ImportError as error:
        raise InputError(f"{addresses.without_secrets(uri)} needs the driver {error.name}. Install it.") from error
    with engine.connect() as connection:
        return connection.scalar(text(_REVISION)) if inspect(connection).has_table("alembic_version") else None


def forget_experiments(database: Path) -> None:
    """`Default` holds the path of the working directory. MLflow makes it again where it is missing."""
    with closing(sqlite.connect(database)) as connection, connection:
        connection.execute("DELETE FROM experiments")


def follow_move(database: Path, root: Path) -> None:
    """Point a store at `root`, the artifacts' folder that was moved or copied with it.

    What is the user's own is left as it is, unless MLflow put its files in our folder and the move would lose them.
    """
    with closing(sqlite.connect(database)) as connection, connection:
        for name, new in _moved_experiments(connection, root).items():
            connection.execute("UPDATE experiments SET artifact_location = ? WHERE name = ?", (new.as_uri(), name))
        _repoint(connection, root, lambda old, here: _is_gone(old) or any((here / f).exists() for f in _OWN_FILES))


def follow_move_in_registry(database: Path, root: Path) -> None:
    """For a registry that is kept apart. It serves the original of a copy too, so only lost paths change."""
    with closing(sqlite.connect(database)) as connection, connection:
        _repoint(connection, root, lambda old, _: _is_gone(old))


def _repoint(connection: sqlite3.Connection, root: Path, follows: Callable[[str, Path], bool]) -> None:
    inside = root.as_uri() + "/"
    for table, column in _LOCATIONS:
        for row, old in connection.execute(f"SELECT rowid, {column} FROM {table}").fetchall():
            if not old or old.startswith(inside) or not addresses.local_path(old):
                continue
            if found := _RUN_OR_MODEL.fullmatch(old):
                folder, rest = found.groups("")
                if (root / folder).exists() and follows(old, root / folder):
                    new = inside + folder + rest
                    connection.execute(f"UPDATE {table} SET {column} = ? WHERE rowid = ?", (new, row))


def _moved_experiments(connection: sqlite3.Connection, root: Path) -> dict[str, Path]:
    """Their new folders, by name."""
    locations = dict(connection.execute("SELECT name, artifact_location FROM experiments"))
    elsewhere = {name: location or "" for name, location in locations.items() if location != root.as_uri()}
    tagged = "SELECT name FROM experiments JOIN experiment_tags USING (experiment_id) WHERE key = ? AND value = ?"
    own = {name for (name,) in connection.execute(tagged, MADE_BY)}
    # Those of format 1 have no tag. But a user may have made one of our name, with a place of their own choosing.
    if untagged := (elsewhere.keys() & EXPERIMENTS.values()) - own:
        former_roots = {locations.get("Default"), *_places_of_runs_now_in(connection, root)}
        own |= {name for name in untagged if elsewhere[name] in former_roots}
    moved = {name: root for name in own if re.fullmatch(f"file:.*/{root.name}", elsewhere.get(name, ""))}
    # In a store of format 1, `Default` shares our folder. New runs there would bring the old path back to life.
    if any(elsewhere[name] == elsewhere.get("Default") for name in moved) and _is_gone(elsewhere["Default"]):
        moved["Default"] = root
    for name, old in elsewhere.items():
        if (found := _EXPERIMENT_FOLDER.fullmatch(old)) and (root / found[1]).exists() and _is_gone(old):
            moved[name] = root / found[1]
    return moved


def _places_of_runs_now_in(connection: sqlite3.Connection, root: Path) -> set[str]:
    """The artifact locations of the experiments that have a run's files in `root`."""
    runs = connection.execute("SELECT run_uuid, artifact_location FROM runs JOIN experiments USING (experiment_id)")
    return {location for run_id, location in runs if (root / run_id).exists()}


def _is_gone(location: str) -> bool:
    path = addresses.local_path(location)
    return path is not None and not os.access(path, os.F_OK)
