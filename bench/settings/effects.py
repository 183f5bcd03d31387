"""Whether a setting would change anything, for the cases in which its class would take it in silence."""

import inspect
import pkgutil
from functools import cache
from typing import Any

from bench.settings import Settings
from bench.settings.files import REQUIRED

_FOLDS_ARE_FIXED = ("bench.scoring.splits.External", "bench.scoring.splits.Official", "bench.scoring.given.Given")
_TUNER = "bench.learning.tuning.Tuner"


def why_unused(axis: str, node: Settings, path: tuple[Any, ...], in_file: bool) -> str:
    """Why the value at `path` in an axis's node has no effect, or an empty text if it has one."""
    who = f"{axis}={node.get('name')}"
    if axis == "regime" and path in (("folds",), ("test_share",), ("repeats",)):
        if node.get("_target_") in _FOLDS_ARE_FIXED:
            return f"{who} draws no folds of its own"
        if path == ("folds",) and node.get("test_share") and str(node.get("_target_")).startswith("bench."):
            return f"{who} holds out regime.test_share, and has no folds"
    if axis == "selection" and path in (("selector", "steps"), ("selector", "folds")):
        selector = node["selector"]
        if str(selector.get("_target_")).startswith("bench.learning.ranking.") and selector.get("count"):
            return "selection.selector.count is given, so no count is searched for"
    if in_file:
        return ""
    if path[1:] and path[0] == REQUIRED[axis] and "_target_" not in node[path[0]]:
        return f"{who} has no {path[0]}"
    for key in path:
        if not isinstance(node, dict):
            break
        if "_target_" in node and not _takes(str(node["_target_"]), str(key)):
            return f"{node['_target_']} has no parameter {key!r}"
        node = node.get(key, {})
    return ""


def why_not_searched(path: tuple[Any, ...], model: Settings, tuning: Settings) -> str:
    """Why the tuner never reads the search space at `path`, or an empty text if it does or if that is no space."""
    tuner = tuning.get("tuner") or {}
    spaces = tuner.get("spaces") if isinstance(tuner, dict) and tuner.get("_target_") == _TUNER else None
    if not spaces or not (name := _class_name(model.get("estimator") or {})):
        return ""
    if path[:2] == ("model", "space") and name in spaces:
        return f"tuning={tuning.get('name')} searches tuning.tuner.spaces.{name} in place of model.space"
    if path[:3] == ("tuning", "tuner", "spaces") and path[3:] and path[3] != name:
        return f"the estimator is no {path[3]}"
    return ""


def _class_name(estimator: Settings) -> str:
    """Empty where there is no telling, as for a function."""
    try:
        target = pkgutil.resolve_name(estimator["_target_"])
    except Exception:  # told, with its remedy, when the class is built
        return ""
    return target.__name__ if isinstance(target, type) else ""


@cache
def _takes(target: str, name: str) -> bool:
    if name.startswith("_"):  # _target_ and its like
        return True
    try:
        parameters = inspect.signature(pkgutil.resolve_name(target)).parameters
    except Exception:  # told, with its remedy, when the class is built
        return True
    if name in parameters:
        return True
    if target.startswith("lightgbm."):  # it takes any keyword, and ignores those that it does not know
        aliases = pkgutil.resolve_name("lightgbm.basic:_ConfigAliases")._get_all_param_aliases()
        return any(name in names for names in aliases.values())
    return any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
