"""How a cell's settings differ from their defaults. That is stored as data, and made text only to be shown."""

from pathlib import PurePath
from typing import Any

from bench.settings import AXES, Changes, Settings

# These have columns of their own, or are of no consequence to the numbers.
_NOT_CHANGES = {"dataset.path", "regime.source", *(f"{axis}.name" for axis in AXES)}
DELETED = "(deleted)"
"""The value of a key that was taken out. That is not null: it leaves the class to its own default."""


def flatten(tree: Settings, prefix: str = "") -> dict[str, Any]:
    """Nested settings under their dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in tree.items():
        flat |= flatten(value, f"{prefix}{key}.") if isinstance(value, dict) else {f"{prefix}{key}": value}
    return flat


def changes_between(defaults: Settings, written: Settings) -> Changes:
    before, after = flatten(defaults), flatten(written)
    keys = [key for key in sorted(before | after) if key.partition(".")[0] in (*AXES, "quality")]
    changes = {}
    for key in keys:
        if key in _NOT_CHANGES:
            continue
        # Where a node took the place of a value, or a value that of a node, other keys tell of the change.
        is_told = key in AXES or ((key not in before or key not in after) and _has_kin(key, keys))
        absent = None if is_told else DELETED
        if after.get(key, absent) != before.get(key, absent):
            changes[key] = after.get(key, absent)
    if changes.get("regime.file"):  # known by its name and its folds, wherever it lies
        changes["regime.file"] = PurePath(str(changes["regime.file"])).name
    return changes


def is_within(key: str, parent: str) -> bool:
    return f"{key}.".startswith(f"{parent}.")


def _has_kin(key: str, keys: list[str]) -> bool:
    """Whether another of the keys, below an axis, lies inside this one or holds it."""
    return any(is_within(key, other) or is_within(other, key) for other in keys if other != key and other not in AXES)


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
    return " ".join(f"~{key}" if changes[key] == DELETED else f"{key}={_text(changes[key])}" for key in sorted(changes))


def _text(value: Any) -> str:
    return "null" if value is None else str(value).replace(", ", ",")
