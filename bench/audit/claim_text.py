"""Reading figures as a paper prints them: 3.02, 3.02/1.74, 2.9±4.1, 2.9±4.1/1.7±2.5 or 2.9/1.7±4.1/2.5."""

import re

from bench.audit.figures import Figure, Figures
from bench.errors import InputError

_PLUS_MINUS = re.compile(r"\+\s*/?\s*[-−]")
_AFTER = {"mae": "after_mae", "me": "sd"}  # the field that a ± after each of these fills


def read_figures(printed: dict[str, str], target: str) -> dict[str, Figures]:
    """The figures of each target, from the text given for fields of `Figures`. Single values belong to `target`."""
    if not printed:
        raise InputError("no figure was given. Start with --mae, --rmse or --sd; see `bpbench claim --help`.")
    given = {name: _per_target(text) for name, text in printed.items()}
    lengths = {len(parts) for parts in given.values()}
    if lengths not in ({1}, {2}):
        raise InputError("the figures mix single values and pairs. Give every one as SBP/DBP, or every one alone.")
    return {
        each: _figures({name: parts[position] for name, parts in given.items()})
        for position, each in enumerate(("sbp", "dbp") if lengths == {2} else (target,))
    }


def _per_target(text: str) -> list[str]:
    text = _PLUS_MINUS.sub("±", re.sub(r"(?i)mm\s?Hg", "", text))
    if pairs := re.fullmatch(r"([^/±]+)/([^/±]+)±([^/±]+)/([^/±]+)", text):
        return [f"{pairs[1]}±{pairs[3]}", f"{pairs[2]}±{pairs[4]}"]
    return text.split("/")


def _figures(printed: dict[str, str]) -> Figures:
    fields: dict[str, Figure] = {}
    for name, text in printed.items():
        value, sign, spread = text.partition("±")
        if sign and name not in _AFTER:
            raise InputError(f"--{name.replace('_', '-')} takes no ±; only --mae and --me do. Give that figure alone.")
        for field, number in [(name, value), (_AFTER[name], spread)] if sign else [(name, value)]:
            figure = Figure.parse(number.strip())
            if fields.setdefault(field, figure).value != figure.value:
                raise InputError("the ± after --me and --sd both give the SD of the error, and they differ. Give one.")
    return Figures(**fields)
