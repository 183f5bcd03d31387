"""Bounds on input, far above real use, so that a wrong or hostile file is refused before it fills the memory."""

from pathlib import Path
from zipfile import ZipFile

from bench.errors import InputError

MAX_FILE_BYTES = 2_000_000_000  # a table or a text signal, as stored and once unpacked
MAX_ROWS = 50_000_000
MAX_COLUMNS = 20_000  # a signal written as one row is bounded by MAX_CELLS instead
MAX_CELLS = 250_000_000
MAX_EXPANSION = 200  # unpacked size over packed size; real workbooks stay under 30
SMALL_ARCHIVE_BYTES = 50_000_000  # what unpacks to less is harmless at any ratio
MIN_SAMPLING_HZ, MAX_SAMPLING_HZ = 10, 100_000


def check_count(path: Path, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{path} has more than the limit of {limit:,} {what}. Split it, or keep only what is needed.")


def check_shape(path: Path, rows: int, columns: int) -> None:
    check_count(path, rows, MAX_ROWS, "rows")
    check_count(path, columns, MAX_COLUMNS, "columns")
    check_count(path, rows * columns, MAX_CELLS, "cells")


def unpacked_limit(packed_bytes: int) -> int:
    """The most bytes that an archive of this size may unpack to."""
    return min(MAX_FILE_BYTES, max(SMALL_ARCHIVE_BYTES, MAX_EXPANSION * packed_bytes))


def check_archive(path: Path, archive: ZipFile) -> None:
    """Refuse a zip that unpacks to too much. `zipfile` never reads past a member's declared size."""
    members = archive.infolist()
    limit = unpacked_limit(sum(member.compress_size for member in members))
    check_count(path, sum(member.file_size for member in members), limit, "bytes once unpacked")


def check_sampling_rate(fs: float, where: str) -> None:
    """`where` names the file, row or setting that gave the rate."""
    if not MIN_SAMPLING_HZ <= fs <= MAX_SAMPLING_HZ:
        raise InputError(
            f"{where}: a sampling rate of {fs:g} Hz is outside {MIN_SAMPLING_HZ} to {MAX_SAMPLING_HZ:,} Hz. "
            "Give samples per second, not kHz or the time between samples."
        )
