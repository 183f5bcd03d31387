"""Writes MATLAB version 7.3 files, the same byte for byte each time."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import ArrayLike

from bench.data.matlab import HEADER_BYTES

HEADER = b"MATLAB 7.3 MAT-file, simulated by bpbench, HDF5 schema 1.00 .".ljust(116) + bytes(8) + b"\x00\x02IM"

Value = str | ArrayLike


class MatFile:
    """An open file. Arrays are given as HDF5 holds them, with MATLAB's axes reversed."""

    def __init__(self, file: h5py.File) -> None:
        self.file = file
        self._store = file.create_group("#refs#")
        self._stored = 0
        self._constants: dict[str | float, h5py.Reference] = {}
        self._untimed = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
        self._untimed.set_obj_track_times(False)

    def refer(self, value: Value) -> h5py.Reference:
        """Store a cell's value. Equal texts and numbers share one object, which keeps large files quick to write."""
        if not isinstance(value, str | float):
            return self._add(value)
        if value not in self._constants:
            self._constants[value] = self._add(value)
        return self._constants[value]

    def cells(self, name: str, references: list[h5py.Reference], shape: tuple[int, int] = (1, -1)) -> None:
        self.file.create_dataset(name, data=np.array(references, dtype=h5py.ref_dtype).reshape(shape))

    def field(self, name: str, values: Iterable[Value]) -> None:
        """One field of a struct array. Like MATLAB, this writes a single element in place."""
        values = list(values)
        if len(values) == 1:
            self.file.create_dataset(name, data=_encode(values[0]))
        else:
            self.cells(name, [self.refer(value) for value in values])

    def _add(self, value: Value) -> h5py.Reference:
        data, name = _encode(value), b"%x" % self._stored
        self._stored += 1
        kind, space = h5py.h5t.py_create(data.dtype), h5py.h5s.create_simple(data.shape)
        h5py.h5d.create(self._store.id, name, kind, space, dcpl=self._untimed).write(space, space, data)
        return h5py.h5r.create(self._store.id, name, h5py.h5r.OBJECT)


def _encode(value: Value) -> np.ndarray:
    if isinstance(value, str):
        return np.frombuffer(value.encode("utf-16-le"), dtype="<u2").reshape(-1, 1)
    return np.ascontiguousarray(np.atleast_2d(value), dtype=np.float64)


@contextmanager
def create(path: Path) -> Iterator[MatFile]:
    path.parent.mkdir(parents=True, exist_ok=True)
    with h5py.File(path, "w", userblock_size=HEADER_BYTES, locking=False) as file:
        yield MatFile(file)
    with path.open("rb+") as raw:
        raw.write(HEADER)
