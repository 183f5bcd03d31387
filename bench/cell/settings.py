"""A cell's settings, the objects that they build, and its identity. Hydra's `_target_` goes no further than this."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import instantiate

from bench.cohort.assembly import Cohort
from bench.cohort.dataset import extraction_code
from bench.errors import InputError
from bench.features.groups import Group
from bench.hashing import digest, package_digest, target_digest, version
from bench.scoring.splits import Regime

AXES = ("dataset", "features", "model", "regime", "selection", "tuning")
EXTRAS = ("explain", "save_model")
"""Settings that add artifacts to a run and change none of its numbers."""

Settings = dict[str, Any]
"""A resolved configuration as plain values: a node for each axis, `quality`, `seed`, `peek` and the `EXTRAS`."""

FITTING_LIBRARIES = ("scikit-learn", "lightgbm", "catboost", "optuna", "shap")


def build(node: Any) -> Any:
    """The object that a node with `_target_` describes."""
    try:
        return node and instantiate(node, _convert_="all")
    except InstantiationException as error:
        cause: BaseException = error
        while cause.__cause__ and not isinstance(cause, InputError):
            cause = cause.__cause__
        if isinstance(cause, InputError):
            raise cause from None
        raise InputError(
            f"Cannot build {node.get('_target_', 'a part of the model')}: {type(cause).__name__}: {cause}. Check its "
            "YAML file; your own modules are looked for in the working directory."
        ) from error


def regime_of(settings: Settings) -> Regime:
    return _frozen(json.dumps(settings["regime"]))


def group_of(settings: Settings) -> Group:
    return _frozen(json.dumps(settings["features"]))


@cache
def _frozen(node: str) -> Any:
    """Planning asks for the same few frozen objects hundreds of times, and Hydra takes milliseconds over each."""
    return build(json.loads(node))


def targets(node: Any) -> Iterator[str]:
    """Every class and function that a node names."""
    if isinstance(node, list):
        for item in node:
            yield from targets(item)
    elif isinstance(node, dict):
        for key, value in node.items():
            yield from [value] if key in ("_target_", "function") and isinstance(value, str) else targets(value)


def flatten(tree: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested settings under their dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in tree.items():
        flat |= flatten(value, f"{prefix}{key}.") if isinstance(value, dict) else {f"{prefix}{key}": value}
    return flat


def code_version() -> str:
    """A hash of bpbench's code from files to scores, and of the versions of the libraries that compute."""
    stages = package_digest("learning", "scoring", "audit", "cell")
    return digest(extraction_code(), stages, [version(name) for name in FITTING_LIBRARIES])


@dataclass(frozen=True)
class Cell:
    settings: Settings
    cohort: Cohort
    source: Cohort | None  # what `external` trains on
    labels: dict[str, Any]  # the fields of `Record` that name the cell
    versions: dict[str, str]  # as in `Record`
    slot: str  # hash of the labels and the data: a newer run in a slot replaces the older on the leaderboard
    id: str

    @classmethod
    def of(cls, settings: Settings, variant: str, cohort: Cohort, source: Cohort | None = None) -> "Cell":
        cohorts = [cohort, source] if source else [cohort]
        labels = {axis: settings[axis]["name"] for axis in AXES} | {
            "peek": settings["peek"],
            "seed": settings["seed"],
            "trained_on": source.dataset.source.name if source else "",
            "variant": variant,
        }
        slot = digest(labels, [each.dataset.key for each in cohorts])
        versions = {
            axis: digest(settings[axis], code_version(), [target_digest(name) for name in targets(settings[axis])])
            for axis in ("features", "model", "selection", "tuning")
        }
        # The dataset's node holds paths; the fingerprints stand in for it.
        fingerprints = [each.summary.fingerprint for each in cohorts]
        regime = [settings["regime"], target_digest(settings["regime"]["_target_"])]
        identity = digest(slot, versions, regime, settings["quality"], fingerprints)
        return cls(settings, cohort, source, labels, versions, slot, identity)

    @property
    def extras(self) -> set[str]:
        return {extra for extra in EXTRAS if self.settings[extra]}

    @property
    def title(self) -> str:
        labels = self.labels
        words = [labels[axis] for axis in AXES if labels[axis] != "none"]
        words += [f"from {labels['trained_on']}"] * bool(labels["trained_on"]) + ["peek"] * labels["peek"]
        words += [f"seed {labels['seed']}"] * bool(labels["seed"]) + [labels["variant"]] * bool(labels["variant"])
        return " · ".join(words)
