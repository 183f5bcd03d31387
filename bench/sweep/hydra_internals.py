"""Everything that bpbench needs of Hydra beyond its documented API. No other module may import such things.

A plug-in interface lets Hydra call a sweeper. There is none for a program that plans its own jobs and then calls a
launcher. tests/sweep/test_hydra_internals.py fails when Hydra's version, or anything used here, changes.
"""

import argparse
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from hydra._internal.callbacks import Callbacks
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override, Quote, QuotedString
from hydra.core.plugins import Plugins
from hydra.core.singleton import Singleton
from hydra.core.utils import JobReturn, JobStatus, configure_log
from hydra.errors import HydraException
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig

__all__ = ["Callbacks", "Glob", "JobReturn", "JobStatus", "Override", "configure_log"]

BASIC_LAUNCHER = "hydra._internal.core_plugins.basic_launcher.BasicLauncher"
BASIC_SWEEPER = "hydra._internal.core_plugins.basic_sweeper.BasicSweeper"

JobConfig = Callable[[DictConfig, list[str]], DictConfig]
"""From the sweep's configuration and a job's overrides to the job's configuration."""


def parse_override(line: str) -> Override:
    return OverridesParser.create().parse_overrides([line])[0]


def quoted(text: object) -> str:
    return QuotedString(str(text), Quote.single).with_quotes()


def apply(override: Override, config: DictConfig) -> bool:
    """Apply a setting with Hydra's own code. False if there is no such key. Kept for programs that call it."""
    try:
        ConfigLoaderImpl._apply_overrides_to_config([override], config)
    except HydraException:
        return False
    return True


def empty_option(group: str) -> str:
    """An override that makes a config group contribute nothing."""
    ConfigStore.instance().store(group=group, name="_empty_", node={})
    return f"{group}=_empty_"


def launcher(config: DictConfig, task: TaskFunction, job_config: JobConfig, callbacks: Callbacks) -> Any:
    """The launcher that `config` describes. It takes each job's configuration from `job_config`, and composes none."""
    return Plugins.instance().instantiate_launcher(HydraContext(_PreparedJobs(job_config), callbacks), task, config)


class _PreparedJobs(ConfigLoaderImpl):
    def __init__(self, job_config: JobConfig) -> None:
        super().__init__(GlobalHydra.instance().config_loader().get_search_path())
        self._job_config = job_config

    def load_sweep_config(self, master_config: DictConfig, sweep_overrides: list[str]) -> DictConfig:
        return self._job_config(master_config, sweep_overrides)


@contextmanager
def sending_little_state() -> Iterator[None]:
    """With each job a launcher sends all Hydra's singletons, and its worker then searches for plug-ins anew.

    That is half of what a job costs in a pool. Prepared jobs read no config, so a worker may keep its own of those.
    """
    from unittest import mock

    state = Singleton.get_state()
    for kind in (ConfigStore, GlobalHydra):
        state["instances"].pop(kind, None)
    with mock.patch.object(Singleton, "get_state", return_value=_LittleState(state)):
        yield


class _LittleState(dict):
    def __reduce__(self) -> tuple[Any, ...]:
        return _with_the_workers_own, (dict(self),)


def _with_the_workers_own(state: dict[str, Any]) -> dict[str, Any]:
    state["instances"] |= {Plugins: Plugins.instance(), ConfigStore: ConfigStore.instance()}
    return state


def show_info(topic: str, overrides: list[str]) -> None:
    with _printing() as hydra:
        hydra.show_info(topic, "config", overrides)


def show_hydra_help(parser: argparse.ArgumentParser) -> None:
    with _printing() as hydra:
        hydra.hydra_help(None, parser, argparse.Namespace(overrides=[]))


@contextmanager
def _printing() -> Iterator[Any]:
    """Hydra prints through a handler that it adds to the root logger, and leaves there."""
    root = logging.getLogger()
    handlers, level = list(root.handlers), root.level
    try:
        yield GlobalHydra.instance().hydra
    finally:
        root.handlers = handlers
        root.setLevel(level)
