"""A feature group: the columns that one value of the `features` axis gives a model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import yaml

from bench.errors import InputError
from bench.features.catalogue import catalogue, resolve
from bench.paths import CONF_DIR


@dataclass(frozen=True)
class Group:
    """Built from a file in conf/features."""

    name: str
    columns: Sequence[str] = ()  # feature names, or named sets such as `core` and `core.ppg`
    function: str | None = None  # the dotted path of a user's function that makes more columns
    given: bool = False  # use the columns that a `table` dataset brings
    choices: Mapping[str, Any] = field(default_factory=dict)  # changes to the values that the papers leave open

    def __post_init__(self) -> None:
        columns = (self.columns,) if isinstance(self.columns, str) else tuple(self.columns or ())
        object.__setattr__(self, "columns", columns)

    @property
    def names(self) -> tuple[str, ...]:
        """The group's features from the catalogue."""
        try:
            return resolve(self.columns)
        except InputError as error:
            raise InputError(f"Feature group {self.name!r}: {error}") from None

    @property
    def needs(self) -> frozenset[str]:
        """What a dataset must provide."""
        if self.given:
            return frozenset({"given"})
        features = catalogue()
        return frozenset().union(*(features[name].needs for name in self.names))


def load_group(name: str) -> Group:
    """The shipped group of that name."""
    files = {path.stem: path for path in sorted((CONF_DIR / "features").glob("*.yaml"))}
    if name not in files:
        raise InputError(f"There is no feature group {name!r}. Choose from: {', '.join(files)}.")
    try:
        settings = dict(yaml.safe_load(files[name].read_text(encoding="utf-8")))
        settings.pop("_target_", None)
        return Group(settings.pop("name", name), **settings)
    except (yaml.YAMLError, TypeError, ValueError) as error:
        raise InputError(f"{files[name]} is not a feature group ({error}). Compare it with ppg.yaml.") from None
