"""A dataset with its cache: a Parquet file for each part of each shard.

A part is `SCREENING` (what each segment is, and its verdict), `LANDMARKS`, `SIGNATURES`, a family of features, the
columns of a user's table (`GIVEN`), or those of a user's function.
"""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from bench.cohort import sealed
from bench.cohort.fingerprint import files_digest
from bench.data.segments import Inventory, Shard, Source
from bench.errors import InputError
from bench.features.catalogue import catalogue
from bench.features.groups import Group
from bench.hashing import digest, package_digest, target_digest, version

SCREENING, LANDMARKS, SIGNATURES, GIVEN = "screening", "landmarks", "signatures", "given"
FUNCTION_MARK = "@"

# These choose rows, and the shards already say which rows were chosen.
_ROW_SETTINGS = ("path", "seed", "max_subjects", "max_segments")


def extraction_code() -> str:
    """A hash of the code that turns files into features."""
    libraries = [version(name) for name in ("numpy", "scipy", "numba", "PyWavelets")]
    return digest(package_digest("tables", "data", "signals", "features", "cohort"), libraries)


@dataclass(frozen=True)
class Dataset:
    source: Source
    inventory: Inventory
    key: str  # hash of the files' contents, the reader's settings and the rows chosen
    folder: Path

    @classmethod
    def open(cls, source: Source, settings: dict[str, Any], cache_dir: Path) -> "Dataset":
        """Find the files and list their shards. No waveform is measured."""
        files = files_digest(source.files(), cache_dir)
        code = digest(extraction_code(), target_digest(settings["_target_"]))
        stored = cache_dir / "inventories" / f"{digest(files, settings | {'path': None}, code)}.json"
        if not sealed.intact(stored):
            sealed.write(stored, asdict(source.inventory()))
        fields = sealed.read_json(stored) or {}
        if not fields["shards"]:
            raise InputError(f"{source.name} at {settings['path']} has no segment to read. Check its files and caps.")
        key = digest(files, {k: v for k, v in settings.items() if k not in _ROW_SETTINGS}, fields["shards"])
        fields["shards"] = [Shard(**shard) for shard in fields["shards"]]
        fields |= {name: tuple(value) for name, value in fields.items() if isinstance(value, list)}
        return cls(source, Inventory(**fields), key, cache_dir / "features" / digest(key, code))

    @property
    def rows(self) -> int:
        return sum(shard.rows for shard in self.inventory.shards)

    @property
    def base_parts(self) -> tuple[str, ...]:
        """The parts that choosing the cohort needs, whatever the feature group."""
        if GIVEN in self.inventory.provides:
            return (SCREENING, GIVEN)
        return (SCREENING, LANDMARKS, "core", *([SIGNATURES] if self.inventory.subject_ids == "unknown" else []))

    def path(self, part: str, shard: int) -> Path:
        return self.folder / part / f"{shard:05d}.parquet"

    def missing(self, parts: Iterable[str], shard: int) -> tuple[str, ...]:
        """The parts of a shard that are absent or damaged."""
        return tuple(part for part in parts if not sealed.intact(self.path(part, shard)))

    def pieces(self, part: str, columns: list[str] | None = None) -> Iterable[pd.DataFrame]:
        for shard in range(len(self.inventory.shards)):
            yield pd.read_parquet(self.path(part, shard), columns=columns, use_threads=False)

    def load(self, part: str, columns: list[str] | None = None) -> pd.DataFrame:
        """One part for every segment read, rejected ones too."""
        return pd.concat(self.pieces(part, columns), ignore_index=True)


def parts_of(group: Group) -> dict[str, list[str] | None]:
    """The parts that hold a group's columns, with the columns wanted of each (None for all)."""
    families: dict[str, list[str]] = {}
    for name in group.names:
        families.setdefault(catalogue()[name].family, []).append(name)
    parts: dict[str, list[str] | None] = dict(families)
    if group.given:
        parts[GIVEN] = None
    if group.function:
        parts[f"{group.function}{FUNCTION_MARK}{target_digest(group.function)}"] = None
    return parts
