"""Hydra's override syntax: reading a command line, and applying a setting to a configuration."""

import itertools
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override, Quote, QuotedString
from hydra.errors import HydraException
from omegaconf import DictConfig

from bench.errors import InputError
from bench.settings import AXES

PATH_KEYS = ("data_dir", "out_dir", "dataset.path", "regime.file")
_WHOLE_SWEEP = ("data_dir", "out_dir", "workers")
_PRESETS = ("experiment", "launcher")


@dataclass(frozen=True)
class Request:
    """A command line, sorted by what each override does."""

    presets: dict[str, str]  # experiment and launcher
    hydra: list[str]  # Hydra's own settings
    axes: dict[str, list[str] | Glob]
    settings: dict[str, list[str]]  # for each other key, the override for each of its values

    @classmethod
    def parse(cls, arguments: list[str]) -> "Request":
        request = cls({}, [], {}, {})
        for argument in arguments:
            override = parse(_with_plain_path(argument))
            key, swept = override.key_or_group, override.is_sweep_override()
            if key in AXES and isinstance(pattern := override.value(), Glob):
                request.axes[key] = pattern
                continue
            values = _values(override)
            if key in AXES:
                request.axes[key] = list(dict.fromkeys(value.strip("'\"") for value in values))
            elif swept and (key in (*_PRESETS, *_WHOLE_SWEEP) or key.startswith("hydra")):
                raise InputError(f"{argument} gives several values, and a sweep has one {key}. Run one sweep for each.")
            elif key in _PRESETS:
                request.presets[key] = values[0]
            elif key.startswith(("hydra.", "hydra/")):
                request.hydra.append(argument)
            else:
                prefix = override.get_key_element()
                request.settings[key] = [argument] if override.is_delete() else [f"{prefix}={v}" for v in values]
        return request

    def combinations(self) -> list[list[str]]:
        """The overrides of each point in the product of the swept settings."""
        return [list(point) for point in itertools.product(*self.settings.values())]


def parse(line: str) -> Override:
    try:
        return OverridesParser.create().parse_overrides([line])[0]
    except HydraException as error:
        raise InputError(
            f"Cannot read {line!r}: {str(error).splitlines()[0]}. Write KEY=VALUE, or KEY=A,B for several values, "
            "with no spaces."
        ) from error


def quoted(text: object) -> str:
    return QuotedString(str(text), Quote.single).with_quotes()


def apply(override: Override, config: DictConfig) -> bool:
    """Apply a setting as Hydra does. False if the configuration has no such key."""
    try:
        ConfigLoaderImpl._apply_overrides_to_config([override], config)
    except HydraException:
        return False
    return True


def _values(override: Override) -> list[Any]:
    if not override.is_sweep_override():
        return [override.get_value_element_as_str()]
    if not override.is_discrete_sweep() or isinstance(override.value(), Glob):
        raise InputError(f"{override.input_line} is no list of values. List them, or search with tuning=optuna.")
    return list(override.sweep_string_iterator())


def _with_plain_path(argument: str) -> str:
    """Paths hold characters that Hydra's grammar refuses, and workers may start in another folder."""
    key, _, value = argument.partition("=")
    if key.lstrip("+") not in PATH_KEYS or value in ("", "null") or "${" in value:
        return argument
    if key == "regime.file" and "," in value and not Path(value).exists():  # several files, to be swept
        return argument
    if value[0] in "'\"":
        value = str(parse(argument).value())
    return f"{key}={quoted(Path(value).expanduser().absolute())}"
