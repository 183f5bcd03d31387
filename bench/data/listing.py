"""Which recordings a user's folder holds, and whose they are: from a manifest, or from WFDB headers."""

import math
import os
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from bench.data.descriptions import describe, lookalike_ids
from bench.data.locate import natural, some, visible
from bench.data.segments import MIMIC_DELAYS
from bench.data.signal_files.formats import is_wfdb, resolve
from bench.data.signal_files.recording import NoPulseChannel, match_channels
from bench.data.signal_files.wfdb_records import read_header
from bench.errors import InputError
from bench.tables.limits import check_sampling_rate
from bench.tables.reader import read_table

MANIFEST = r"manifest\.(csv|tsv|txt|xlsx|parquet)"
# A comment such as "subject_id: 12", or the ids of MIMIC and BIDMC, such as s03386 and p000020.
SUBJECT_PATTERN = r"(?i:\b(?:subject|patient)(?:[ _]?id>?[ :=]|>? ?[:=]) *([\w.-]+))|(?:^|[/\s])([ps]\d{5,8})(?=[-/\s])"


@dataclass(frozen=True)
class Entry:
    """One recording."""

    file: str  # relative to the listing's folder
    files: tuple[Path, ...]  # all that reading it opens
    fs: float | None
    meta: dict[str, Any]  # the `META` columns that are known


@dataclass
class Listing:
    """The recordings that can be read, with what was left out and assumed."""

    origin: Path  # the manifest, or the folder where there is none
    entries: list[Entry] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    assumed_ids: bool = False


def find_manifest(root: Path) -> Path | None:
    if root.is_file():
        return None if is_wfdb(root) else root
    found = sorted(entry.name for entry in visible(root) if re.fullmatch(MANIFEST, entry.name, re.IGNORECASE))
    if len(found) > 1:
        raise InputError(f"{root} holds both {found[0]} and {found[1]}. Set dataset.path to the one to read.")
    return root / found[0] if found else None


def from_manifest(path: Path) -> Listing:
    table = read_table(path)
    described, _ = describe(table, labelled=False)
    files, rate_column = table.text(table.require("file")), table.find("fs")
    rates = table.numbers(rate_column) if rate_column else [math.nan] * len(table)
    listing = Listing(path, skipped=Counter(table.dropped), notes=[*table.notes, *lookalike_ids(described["subject"])])
    first: dict[str, tuple[int, Entry]] = {}
    for (row, values), named, fs in zip(described.to_dict("index").items(), files, rates, strict=True):
        meta = {name: value for name, value in values.items() if pd.notna(value) and value != ""}
        if not named or "subject" not in meta:
            listing.skipped[f"manifest row with no {'subject' if named else 'file'}"] += 1
            continue
        entry = _manifest_entry(path, f"{path}, row {row}", named, float(fs), meta)
        earlier_row, earlier = first.setdefault(entry.file, (row, entry))
        if earlier is entry:
            listing.entries.append(entry)
        elif earlier == entry:
            listing.skipped["manifest row that repeats another"] += 1
        else:
            raise InputError(
                f"{path}, rows {earlier_row} and {row} both name {named}, and differ. "
                "Give each file one row; split a recording that has several readings into a file for each."
            )
    return listing


def _manifest_entry(manifest: Path, where: str, named: str, fs: float, meta: dict[str, Any]) -> Entry:
    path = resolve(manifest.parent / named.replace("\\", "/"))
    if not path.is_file():
        raise InputError(f"{where} names {named}, but there is no {path}. Paths count from the manifest's folder.")
    if not math.isnan(fs):
        check_sampling_rate(fs, where)
    file = Path(os.path.relpath(path, manifest.parent)).as_posix()
    meta["record"] = f"{meta['subject']}/{meta['record']}" if "record" in meta else file
    files: tuple[Path, ...] = (path,)
    if is_wfdb(path):
        header = read_header(path)
        files, meta = header.files, header.demographics | meta
    return Entry(file, files, None if math.isnan(fs) else fs, meta)


def from_headers(root: Path, pattern: str | None, ppg_name: str | None) -> Listing:
    """Every WFDB record under `root` that has a PPG and arterial pressure."""
    folder = root if root.is_dir() else root.parent
    found = (path for path in root.rglob("*.hea") if not path.name.startswith(".")) if root.is_dir() else [root]
    headers = {path: read_header(path) for path in sorted(found, key=lambda path: natural(str(path)))}
    if not headers:
        raise InputError(
            f"{root} holds neither a manifest.csv nor WFDB records (.hea). Add a manifest.csv with a row for each "
            "recording and the columns subject, file, fs, sbp, dbp."
        )
    pieces = {file for header in headers.values() for file in header.files[1:]}
    listing, unnamed = Listing(root), []
    for path, header in headers.items():
        if path in pieces:  # a segment of a longer record
            continue
        channels: dict[str, int] = {}
        with suppress(NoPulseChannel):
            channels, _ = match_channels(header.signals, path, ppg_name)
        if "abp" not in channels:
            listing.skipped[f"WFDB record with no {'arterial pressure' if channels else 'PPG'}"] += 1
            continue
        file = path.relative_to(folder).as_posix()
        record = file.removesuffix(".hea")
        if (subject := _subject(pattern, path, record, header.comments)) is None:
            unnamed.append(subject := record)
        meta = {"subject": subject, "record": record, **header.demographics}
        if not math.isnan(header.start):
            meta["time"] = header.start
        listing.entries.append(Entry(file, header.files, None, meta))
    if any("mimic" in header.comments.lower() for header in headers.values()):
        listing.notes.append(MIMIC_DELAYS)
    if unnamed:
        listing.assumed_ids = True
        listing.notes.append(
            f"Subject ids were assumed from file names for {len(unnamed):,} record(s): {some(unnamed)}. If two are of "
            "one person, `inter` leaks. Give ids in a manifest.csv, or with dataset.subject_pattern."
        )
    return listing


def _subject(pattern: str | None, path: Path, record: str, comments: str) -> str | None:
    try:
        found = re.search(pattern or SUBJECT_PATTERN, f"{record}\n{comments}", re.MULTILINE)
    except (re.error, TypeError) as error:
        raise InputError(f"dataset.subject_pattern {pattern!r} is not a regular expression: {error}.") from error
    if found is None and pattern:
        raise InputError(
            f"dataset.subject_pattern {pattern!r} matches neither the name nor the comments of {path}. "
            "Widen it, or give the ids in a manifest.csv."
        )
    return next((group for group in found.groups() if group), found[0]) if found else None
