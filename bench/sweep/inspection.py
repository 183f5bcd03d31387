"""Hydra's flags that print in place of running: --cfg, --info and --hydra-help."""

import argparse
from importlib import metadata
from typing import Any

from omegaconf import OmegaConf

from bench.errors import InputError
from bench.settings import AXES, Settings
from bench.sweep import hydra_internals
from bench.sweep.composer import hydra_started
from bench.sweep.edits import leaves
from bench.sweep.grid import Grid

_PARTS_OF_CONFIG = ["searchpath", "defaults-tree", "defaults"]


def show_config(grid: Grid, which: str, package: str | None, resolve: bool) -> None:
    """The axes that have one value are shown in full, and the others' values under `axes`."""
    grid.points()  # a slip is an error here too
    tree = _job(grid) if which != "hydra" else {}
    if which != "job":
        tree = {"hydra": _hydra(grid)} | tree
    if resolve:
        tree = {key: _resolved(grid, key, node) for key, node in tree.items()}
    node: Any = tree
    if package not in (None, "_global_"):
        for key in str(package).split("."):
            if not isinstance(node, dict) or key not in node:
                raise InputError(
                    f"--package {package} is not in the configuration. An axis is there if it has one value."
                )
            node = node[key]
        if isinstance(node, dict | list):
            print(f"# @package {package}")
    print(OmegaConf.to_yaml(node).rstrip() if isinstance(node, dict | list) else node)
    if which != "hydra" and isinstance(node, dict):
        for line in grid.request.as_overrides():
            key = line.lstrip("+~").partition("=")[0]
            if key in grid.request.settings and key not in AXES and line not in grid.common.applied:
                print(f"# For each cell that it fits: {line}")


def show_info(grid: Grid, topic: str) -> None:
    grid.points()
    files = {axis: name for axis, name in grid.common.choices.items() if axis in grid.common.tree}
    overrides = [*grid.composer.overrides, *(f"{axis}={hydra_internals.quoted(name)}" for axis, name in files.items())]
    if topic == "all":
        print(f"Hydra {metadata.version('hydra-core')}")
    for part in {"all": ["plugins", *_PARTS_OF_CONFIG], "config": _PARTS_OF_CONFIG}.get(topic, [topic]):
        hydra_internals.show_info(part, overrides)
    if topic in ("all", "config"):
        print("Config\n******")
        show_config(grid, "job", None, resolve=False)


def show_hydra_help(parser: argparse.ArgumentParser) -> None:
    with hydra_started():
        hydra_internals.show_hydra_help(parser)


def _job(grid: Grid) -> Settings:
    named = [axis for axis in AXES if axis in grid.request.axes or axis in grid.request.left_out]
    values = {axis: grid.values(axis, {}) for axis in named}
    return grid.common.tree | {"axes": grid.top["axes"] | values, "grids": grid.top["grids"]}


def _hydra(grid: Grid) -> Settings:
    hydra = {key: node for key, node in grid.composer.hydra.items() if key not in ("help", "hydra_help")}
    choices = {axis: grid.common.choices.get(axis) for axis in AXES}
    return hydra | {"runtime": hydra["runtime"] | {"choices": hydra["runtime"]["choices"] | choices}}


def _resolved(grid: Grid, key: str, node: Any) -> Any:
    """Value by value, since some have none before a job starts. Those stay as they are written."""
    if isinstance(node, dict):
        return {name: _resolved(grid, f"{key}.{name}", item) for name, item in node.items()}
    if not any("${" in str(value) for _, value in leaves((), node)):
        return node
    try:
        return grid.resolve(key)
    except InputError:
        return node
