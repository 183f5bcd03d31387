"""Signal files that are plain arrays of samples: text, workbooks and NumPy."""

import math
import zipfile
import zlib
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from bench.data.locate import read_head
from bench.data.signal_files.recording import CHANNEL_NAMES, Recording, match_channels
from bench.errors import InputError
from bench.tables import limits, names
from bench.tables.reader import read_numbers

# Columns that only count the samples. "column1" is an index saved without a name.
COUNTERS = {*names.SPELLINGS["time"], "index", "sample", "samples", "n", "seconds", "sec", "ms", "column1"}


def open_text(path: Path, ppg_name: str | None) -> Recording:
    table = read_numbers(path)
    if not table.named and len(table.columns) > 1:
        raise InputError(
            f"{path} holds {len(table.columns)} signals and does not name them. "
            f"Add a header with the names {', '.join(CHANNEL_NAMES)}, or keep the PPG alone."
        )
    places, choice = _channels(table.columns, path, ppg_name)
    signals = {
        channel: (table.pressure if channel == "abp" else table.numbers)(table.columns[place])
        for channel, place in places.items()
    }
    # An export template's empty abp column must not displace the manifest's labels.
    signals = {channel: values for channel, values in signals.items() if channel == "ppg" or np.isfinite(values).any()}
    return Recording.of(signals, notes=(*choice, *(f"In signal files: {note}" for note in table.notes)))


def open_numpy(path: Path, ppg_name: str | None) -> Recording:
    """An .npy array, plain or with named fields, or an .npz archive of named arrays with an optional `fs`.

    Listing a dataset opens every file and needs only its length, so an archive is unpacked when it is first read.
    """
    outline = _recording(_load(path, unpack=False), path, ppg_name)
    unpacked = cache(lambda: _recording(_load(path, unpack=True), path, ppg_name))
    return replace(outline, read=lambda start, stop: unpacked().read(start, stop))


def _recording(arrays: dict[str, np.ndarray], path: Path, ppg_name: str | None) -> Recording:
    stated = arrays.pop("fs", np.array(math.nan))
    found = list(arrays)
    places, choice = _channels(found, path, ppg_name)
    signals = {channel: np.atleast_1d(arrays[found[place]].squeeze()) for channel, place in places.items()}
    for values in (*signals.values(), stated):
        if values.ndim > 1 or values.dtype.kind not in "iuf":
            raise InputError(
                f"{path} holds {values.dtype} values of shape {values.shape}, not one row of numbers. "
                "Save one recording to a file, naming its channels: np.savez(path, ppg=..., ecg=..., abp=...)."
            )
    if len({len(values) for values in signals.values()}) > 1 or stated.size != 1:
        raise InputError(f"{path} holds channels of different lengths or rates. Resample them to one rate.")
    return Recording.of(signals, float(stated.item()), choice)


def _channels(found: list[str], path: Path, ppg_name: str | None) -> tuple[dict[str, int], tuple[str, ...]]:
    """As `match_channels`; but a file's only signal is the PPG, unless its name says that it is something else."""
    signals = [place for place, name in enumerate(found) if len(found) == 1 or names.key(name) not in COUNTERS]
    others = (*names.SPELLINGS["ecg"], *names.SPELLINGS["abp"], *names.SPELLINGS["time"])
    if len(signals) == 1 and names.key(found[signals[0]]) not in others:
        return {"ppg": signals[0]}, ()
    return match_channels(found, path, ppg_name)


def _load(path: Path, unpack: bool) -> dict[str, np.ndarray]:
    head = read_head(path)
    try:
        if head.startswith(b"PK"):
            with zipfile.ZipFile(path) as archive:
                limits.check_archive(path, archive)
                blanks = {} if unpack else _blanks(archive)
            with np.load(path, allow_pickle=False) as packed:
                return {name: blanks[name] if name in blanks else np.asarray(packed[name]) for name in packed.files}
        array = np.lib.format.open_memmap(path, mode="r")
    except InputError:
        raise
    except (ValueError, EOFError, MemoryError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(
            f"{path} is truncated, or is not an array of numbers: pickled objects are never loaded. "
            "Save it again with np.save."
        ) from error
    return {name: array[name] for name in array.dtype.names} if array.dtype.names else {"ppg": array}


def _blanks(archive: zipfile.ZipFile) -> dict[str, np.ndarray]:
    """Zeros in the shape and type of each signal, from its header alone. A rate, or anything odd, is left to NumPy."""
    blanks = {}
    for member in archive.infolist():
        with archive.open(member) as file:
            if file.read(np.lib.format.MAGIC_LEN) != np.lib.format.magic(1, 0):
                continue
            shape, _, dtype = np.lib.format.read_array_header_1_0(file)
            samples = math.prod(shape)
            if samples > 1 and dtype.kind in "iuf" and file.tell() + samples * dtype.itemsize == member.file_size:
                blanks[member.filename.removesuffix(".npy")] = np.broadcast_to(np.zeros((), dtype), shape)
    return blanks
