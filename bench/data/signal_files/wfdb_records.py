"""WFDB records: single or in segments, at one rate or several. Samples are read on demand."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from bench.data.locate import read_head
from bench.data.signal_files.recording import Recording, match_channels
from bench.errors import InputError
from bench.tables.table import MMHG_PER_KPA
from bench.types import Array


@dataclass(frozen=True)
class Header:
    """What a record's header says."""

    files: tuple[Path, ...]  # every file of the record, its own header first
    signals: tuple[str, ...]
    comments: str
    start: float  # seconds since 1970, or NaN

    @property
    def demographics(self) -> dict[str, float]:
        """Age and sex, from comments such as `<age>: 64 <sex>: F`."""
        known = {}
        if age := re.search(r"\bage>?\s*[:=]\s*(\d+)", self.comments, re.IGNORECASE):
            known["age"] = float(age[1])
        if sex := re.search(r"\b(?:sex|gender)>?\s*[:=]\s*(m|f)(?:ale|emale)?\b", self.comments, re.IGNORECASE):
            known["sex"] = float(sex[1].lower() == "m")
        return known


def read_header(path: Path) -> Header:
    header, parts = _headers(path)
    names = [f"{name}.hea" for name in getattr(header, "seg_name", ()) if name != "~"]
    names += [name for part in parts for name in part.file_name or () if name != "~"]
    comments = "\n".join(header.comments or ())
    started = header.base_datetime
    if started is None and (noted := re.search(r"(\d{4})-(\d\d)-(\d\d)-(\d\d)-(\d\d)", f"{path.stem} {comments}")):
        with _explained(path):  # MIMIC and BIDMC give the date in this form
            started = datetime.strptime(noted[0], "%Y-%m-%d-%H-%M")
    start = started.replace(tzinfo=UTC).timestamp() if started else math.nan
    files = (path, *(path.with_name(name) for name in dict.fromkeys(names)))
    return Header(files, _signal_names(parts[0]), comments, start)


def open_record(path: Path, ppg_name: str | None) -> Recording:
    import wfdb

    header, parts = _headers(path)
    layout = parts[0]
    places, choice = match_channels(_signal_names(layout), path, ppg_name)
    # Channels may have several samples to a frame. wfdb would average those; we keep the PPG's own rate.
    per_frame = layout.samps_per_frame[places["ppg"]] or 1
    in_kpa = "abp" in places and layout.units[places["abp"]].lower() == "kpa"
    columns = sorted(places.values())

    def frames(first: int = 0, stop: int | None = None) -> dict[str, Array]:
        with _explained(path):
            signals = wfdb.rdrecord(_name(path), first, stop, columns, smooth_frames=False).e_p_signal
        by_channel = {channel: signals[columns.index(place)] for channel, place in places.items()}
        if in_kpa:
            by_channel["abp"] = by_channel["abp"] * MMHG_PER_KPA
        return {channel: _at_length(values, len(by_channel["ppg"])) for channel, values in by_channel.items()}

    if not header.sig_len:  # wfdb reads such a record whole or not at all
        return Recording.of(frames(), header.fs * per_frame, choice)
    frames(header.sig_len - 1, header.sig_len)  # a truncated file fails now, not in the middle of a sweep

    def read(start: int, stop: int) -> dict[str, Array]:
        first, offset = divmod(start, per_frame)
        signals = frames(first, math.ceil(stop / per_frame))
        return {channel: values[offset : offset + stop - start] for channel, values in signals.items()}

    return Recording(header.sig_len * per_frame, tuple(places), read, header.fs * per_frame, choice)


def _name(path: Path) -> str:
    """An absolute name, which wfdb cannot take for an address."""
    return str(path.absolute().with_suffix(""))


def _headers(path: Path) -> tuple[Any, list[Any]]:
    """A record's header, and those that describe its signals: itself, or its segments' with any layout first."""
    import wfdb

    read_head(path)
    with _explained(path):
        header = wfdb.rdheader(_name(path), rd_segments=True)
    return header, [part for part in getattr(header, "segments", [header]) if part is not None]


def _signal_names(header: Any) -> tuple[str, ...]:
    return tuple(name or "" for name in header.sig_name or ())


def _at_length(values: Array, length: int) -> Array:
    if len(values) == length:
        return values
    return np.interp(np.arange(length) * len(values) / length, np.arange(len(values)), values)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError as error:
        raise InputError(f"{path} needs {error.filename or error}, which is absent. Copy the whole record.") from error
    except Exception as error:  # wfdb raises anything from IndexError to a bare Exception
        raise InputError(
            f"{path} is not a readable WFDB record: its header is damaged, or a signal file is truncated ({error}). "
            "Copy the record again."
        ) from error
