"""Composing configurations with Hydra, from conf/ and from the user's own folder."""

import difflib
import importlib.util
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from bench.errors import InputError
from bench.paths import CONF_DIR
from bench.sweep.overrides import Request, quoted

Tree = dict[str, Any]

_LAUNCHER_EXTRAS = {"ray": "hydra_ray_launcher", "slurm": "hydra_submitit_launcher"}


class Composer:
    """Hydra needs 0.1 s for a configuration, so each axis value is composed once and cells are built from those."""

    def __init__(self, request: Request, own_dir: Path | None) -> None:
        self.folders = [CONF_DIR, *([own_dir] if own_dir else [])]
        for group, name in request.presets.items():
            self.require(group, name)
        launcher = request.presets.get("launcher", "")
        if launcher in _LAUNCHER_EXTRAS and not importlib.util.find_spec(f"hydra_plugins.{_LAUNCHER_EXTRAS[launcher]}"):
            raise InputError(f"launcher={launcher} is not installed. {install_command(launcher)}")
        self._search = [f"hydra.searchpath=[{quoted(f'file://{own_dir}')}]"] if own_dir else []
        self.presets = [f"{group}={name}" for group, name in request.presets.items()]
        self._hydra = request.hydra
        self._trees: dict[tuple[str, ...], Tree] = {}

    @classmethod
    @contextmanager
    def open(cls, request: Request, config_dir: Path | None) -> Iterator["Composer"]:
        if config_dir and not config_dir.is_dir():
            raise InputError(f"--config-dir {config_dir} is not a folder. Name the one that holds model/ or features/.")
        own_dir = (config_dir or Path("conf")).resolve()
        with initialize_config_dir(str(CONF_DIR), job_name="bpbench", version_base="1.3"):
            yield cls(request, own_dir if own_dir.is_dir() and own_dir != CONF_DIR else None)

    def options(self, group: str) -> list[str]:
        return sorted({file.stem for folder in self.folders for file in (folder / group).glob("*.yaml")})

    def require(self, group: str, name: str) -> None:
        options = self.options(group)
        if name not in options:
            near = "".join(f" Did you mean {match}?" for match in difflib.get_close_matches(name.lower(), options, 1))
            raise InputError(f"There is no {group} called {name!r}.{near} Choose from: {', '.join(options)}.")
        files = [file for folder in self.folders if (file := folder / group / f"{name}.yaml").exists()]
        if len({file.read_bytes() for file in files}) > 1:
            raise InputError(f"{files[-1]} has the name of one of bpbench's own files. Give it another name.")
        try:
            if not isinstance(yaml.safe_load(files[0].read_bytes()), dict):
                raise InputError(f"{files[0]} holds no settings. Write it like those in {CONF_DIR / group}.")
        except yaml.YAMLError as error:
            raise InputError(f"{files[0]} is not valid YAML: {' '.join(str(error).split())}. Correct it.") from error

    def compose(self, overrides: list[str]) -> DictConfig:
        """The whole configuration, with Hydra's own node."""
        return self._compose([*self.presets, *self._hydra, *overrides])

    def tree(self, choices: dict[str, str], *, pristine: bool = False) -> Tree:
        """The unresolved configuration for some axis values; `pristine` leaves the experiment out."""
        presets = [preset for preset in self.presets if not (pristine and preset.startswith("experiment="))]
        base = self._tree(*presets)
        tree = dict(base)
        for axis, name in choices.items():
            tree |= {key: node for key, node in self._tree(*presets, f"{axis}={name}").items() if node != base.get(key)}
            tree[axis] = {"name": name} | tree[axis]
            if tree[axis]["name"] != name and not (CONF_DIR / axis / f"{name}.yaml").exists():
                tree[axis]["name"] = name  # a copied file must not pass for the one that it was copied from
        return tree

    def _tree(self, *overrides: str) -> Tree:
        if overrides not in self._trees:
            config = self._compose(list(overrides))
            self._trees[overrides] = {k: v for k, v in plain(config, resolve=False).items() if k != "hydra"}
        return self._trees[overrides]

    def _compose(self, overrides: list[str]) -> DictConfig:
        try:
            return compose("config", [*self._search, *overrides], return_hydra_config=True)
        except (HydraException, OmegaConfBaseException, yaml.YAMLError, UnicodeError) as error:
            cause = " ".join(str(error).split("Config search path")[0].split())
            raise InputError(f"Cannot compose {' '.join(overrides)}: {cause}") from error


def plain(config: DictConfig, *, resolve: bool = True) -> Tree:
    try:
        tree: Any = OmegaConf.to_container(config, resolve=resolve, throw_on_missing=resolve)
    except OmegaConfBaseException as error:
        raise InputError(f"Cannot resolve a setting: {' '.join(str(error).split())}. Check its file.") from error
    return tree


def install_command(extra: str) -> str:
    return f"In the checkout run `make setup EXTRAS={extra}`, or `pip install '.[{extra}]'`."
