"""A cohort's signals as one array on disk, written a batch at a time."""

import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import numpy as np
import scipy
from numpy.typing import NDArray

from bench.cohort import cache_files
from bench.cohort.dataset import Dataset
from bench.data.segments import Batch
from bench.errors import InputError
from bench.signals.filters import bridge
from bench.signals.inputs import sampling_rate
from bench.types import Array, Index

CHANNELS = ("ppg", "ecg")

Windows = NDArray[np.float32]


def mapped_windows(dataset: Dataset, rows: Index, channels: tuple[str, ...], fs: float, folder: Path) -> Windows:
    """(rows, channels, samples) for these rising places among the segments read, cached in `folder`."""
    name, fs = dataset.source.name, sampling_rate(fs)
    if dataset.is_table:
        raise InputError(f"{name} is a table of features, and has no signals. Use its features.")
    if not channels or not set(channels) <= set(CHANNELS):
        raise InputError(f"channels is {channels!r}. Choose from ppg and ecg; arterial pressure only makes labels.")
    if not set(channels) <= set(dataset.inventory.provides):
        raise InputError(f"{name} has no ECG. Ask for the channel ppg alone.")
    path = folder / f"{'_'.join(channels)}_{fs!r}.npy"
    if not cache_files.intact(path):
        with cache_files.writing(path) as scratch:
            _write(_pieces(dataset, rows, channels, fs), scratch)
    return np.load(path, mmap_mode="r")


def _write(pieces: Iterator[Windows], path: Path) -> None:
    """The longest segment is known only at the end, so the pieces wait in a scratch file."""
    with tempfile.TemporaryFile(dir=path.parent) as waiting, path.open("wb") as file:
        shapes = []
        for piece in pieces:
            np.save(waiting, piece)
            shapes.append(piece.shape)
        rows, channels, samples = zip(*shapes, strict=True)
        header = {"descr": "<f4", "fortran_order": False, "shape": (sum(rows), channels[0], max(samples))}
        np.lib.format.write_array_header_1_0(file, header)
        waiting.seek(0)
        for length in samples:
            padded = np.pad(np.load(waiting), ((0, 0), (0, 0), (0, max(samples) - length)), constant_values=np.nan)
            file.write(padded.astype("<f4").tobytes())


def _pieces(dataset: Dataset, rows: Index, channels: tuple[str, ...], fs: float) -> Iterator[Windows]:
    start, whole_s = 0, dataset.source.window_seconds or 0.0
    for shard in dataset.inventory.shards:
        for batch in dataset.source.read(shard):
            assert isinstance(batch, Batch)
            kept = rows[rows.searchsorted(start) : rows.searchsorted(start + len(batch.meta))] - start
            start += len(batch.meta)
            if not len(kept):
                continue
            # Whole windows get one length, however their own rate rounded it.
            whole = batch.ppg.shape[1] == round(whole_s * batch.fs)
            samples = round((whole_s if whole else batch.ppg.shape[1] / batch.fs) * fs)
            piece = np.full((len(kept), len(channels), samples), np.nan, dtype=np.float32)
            for place, channel in enumerate(channels):
                if (signals := getattr(batch, channel)) is not None:
                    piece[:, place] = _resampled(bridge(signals[kept], batch.fs), batch.fs, fs, samples)
            yield piece


def _resampled(signals: Array, from_hz: float, to_hz: float, samples: int) -> Array:
    ratio = Fraction(to_hz / from_hz).limit_denominator(max(1000, int(from_hz)))
    level = signals.mean(axis=1, keepdims=True)  # a large offset would come out of the filter with a ripple
    padded = np.pad(signals - level, ((0, 0), (0, 1)), mode="edge")
    resampled = scipy.signal.resample_poly(padded, ratio.numerator, ratio.denominator, axis=1, padtype="edge")
    return level + resampled[:, :samples]
