"""What an experiment file asks for: its `grids`, and its `hydra.sweeper.params`."""

import re
from dataclasses import dataclass
from typing import Any

from bench.errors import InputError
from bench.settings import AXES, Settings
from bench.settings.changes import flatten
from bench.sweep.interpolation import map_text, mentioned
from bench.sweep.overrides import WHOLE_SWEEP, Request, param_lines

_GRID_KEYS = (*AXES, "seed", "peek", "set")


@dataclass(frozen=True)
class Product:
    """One entry of `grids`."""

    axes: dict[str, list[Any]]
    settings: Request


def products(grids: Any) -> list[Product]:
    if not (grids and isinstance(grids, list) and all(isinstance(grid, dict) for grid in grids)):
        raise InputError(f"grids is {grids!r}. Write a list of grids, such as `- model: [ridge]`: see docs/sweep.md.")
    return [_product(grid) for grid in grids]


def _product(grid: Settings) -> Product:
    if unknown := grid.keys() - set(_GRID_KEYS):
        raise InputError(
            f"The experiment's grids have {', '.join(map(str, unknown))}. A grid takes: {', '.join(_GRID_KEYS)}."
        )
    lists = {key: listed(values, f"A grid's {key}") for key, values in grid.items() if key != "set"}
    lines = grid.get("set") or []
    lines = lines if isinstance(lines, list) else [lines]
    if not all(isinstance(line, str) for line in lines):
        raise InputError(f"A grid's `set` is {grid['set']!r}. Write a list of overrides: set: [regime.folds=10].")
    swept = [f"{key}={','.join(map(str, lists.pop(key)))}" for key in ("seed", "peek") if key in lists]
    for key in Request.parse(lines).settings.keys() & grid.keys():
        raise InputError(f"A grid gives {key} twice, once in its `set`. Keep one.")
    settings = Request.parse([*lines, *swept])
    for key in (*settings.axes, *settings.left_out):
        raise InputError(f"A grid's `set` chooses the {key}. Write that beside `set`, as `{key}: [NAME]`.")
    for key in (*settings.presets, *settings.hydra, *settings.settings):
        if key not in settings.settings or key.partition(".")[0] in WHOLE_SWEEP:
            raise InputError(f"A grid's `set` has {key}, which holds for the whole sweep. Move it out of `grids`.")
    return Product(lists, settings)


def sweeper_params(params: Settings | None) -> Request:
    request = Request.parse(param_lines(params or {}))
    for key in (*request.presets, *request.hydra):
        raise InputError(f"hydra.sweeper.params has {key}, which cannot be swept. Give it on the command line.")
    return request


def listed(values: Any, what: str) -> list[Any]:
    """A file may write several values as a list, or with commas as on the command line."""
    if values in (None, [], ""):
        raise InputError(f"{what} is empty. Give it a value, or leave it out.")
    if isinstance(values, str):
        return [value.strip() for value in values.split(",")]
    return values if isinstance(values, list) else [values]


def with_settings_escaped(grids: Any) -> Any:
    """`${...}` in a grid's `set` is for each of its cells to resolve, so it must survive the resolving of `grids`."""
    if not isinstance(grids, list):
        return grids
    return [
        grid | {"set": map_text(grid["set"], lambda line: _escaped(line) if "=" in line else line)}
        if isinstance(grid, dict) and "set" in grid
        else grid
        for grid in grids
    ]


def with_params_escaped(params: Settings, swept: list[str]) -> Settings:
    """Likewise for an entry of `hydra.sweeper.params` that refers to something which differs from cell to cell.

    The others are resolved at once, as Hydra resolves them, so they may give a list of values or choose an axis.
    """
    entries = flatten(params)
    varying = {key.lstrip("+~").partition(".")[0] for key in (*entries, *swept, *AXES, "seed")}
    for key, value in entries.items():
        if key in AXES:
            if names := mentioned(value).intersection(swept):
                raise InputError(f"hydra.sweeper.params.{key} refers to {min(names)}, which is swept. Sweep {key}.")
        elif mentioned(value) & varying or "choices." in str(value):
            entries[key] = map_text(value, _escaped)
    return entries


def _escaped(text: str) -> str:
    return re.sub(r"(?<!\\)\$\{", r"\\${", text)
