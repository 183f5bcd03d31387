"""Reading a command line in Hydra's override syntax."""

import itertools
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from hydra.errors import HydraException

from bench.errors import InputError
from bench.settings import AXES
from bench.settings.changes import flatten
from bench.sweep.hydra_internals import Glob, Override, parse_override, quoted

PATH_KEYS = ("data_dir", "out_dir", "dataset.path", "regime.file", "hydra.run.dir", "hydra.sweep.dir")
WHOLE_SWEEP = ("data_dir", "out_dir", "workers", "axes", "grids")
"""Settings that cannot differ from one cell to the next."""
PRESETS = ("experiment", "launcher")

_PARAMS = "hydra.sweeper.params"
_WORD = re.compile(r"""'[^']*'|"[^"]*"|(?P<unquoted>[^\s,:=()\[\]{}'"\\]+(?: +[^\s,:=()\[\]{}'"\\]+)*)""")


@dataclass(frozen=True)
class Request:
    """A command line, sorted by what each override does. As in Hydra, the last word on a key wins."""

    presets: dict[str, str] = field(default_factory=dict)  # experiment and launcher
    hydra: list[str] = field(default_factory=list)  # Hydra's own settings
    axes: dict[str, list[str] | Glob] = field(default_factory=dict)
    settings: dict[str, list[str]] = field(default_factory=dict)  # for each other key, an override for each value
    left_out: dict[str, list[str]] = field(default_factory=dict)  # values of the axes, from ~model=svr

    @classmethod
    def parse(cls, arguments: list[str]) -> "Request":
        request = cls()
        params = {argument: _sweeper_params(argument) for argument in arguments}
        others = [argument for argument in arguments if not params[argument]]
        for argument in itertools.chain(*params.values(), others):
            request._read(parse(_with_plain_path(argument)))
        return request

    def overridden_by(self, later: "Request") -> "Request":
        merged = replace(
            later, axes=self.axes | later.axes, settings=dict(self.settings), left_out=self.left_out | later.left_out
        )
        for axis in later.axes.keys() - later.left_out.keys():
            merged.left_out.pop(axis, None)
        for key, lines in later.settings.items():
            merged._set(key, lines)
        return merged

    def combinations(self) -> list[list[str]]:
        """The overrides of each point in the product of the swept settings."""
        return [list(point) for point in itertools.product(*self.settings.values())]

    @property
    def lines(self) -> list[str]:
        """Every value of every setting."""
        return [line for lines in self.settings.values() for line in lines]

    def as_overrides(self) -> list[str]:
        """One override for each key, apart from Hydra's own."""
        lines = [f"{group}={name}" for group, name in self.presets.items()]
        for axis, names in self.axes.items():
            pattern = isinstance(names, Glob) and f"glob([{','.join(names.include)}],[{','.join(names.exclude)}])"
            lines.append(f"{axis}={','.join(map(str, names)) if isinstance(names, list) else pattern}")
        lines += [f"~{axis}={','.join(names)}" for axis, names in self.left_out.items()]
        for first, *others in self.settings.values():
            lines.append(",".join([first, *(line.partition("=")[2] for line in others)]))
        return lines

    def _read(self, override: Override) -> None:
        key, line = override.key_or_group, str(override.input_line)
        if override.package is not None and not override.is_hydra_override():
            raise InputError(
                f"{line} moves {key} to another package, where nothing would read it. Leave out @{override.package}, "
                "or use it in the defaults list of your own file."
            )
        if override.is_sweep_override() and re.split("[./]", key)[0] in (*PRESETS, *WHOLE_SWEEP, "hydra"):
            raise InputError(f"{line} gives several values, and a sweep has one {key}. Run one sweep for each.")
        if override.is_hydra_override():
            self.hydra.append(line)
        elif key in PRESETS:
            self._read_preset(override)
        elif key in AXES and not isinstance(override.value(), dict):
            self._read_axis(override)
        elif override.is_sweep_override():
            self._set(key, [f"{override.get_key_element()}={value}" for value in _swept(override)])
        else:
            self._set(key, [line])

    def _read_preset(self, override: Override) -> None:
        key, line = override.key_or_group, override.input_line
        if override.is_delete():
            if key not in self.presets or override.value() not in (None, self.presets[key]):
                raise InputError(
                    f"{line} removes nothing that the command line chose. Leave it out, or write {key}=NAME."
                )
            del self.presets[key]
        elif key == "experiment" and override.value() is None:
            self.presets.pop(key, None)
        elif override.is_add() and key in self.presets:
            raise InputError(f"{line} is a second {key}, and a sweep has one. Join them in a file's defaults list.")
        else:
            self.presets[key] = _names(override)[0]

    def _read_axis(self, override: Override) -> None:
        axis, value, earlier = override.key_or_group, override.value(), self.axes.get(override.key_or_group)
        if override.is_delete():
            if value is None:
                raise InputError(f"~{axis} leaves a cell with no {axis}. To leave one value out, write ~{axis}=NAME.")
            self.left_out.setdefault(axis, []).extend(_names(override))
        elif override.is_add() and earlier:
            if isinstance(earlier, Glob):
                self.axes[axis] = Glob([*earlier.include, *_names(override)], earlier.exclude)
            else:
                self.axes[axis] = list(dict.fromkeys([*earlier, *_names(override)]))
        else:
            self.axes[axis] = value if isinstance(value, Glob) else _names(override)

    def _set(self, key: str, lines: list[str]) -> None:
        given = _keys_in_dict(lines)
        if given and _keys_in_dict(self.settings.get(key, [])) - given:  # two dicts are merged, so both must stay
            key = f"{key}.{{{','.join(sorted(given))}}}"
        earlier = self.settings.pop(key, [""])
        if earlier[0].startswith("+") and not lines[0].startswith(("+", "~")):  # the key has still to be added
            lines = [f"++{line}" for line in lines]
        self.settings[key] = lines


