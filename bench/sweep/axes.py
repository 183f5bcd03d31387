"""The values that each axis takes in one of an experiment's grids."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bench.errors import InputError
from bench.settings import Settings
from bench.settings.files import ConfigFiles
from bench.sweep.experiment import listed
from bench.sweep.hydra_internals import Glob
from bench.sweep.overrides import Request


@dataclass(frozen=True)
class Axes:
    """An axis takes its values from the first that names it: the request, the grid, `chosen`, `defaults`."""

    files: ConfigFiles
    data_dir: Path
    request: Request
    chosen: dict[str, list[Any]]  # by the experiment, outside its grids
    defaults: Settings
    is_present: Callable[[str], bool]
    _offered: set[tuple[str, str]] = field(default_factory=set)

    def is_named(self, axis: str, grid: Settings) -> bool:
        return axis in self.request.axes or axis in grid or axis in self.chosen

    def values(self, axis: str, grid: Settings) -> list[str]:
        """A dataset that is not named is each default one that is present or, with none, their simulated twins."""
        named = self.request.axes.get(axis) or grid.get(axis) or self.chosen.get(axis) or self.defaults[axis]
        entries = expanded(self.files, axis, named)
        for entry in entries:
            self._require(axis, entry)
        if axis != "dataset":
            return self.kept(axis, [str(name) for name in entries])
        if self.is_named(axis, grid):
            return self.kept(axis, [self._first_present(entry) for entry in entries])
        return self.kept(axis, list(filter(self.is_present, entries)) or [f"sim_{name}" for name in entries])

    def kept(self, axis: str, names: list[str]) -> list[str]:
        """Those that no `~axis=NAME` leaves out."""
        self._offered.update((axis, name) for name in names)
        return [name for name in names if name not in self.request.left_out.get(axis, [])]

    def require_left_out_were_offered(self) -> None:
        for axis, names in self.request.left_out.items():
            offered = sorted(name for key, name in self._offered if key == axis)
            for name in sorted(set(names) - set(offered)):
                raise InputError(
                    f"~{axis}={name} leaves nothing out. Here {axis} is: {', '.join(offered) or 'unused'}."
                )

    def _require(self, axis: str, entry: Any) -> None:
        if axis == "dataset":
            for name in listed(entry, axis):
                self.files.dataset(str(name), self.data_dir)
        elif isinstance(entry, list):
            raise InputError(f"The list of {axis} has a list in it. Only datasets have alternatives.")
        else:
            self.files.require(axis, str(entry))

    def _first_present(self, entry: Any) -> str:
        """An experiment may list alternatives for a dataset. The last is named in the error if none is present."""
        *preferred, last = map(str, entry if isinstance(entry, list) else [entry])
        return next(filter(self.is_present, preferred), last)


def expanded(files: ConfigFiles, axis: str, values: Any) -> list[Any]:
    """As a list, whether they were written as one, with commas or as a glob."""
    if not isinstance(values, Glob):
        return listed(values, f"axes.{axis}")
    options = files.options(axis)
    if not (matches := values.filter(options)):
        raise InputError(f"{axis}=glob({','.join(values.include)}) matches none of: {', '.join(options)}.")
    return matches
