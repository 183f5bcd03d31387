"""How a cell's settings differ from their defaults. That is stored as data, and made text only to be shown."""

from pathlib import PurePath
from typing import Any

from bench.settings import AXES, Changes, Settings

# These have columns of their own, or are of no consequence to the numbers.
_NOT_CHANGES = {"dataset.path", "regime.source", *(f"{axis}.name" for axis in AXES)}


def flatten(tree: Settings, prefix: str = "") -> dict[str, Any]:
    """Nested settings under their dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in tree.items():
        flat |= flatten(value, f"{prefix}{key}.") if isinstance(value, dict) else {f"{prefix}{key}": value}
    return flat


def changes_between(defaults: Settings, written: Settings) -> Changes:
    before, after = flatten(defaults), flatten(written)
    keys = [key for key in sorted(before | after) if key.partition(".")[0] in (*AXES, "quality")]
    changes = {key: after.get(key) for key in keys if key not in _NOT_CHANGES and after.get(key) != before.get(key)}
    if changes.get("regime.file"):  # known by its name and its folds, wherever it lies
        changes["regime.file"] = PurePath(str(changes["regime.file"])).name
    return changes


def of_regime(changes: Changes) -> Changes:
    return {key: value for key, value in changes.items() if key.startswith("regime.")}


def of_method(changes: Changes) -> Changes:
    return {key: value for key, value in changes.items() if key not in of_regime(changes)}


def distinctive(changes: Changes, among: list[Changes]) -> Changes:
    """Those of the changes that not all the others have too."""
    return {
        key: value
        for key, value in changes.items()
        if any(key not in other or _text(other[key]) != _text(value) for other in among)
    }


def as_text(changes: Changes) -> str:
    """As they are written on the command line."""
    return " ".join(f"{key}={_text(changes[key])}" for key in sorted(changes))


def _text(value: Any) -> str:
    return "null" if value is None else str(value).replace(", ", ",")
