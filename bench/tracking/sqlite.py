"""A SQLite store as a file: made whole or not at all, copied safely, and known to be unchanged."""

import sqlite3
from contextlib import closing
from pathlib import Path

from bench.paths import atomic

FILE_NAME = "mlflow.db"

_HEADER_BYTES = 100
_WRITE_AHEAD_FORMAT = b"\x02"


def connect(database: Path) -> sqlite3.Connection:
    return sqlite3.connect(database, timeout=60)


def connect_to_read(database: Path) -> sqlite3.Connection:
    """Closing an ordinary connection would fold a write-ahead log into the file.

    Without such a log it has to be an ordinary one, which alone can undo the half-made change of a killed process.
    """
    if _beside(database, "-wal").exists():
        return sqlite3.connect(f"{database.as_uri()}?mode=ro", uri=True, timeout=60)
    return connect(database)


def copy(database: Path, target: Path) -> None:
    """One consistent state, with whatever a write-ahead log holds. Copying the file would miss that."""
    with atomic(target) as scratch, closing(connect_to_read(database)) as source, closing(connect(scratch)) as copied:
        source.backup(copied)


def state(database: Path) -> list[int | str] | None:
    """A value that every write changes, or None where there is no telling.

    SQLite counts its transactions in the file's header, except with a write-ahead log.
    """
    if _beside(database, "-wal").exists() or _beside(database, "-journal").exists():
        return None
    with database.open("rb") as file:
        header = file.read(_HEADER_BYTES)
    if header[18:19] == _WRITE_AHEAD_FORMAT:
        return None
    status = database.stat()
    return [header.hex(), status.st_size, status.st_mtime_ns, status.st_ino]


def _beside(database: Path, ending: str) -> Path:
    return database.with_name(database.name + ending)
