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

from bench.cell.settings import AXES, EXTRAS, Settings, build, flatten
from bench.cohort.quality import Quality
from bench.errors import InputError
from bench.sweep import overrides
from bench.sweep.composer import Composer, Tree, plain
from bench.sweep.overrides import Request

_CELL_KEYS = (*AXES, "quality", "seed", "peek", *EXTRAS)
_GRID_KEYS = (*AXES, "seed", "peek", "set")
# Shown in columns of their own, or of no consequence to the numbers.
_NOT_VARIANTS = ("seed", "peek", *EXTRAS, "dataset.path", "regime.source", *(f"{axis}.name" for axis in AXES))
_REQUIRED = {"dataset": "_target_", "features": "_target_", "model": "estimator", "regime": "_target_"}
_REQUIRED |= {"selection": "selector", "tuning": "tuner"}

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
    overrides: tuple[str, ...]  # what makes Hydra compose these settings
    variant: str  # how they differ from the files' defaults
    default_features: bool = False


class Grid:
    def __init__(self, composer: Composer, request: Request) -> None:
        self.composer, self.request = composer, request
        self._fitting: set[str] = set()
        self._known: set[str] = set()
        self.top = plain(self._apply(composer.tree({}), request.combinations()[0])[0])
        self.out_dir = Path(str(self.top["out_dir"])).expanduser().resolve()
        if self.top["workers"] is not None and not (isinstance(self.top["workers"], int) and self.top["workers"] > 0):
            raise InputError(f"workers is {self.top['workers']!r}. Give a positive number, or null for every core.")
        if "data_dir" in request.settings and not Path(str(self.top["data_dir"])).is_dir():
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
        for axis, name in choices.items():
            if _REQUIRED[axis] not in self.composer.tree({axis: name})[axis]:
                raise InputError(
                    f"{axis}/{name}.yaml has no `{_REQUIRED[axis]}`. See docs/own-models.md for an example."
                )
        config, applied = self._apply(self.composer.tree(choices) | {"grids": None, "axes": None}, lines)
        written, defaults = flatten(plain(config, resolve=False)), flatten(self.composer.tree(choices, pristine=True))
        self._known |= written.keys()
        changes = [
            f"{key}={_short(written.get(key))}"
            for key in sorted(written.keys() | defaults.keys())
            if key.partition(".")[0] in _CELL_KEYS
            and key not in _NOT_VARIANTS
            and written.get(key) != defaults.get(key)
        ]
        settings = {key: value for key, value in plain(config).items() if key in _CELL_KEYS}
        if path := settings["dataset"].get("path"):
            settings["dataset"]["path"] = str(Path(str(path)).expanduser().absolute())
        _check_values(settings)
        for key in config.keys() - {*self.composer.tree({}, pristine=True), *AXES}:
            if f"${{{key}" not in str(written):
                raise InputError(
                    f"Nothing uses the setting {key!r}. An axis's setting starts with the axis: regime.folds."
                )
        chosen = [f"{axis}={name}" for axis, name in choices.items()]
        return Point(settings, (*chosen, *applied), " ".join(changes), default_features)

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
        values = values.filter(self.composer.options(axis)) if isinstance(values, Glob) else _listed(values)
        for name in itertools.chain.from_iterable(map(_listed, values)):
            self.composer.require(axis, str(name))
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


def _short(value: Any) -> str:
    return "null" if value is None else str(value).replace(", ", ",")


def _check_values(settings: Settings) -> None:
    for group, allowed in _ALLOWED.items():
        for key in settings.get(group, {}).keys() - allowed:
            hint = f" A parameter belongs in {group}.{_REQUIRED[group]}.{key}." if group in _REQUIRED else ""
            raise InputError(f"{group}.{key} means nothing; {group} takes {', '.join(sorted(allowed))}.{hint}")
    if type(settings["seed"]) is not int or not 0 <= settings["seed"] < 2**31:
        raise InputError(f"seed is {settings['seed']!r}. Give a whole number from 0 to {2**31 - 1}.")
    for key in ("peek", *EXTRAS):
        if not isinstance(settings[key], bool):
            raise InputError(f"{key} is {settings[key]!r}. Write {key}=true or {key}=false.")
