"""Composing configurations with Hydra, from conf/ and from the user's own folder."""

import importlib.util
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from hydra.errors import HydraException
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException

from bench.errors import InputError
from bench.paths import CONF_DIR
from bench.settings.files import ConfigFiles, completed, install_command, plain
from bench.sweep.overrides import Request, quoted

Tree = dict[str, Any]

_LAUNCHER_EXTRAS = {"ray": "hydra_ray_launcher", "slurm": "hydra_submitit_launcher"}


class Composer:
    """Hydra needs 0.1 s for a configuration, so each axis value is composed once and cells are built from those."""

    def __init__(self, request: Request, files: ConfigFiles) -> None:
        self.files, own_dir = files, files.own_dir
        for group, name in request.presets.items():
            files.require(group, name)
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
        files = ConfigFiles.with_own(config_dir)
        with initialize_config_dir(str(CONF_DIR), job_name="bpbench", version_base="1.3"):
            yield cls(request, files)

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
            tree[axis] = completed(axis, name, tree[axis])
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
