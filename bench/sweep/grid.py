"""From a command line and an experiment to the settings of every cell that they ask for."""

import difflib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any

from hydra.core.override_parser.types import Glob
from omegaconf import OmegaConf

from bench.cohort.quality import Quality
from bench.errors import InputError
from bench.settings import AXES, EXTRAS, Changes, Settings
from bench.settings.changes import changes_between, flatten
from bench.settings.files import REQUIRED, check_seed, plain
from bench.settings.objects import build
from bench.sweep import overrides
from bench.sweep.composer import Composer, Tree
from bench.sweep.overrides import Request

_CELL_KEYS = (*AXES, "quality", "seed", "peek", *EXTRAS)
_GRID_KEYS = (*AXES, "seed", "peek", "set")

# The other axes are passed whole to a class, which refuses what it does not know.
_ALLOWED = {
    "model": {"name", "estimator", "space", "requires", "features"},
    "selection": {"name", "selector"},
    "tuning": {"name", "tuner"},
    "quality": {field.name for field in fields(Quality)},
}

_parse = cache(overrides.parse)


@dataclass(frozen=True)
class Point:
    """One point of the grid. Whether its cell can exist is not known yet."""

    settings: Settings
    changes: Changes
    choices: dict[str, str]  # the value of each axis
    lines: list[str]  # the settings of the command line and the experiment that apply to it
    overrides: tuple[str, ...]  # all that makes Hydra compose these settings
    default_features: bool = False


