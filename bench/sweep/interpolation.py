"""Filling in `${...}` for each of a grid's points."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from bench.errors import InputError
from bench.settings import AXES, Settings

_TOP_LEVEL_REFERENCE = re.compile(r"\$\{(\w+)\}([\w/.-]*)")
_MENTION = re.compile(r"\$\{(?:[\w.]+:)?\s*\.*(\w+)")


class Resolver:
    def __init__(self, hydra: Settings) -> None:
        self._hydra = hydra
        self._cache = OmegaConf.create()  # keeps ${now:...} the same for the whole sweep

    def resolve(self, tree: Settings, keys: Iterable[str], choices: dict[str, str]) -> Settings:
        """The values of some keys of the tree, or of Hydra's node. `choices` are the axes that have one value."""
        values = {}
        for key in keys:
            try:
                values[key] = map_text(tree[key], lambda text: _substituted(text, tree))
            except LookupError:
                values[key] = self._through_omegaconf(tree, key, choices)
        return values

    def _through_omegaconf(self, tree: Settings, key: str, choices: dict[str, str]) -> Any:
        if key.startswith("hydra.") or "${hydra" in str(tree):
            runtime = self._hydra["runtime"]
            known = runtime["choices"] | {axis: choices.get(axis, "???") for axis in AXES}
            runtime = runtime | {"choices": known, "output_dir": "${hydra.sweep.dir}"}
            tree = map_text(tree | {"hydra": self._hydra | {"runtime": runtime}}, without_hydra_resolver)
        try:
            config = OmegaConf.create(tree)
            OmegaConf.copy_cache(self._cache, config)
            value = OmegaConf.select(config, key, throw_on_missing=True)
            if OmegaConf.is_config(value):
                value = OmegaConf.to_container(value, resolve=True, throw_on_missing=True)
        except OmegaConfBaseException as error:
            raise InputError(
                f"Cannot resolve {error.full_key or key}: {str(error).splitlines()[0]}. Correct it. A setting can "
                "refer only to what is known before its jobs start, and is the same for all of them."
            ) from error
        OmegaConf.copy_cache(config, self._cache)
        return value


def _substituted(text: str, tree: Settings) -> Any:
    """`${seed}` and `${out_dir}/name` are all that most points have, and OmegaConf takes milliseconds over each.

    Raises LookupError for anything harder.
    """
    if not _is_unresolved(text):
        return text
    if reference := _TOP_LEVEL_REFERENCE.fullmatch(text):
        value, suffix = tree[reference[1]], reference[2]
        if isinstance(value, int | float | str) and not _is_unresolved(str(value)):
            return f"{value}{suffix}" if suffix else value
    raise LookupError(text)


def _is_unresolved(text: str) -> bool:
    return "${" in text or text == "???"


def without_hydra_resolver(text: str) -> str:
    """Hydra's resolver works only inside a job, and gives None for a slip. A plain reference has neither fault."""
    return text.replace("${hydra:", "${hydra.")


def mentioned(node: Any) -> set[str]:
    """The top-level keys that a node refers to."""
    return set(_MENTION.findall(str(node)))


def map_text(node: Any, change: Callable[[str], Any]) -> Any:
    """A copy of a node, with each text in it changed."""
    if isinstance(node, dict):
        return {key: map_text(value, change) for key, value in node.items()}
    if isinstance(node, list):
        return [map_text(item, change) for item in node]
    return change(node) if isinstance(node, str) else node
