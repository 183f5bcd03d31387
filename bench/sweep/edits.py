"""Applying a setting to a configuration as Hydra does, but on plain data, which is a hundred times faster."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from bench.settings import AXES, Settings
from bench.sweep.overrides import parse

KeyPath = tuple[Any, ...]


@dataclass(frozen=True)
class Edit:
    text: str  # as it was written
    path: KeyPath
    value: Any
    action: Literal["set", "add", "delete"]

    @classmethod
    def of_line(cls, line: str) -> "Edit":
        """`+key` acts as `++key`: in a sweep, some cells may have the key already while others lack it."""
        override = parse(line)
        edit = cls(line, tuple(override.key_or_group.split(".")), override.value(), "set")
        if override.is_delete():
            return replace(edit, action="delete")
        return replace(edit, action="add") if override.is_add() or override.is_force_add() else edit

    @classmethod
    def of_nodes(cls, nodes: Settings) -> list["Edit"]:
        """An edit for each value in a YAML file's nodes."""
        return [cls(f"{dotted(path)}={value}", path, value, "add") for path, value in leaves((), nodes)]

    @property
    def key(self) -> str:
        return dotted(self.path)

    def applied_to(self, tree: Settings) -> Settings | None:
        """A changed copy, which shares all that did not change. None if the tree lacks what the edit needs."""
        if self.path[0] in AXES and self.path[0] not in tree:
            return None
        try:
            return self._edited(tree, self.path, self.value)
        except LookupError:
            return None

    def _edited(self, node: Any, path: KeyPath, value: Any) -> Any:
        key = path[0]
        if self.action == "add" and node is None:
            node = {}
        if isinstance(node, list) and str(key).isdigit():
            key = int(key)
        elif not isinstance(node, dict):
            raise LookupError(key)
        old = node.get(key) if self.action == "add" and isinstance(node, dict) else node[key]
        node = node.copy()
        if path[1:]:
            node[key] = self._edited(old, path[1:], value)
        elif self.action == "delete":
            if value is not None and value != old:
                raise LookupError(key)
            del node[key]
        elif isinstance(old, dict) and isinstance(value, dict):
            for name, item in value.items():
                node[key] = self._edited(node[key], (name,), item)
        else:
            node[key] = value
        return node


def leaves(path: KeyPath, value: Any) -> Iterator[tuple[KeyPath, Any]]:
    """Each value that is not a dict, with the path to it."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from leaves((*path, key), item)
    else:
        yield path, value


def dotted(path: KeyPath) -> str:
    return ".".join(map(str, path))