class Grid:
    def __init__(self, composer: Composer, request: Request) -> None:
        self.composer, self.request = composer, request
        self._fitting: set[str] = set()
        self._known: set[str] = set()
        self.top = plain(self._apply(composer.tree({}), request.combinations()[0])[0])
        self.out_dir = Path(str(self.top["out_dir"])).expanduser().resolve()
        self.data_dir = Path(str(self.top["data_dir"])).expanduser()
        if self.top["workers"] is not None and not (isinstance(self.top["workers"], int) and self.top["workers"] > 0):
            raise InputError(f"workers is {self.top['workers']!r}. Give a positive number, or null for every core.")
        if "data_dir" in request.settings and not self.data_dir.is_dir():
            raise InputError(
                f"data_dir {self.top['data_dir']} is not a folder. Correct the path, or leave it out to use datasets/."
            )
        # An experiment may also choose in Hydra's usual way, through its defaults list.
        chosen = composer.compose([]).hydra.runtime.choices
        self._chosen = {axis: [chosen[axis]] for axis in AXES if chosen[axis]}

    def points(self) -> list[Point]:
        points = [point for grid in self.top["grids"] for point in self._points_of(grid)]
        self.check_settings_fit()
        return points

    def check_settings_fit(self) -> None:
        """A setting applies to the cells that have its key, and must apply to some."""
        for key in self.request.settings.keys() - self._fitting:
            near = difflib.get_close_matches(key, [*self._known, *AXES, "experiment", "launcher"], 3)
            raise InputError(
                f"Nothing in this sweep has a setting {key!r}."
                + (f" Did you mean {' or '.join(near)}?" if near else "")
                + " To add a parameter that a file does not list, put + first: +model.estimator.NAME=VALUE."
            )

    def point(self, choices: dict[str, str], lines: list[str], default_features: bool = False) -> Point:
        dataset_file, folder = self.composer.files.dataset(choices["dataset"], self.data_dir)
        files = choices | {"dataset": dataset_file}
        located = [f"dataset.{key}={overrides.quoted(value)}" for key, value in folder.items()]
        config, applied = self._apply(self.composer.tree(files) | {"grids": None, "axes": None}, [*located, *lines])
        written = plain(config, resolve=False)
        self._known |= flatten(written).keys()
        settings = {key: value for key, value in plain(config).items() if key in _CELL_KEYS}
        for axis, key in (("dataset", "path"), ("regime", "file")):
            if path := settings.get(axis, {}).get(key):
                settings[axis][key] = str(Path(str(path)).expanduser().absolute())
        _check_values(settings)
        for key in config.keys() - {*self.composer.tree({}, pristine=True), *AXES}:
            if f"${{{key}" not in str(written):
                raise InputError(
                    f"Nothing uses the setting {key!r}. An axis's setting starts with the axis: regime.folds."
                )
        changes = changes_between(self.composer.tree(files, pristine=True), written)
        composed = (*(f"{axis}={name}" for axis, name in files.items()), *applied)
        return Point(settings, changes, choices, applied[len(located) :], composed, default_features)

    def only_point(self, **choices: str) -> Point:
        """For the commands that work on one cohort."""
        if len(self.request.combinations()) > 1:
            raise InputError("This command takes one value for each setting. Run it once for each.")
        return self.point(choices, self.request.combinations()[0])

    def datasets(self, grid: Tree) -> list[str]:
        """The grid's datasets. By default those present, and with none present their simulated counterparts."""
        if "dataset" in self.request.axes or "dataset" in grid or "dataset" in self._chosen:
            return [self._first_present(entry) for entry in self.values("dataset", grid)]
        if "dataset.path" in self.request.settings:
            raise InputError("dataset.path needs the kind of data too: add dataset=recordings or dataset=table.")
        defaults = self.top["axes"]["dataset"]
        return [name for name in defaults if self.present(name)] or [f"sim_{name}" for name in defaults]

    def present(self, dataset: str) -> bool:
        return build(self.point({"dataset": dataset}, self.request.combinations()[0]).settings["dataset"]).present()

    def values(self, axis: str, grid: Tree) -> list[Any]:
        values = self.request.axes.get(axis) or grid.get(axis) or self._chosen.get(axis) or self.top["axes"][axis]
        values = values.filter(self.composer.files.options(axis)) if isinstance(values, Glob) else _listed(values)
        for name in itertools.chain.from_iterable(map(_listed, values)):
            if axis == "dataset":
                self.composer.files.dataset(str(name), self.data_dir)
            else:
                self.composer.files.require(axis, str(name))
        return values

    def _points_of(self, grid: Tree) -> Iterator[Point]:
        if unknown := grid.keys() - set(_GRID_KEYS):
            raise InputError(
                f"The experiment's grids have {', '.join(unknown)}. A grid takes: {', '.join(_GRID_KEYS)}."
            )
        lists = {axis: self.datasets(grid) if axis == "dataset" else self.values(axis, grid) for axis in AXES}
        default_features = not any("features" in named for named in (self.request.axes, grid, self._chosen))
        if default_features:
            lists["features"] = [*lists["features"], "given"]
        preset = Request.parse([*grid.get("set", []), *self._swept(grid, "seed"), *self._swept(grid, "peek")])
        merged = Request({}, [], {}, preset.settings | self.request.settings)
        for values, lines in itertools.product(itertools.product(*lists.values()), merged.combinations()):
            choices = dict(zip(AXES, values, strict=True))
            if choices["model"] == "mean":  # it has nothing to select, tune or configure
                choices |= {"selection": "none", "tuning": "none"}
                lines = [line for line in lines if not line.lstrip("+").startswith(("model.", "selection.", "tuning."))]
            yield self.point(choices, lines, default_features)

    @staticmethod
    def _swept(grid: Tree, key: str) -> list[str]:
        return [f"{key}={','.join(map(str, _listed(grid[key])))}"] if key in grid else []

    def _first_present(self, entry: str | list[str]) -> str:
        """An experiment may list alternatives for a dataset. The last is named in the error if none is present."""
        return next((name for name in _listed(entry)[:-1] if self.present(name)), _listed(entry)[-1])

    def _apply(self, tree: Tree, lines: list[str]) -> tuple[Any, list[str]]:
        config, applied = OmegaConf.create(tree), []
        OmegaConf.set_struct(config, True)
        for line in lines:
            override = _parse(line)
            axis = override.key_or_group.partition(".")[0]
            if (axis not in AXES or axis in tree) and overrides.apply(override, config):
                self._fitting.add(override.key_or_group)
                applied.append(line)
        return config, applied


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _check_values(settings: Settings) -> None:
    for group, allowed in _ALLOWED.items():
        for key in settings.get(group, {}).keys() - allowed:
            hint = f" A parameter belongs in {group}.{REQUIRED[group]}.{key}." if group in REQUIRED else ""
            raise InputError(f"{group}.{key} means nothing; {group} takes {', '.join(sorted(allowed))}.{hint}")
    check_seed(settings["seed"])
    for key in ("peek", *EXTRAS):
        if not isinstance(settings[key], bool):
            raise InputError(f"{key} is {settings[key]!r}. Write {key}=true or {key}=false.")
