"""One value of an axis, as a Python call gives it: a name, a name with settings, or an object."""

import inspect
import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from bench.errors import InputError
from bench.settings import Changes, Settings
from bench.settings.changes import changes_between
from bench.settings.effects import why_unused
from bench.settings.files import ConfigFiles, resolved, top_level
from bench.settings.objects import describe
from bench.settings.own_code import load_own_code, search_working_directory


@dataclass(frozen=True)
class Choice:
    node: Settings
    changes: Changes

    @classmethod
    def of_file(cls, axis: str, name: str, settings: Mapping[str, Any] | None = None, **top: Any) -> "Choice":
        """The file of that name with some settings replaced. `top` replaces keys of config.yaml, such as the seed."""
        files, settings = ConfigFiles.with_own(), describe(settings or {})
        written = files.read(axis, name)
        node = resolved(axis, written, top_level() | describe(top)) | settings
        if files.own_dir:
            search_working_directory()
        load_own_code(node)
        if unknown := settings.keys() - written.keys():
            _require_parameters(axis, node, unknown)
        for key in settings:
            if settings[key] is not None and (reason := why_unused(axis, node, (key,), in_file=True)):
                raise InputError(f"{axis}.{key} has no effect: {reason}. Leave it out.")
        return cls(node, changes_between({axis: written}, {axis: written | settings}))

    @classmethod
    def of_object(cls, axis: str, value: Any, **top: Any) -> "Choice":
        """A regime or a feature group. Its changes count from the file of its name, if that builds the same class."""
        node = describe(value)
        actual = {field.name: describe(getattr(value, field.name)) for field in fields(value)}
        defaults = {key: item for key, item in actual.items() if key not in node} | top
        if value.name in ConfigFiles.with_own().options(axis):
            usual = cls.of_file(axis, value.name, **top).node
            if usual["_target_"] == node["_target_"]:
                defaults |= {key: usual[key] for key in usual.keys() & actual.keys()}
        return cls(node | {"name": value.name}, changes_between({axis: defaults}, {axis: actual}))


def _require_parameters(axis: str, node: Settings, keys: set[str]) -> None:
    parameters = inspect.signature(pkgutil.resolve_name(node["_target_"])).parameters
    if unknown := sorted(keys - parameters.keys()):
        raise InputError(
            f"The {axis} {node['name']} has no setting {', '.join(unknown)}. It takes: {', '.join(parameters)}."
        )
