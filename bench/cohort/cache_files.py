"""Cache files that are either whole or absent: each has its checksum beside it, written last."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from bench.paths import atomic, write_text


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def intact(path: Path) -> bool:
    try:
        return _checksum_file(path).read_bytes() == checksum(path).encode()
    except FileNotFoundError:
        return False


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes the cache file."""
    with atomic(path) as scratch:
        yield scratch
        written = checksum(scratch)
    write_text(_checksum_file(path), written)


def write(path: Path, content: pd.DataFrame | dict[str, Any]) -> None:
    """Store a frame as Parquet, or a dict as JSON."""
    with writing(path) as scratch:
        if isinstance(content, dict):
            scratch.write_text(json.dumps(content), encoding="utf-8")
        else:
            content.to_parquet(scratch, index=False)


def read_json(path: Path) -> dict[str, Any] | None:
    return json.loads(path.read_bytes()) if intact(path) else None


def _checksum_file(path: Path) -> Path:
    return path.with_name(path.name + ".sha256")
