"""Hydra's output folders, and the configuration that the sweep and each job leave in them."""

import itertools
import os
import pickle
import platform
from contextlib import suppress
from pathlib import Path

from omegaconf import DictConfig, OmegaConf

from bench.errors import InputError
from bench.paths import write_text
from bench.settings import AXES, Settings
from bench.settings.files import shipped_config
from bench.sweep import hydra_settings
from bench.sweep.grid import Grid
from bench.sweep.interpolation import mentioned
from bench.sweep.points import Draft
from bench.sweep.worker import SweepFolder


class Outputs:
    """`hydra.run.dir` is the command's folder. `hydra.sweep.dir` holds the jobs', and by default is the same one."""

    def __init__(self, grid: Grid) -> None:
        self._grid, self._hydra = grid, grid.composer.hydra
        self.run_dir = self._folder("run")
        self.sweep_dir = self._folder("sweep") if self.is_named("sweep") else self.run_dir

    def is_named(self, kind: str) -> bool:
        return self._hydra[kind]["dir"] != shipped_config()["hydra"][kind]["dir"]

    def sweep_config(self) -> DictConfig:
        """The whole sweep's configuration. It is saved as Hydra saves a multirun's."""
        common = self._grid.common
        config = OmegaConf.masked_copy(self._grid.composer.config, "hydra")
        config.update(self._tree(common))
        config.hydra.run.dir = str(self.run_dir)
        config.hydra.sweep.dir = config.hydra.runtime.output_dir = str(self.sweep_dir)
        config.hydra.runtime.choices.update(_choices(common))
        # Every job copies this node several times and writes it out, and no job prints help.
        config.hydra.help.template = config.hydra.hydra_help.template = ""
        write_text(self.sweep_dir / "multirun.yaml", OmegaConf.to_yaml(config))
        if self.is_named("run"):
            self._save_as_a_run(config)
        return config

    def claim(self) -> SweepFolder:
        """A new folder for the jobs' files, since an earlier sweep or a running one may have `hydra.sweep.dir` too."""
        for number in itertools.count(1):
            folder = self.sweep_dir / ("jobs" if number == 1 else f"jobs-{number}")
            with suppress(FileExistsError):
                folder.mkdir()
                break
        return SweepFolder(folder, str(Path.cwd()), platform.node(), os.getpid())

    def prepare(self, shared: SweepFolder, name: str, overrides: tuple[str, ...]) -> list[str]:
        """Leave a job's configuration for its worker, and return the overrides to launch it with."""
        draft, lines = self._grid.draft_of(overrides), [*self._grid.composer.presets, *overrides]
        record = hydra_settings.record(self._hydra, lines) | {"runtime.choices": _choices(draft)}
        if not overrides:  # a shard has no model or regime, by which hydra.sweep.subdir may name a cell's folder
            record["sweep.subdir"] = name
        shared.file(name, "config").write_bytes(pickle.dumps((self._tree(draft) | {"job": name}, record)))
        return [*lines, f"+job={name}"]

    def _save_as_a_run(self, config: DictConfig) -> None:
        self.run_dir.mkdir(parents=True, exist_ok=True)
        if config.hydra.output_subdir is None:
            return
        files = {
            "config.yaml": self._tree(self._grid.common),
            "hydra.yaml": OmegaConf.masked_copy(config, "hydra"),
            "overrides.yaml": config.hydra.overrides.task,
        }
        for name, content in files.items():
            write_text(self.run_dir / config.hydra.output_subdir / name, OmegaConf.to_yaml(content))

    def _tree(self, draft: Draft) -> Settings:
        tree = {key: node for key, node in draft.tree.items() if key not in ("axes", "grids")}
        return tree | {key: self._grid.top[key] for key in ("data_dir", "out_dir")}

    def _folder(self, kind: str) -> Path:
        swept = {key for key, lines in self._grid.request.settings.items() if len(lines) > 1}
        for key in swept & mentioned(self._hydra[kind]["dir"]):
            raise InputError(f"hydra.{kind}.dir refers to {key}, which has several values. Use hydra.sweep.subdir.")
        folder = Path(str(self._grid.resolve(f"hydra.{kind}.dir"))).expanduser().absolute()
        if folder.is_file():
            raise InputError(f"hydra.{kind}.dir is {folder}, which is a file. Name a folder.")
        return folder


def _choices(draft: Draft) -> Settings:
    return {axis: draft.choices.get(axis) for axis in AXES}