@cache
def parse(line: str) -> Override:
    try:
        return parse_override(line)
    except HydraException as error:
        for spelling in _with_quotes(line):
            with suppress(HydraException):
                return parse_override(spelling)
        raise InputError(
            f"Cannot read {line!r}: {str(error).splitlines()[0]}. Write KEY=VALUE, or KEY=A,B for several values, "
            "with no spaces. Quote a value that has other signs: \"KEY='a (b)'\"."
        ) from error


def _keys_in_dict(lines: list[str]) -> set[str]:
    """What these overrides set inside their key, where their value is a dict."""
    values = [parse(line).value() for line in lines if not line.startswith("~")]
    return {key for value in values if isinstance(value, dict) for key in flatten(value)}


def _with_quotes(line: str) -> list[str]:
    """Hydra's grammar takes letters beyond ASCII only in quotes: around each such word, or around the whole value."""
    key, _, value = line.partition("=")
    if value.isascii():
        return []
    words = _WORD.sub(lambda word: quoted(word[0]) if word["unquoted"] and not word[0].isascii() else word[0], value)
    is_one_value = "," not in value and not value.startswith(("[", "{", "'", '"'))
    return [f"{key}={words}", f"{key}={quoted(value)}"] if is_one_value else [f"{key}={words}"]


def _swept(override: Override) -> list[str]:
    if not override.is_discrete_sweep() or isinstance(override.value(), Glob):
        raise InputError(f"{override.input_line} is no list of values. List them, or search with tuning=optuna.")
    if not (values := list(override.sweep_string_iterator())):
        raise InputError(f"{override.input_line} has no values. A range stops before its second number.")
    return values


def _names(override: Override) -> list[str]:
    """The options that an override picks from a config group."""
    if isinstance(override.value(), list):
        raise InputError(f"{override.input_line} is one value that is a list. Leave out the brackets.")
    lines = [f"name={value}" for value in _swept(override)] if override.is_sweep_override() else [override.input_line]
    return list(dict.fromkeys(str(parse(line).value()) for line in lines))


def _sweeper_params(argument: str) -> list[str]:
    """The overrides that an argument puts in `hydra.sweeper.params`, if it puts any."""
    key, _, text = argument.lstrip("+").partition("=")
    if key.startswith(f"{_PARAMS}."):
        value = parse(argument).value()
        return [f"{key.removeprefix(f'{_PARAMS}.')}={value if isinstance(value, str) else text}"]
    if key == _PARAMS and isinstance(params := parse(argument).value(), dict):
        return param_lines(params)
    return []


def param_lines(params: dict) -> list[str]:
    """`hydra.sweeper.params` as Hydra's sweeper reads it: an override for each entry."""
    lines = []
    for key, value in flatten(params).items():
        is_bare_deletion = key.startswith("~") and value in (None, "")
        lines.append(key if is_bare_deletion else f"{key}={'null' if value is None else value}")
    return lines


def _with_plain_path(argument: str) -> str:
    """Paths hold characters that Hydra's grammar refuses, and workers may start in another folder."""
    key, _, value = argument.partition("=")
    if key.lstrip("+") not in PATH_KEYS or value in ("", "null"):
        return argument
    if key == "regime.file" and "," in value and not Path(value).exists():  # several files, to be swept
        return argument
    if value[0] in "'\"":
        value = str(parse(argument).value())
    return f"{key}={quoted(value if '${' in value else Path(value).expanduser().absolute())}"
