"""Every feature by name, and how to measure any of them on a batch."""

from collections.abc import Iterable
from difflib import get_close_matches
from functools import cache

import numpy as np
import pandas as pd

from bench.errors import InputError
from bench.features.analysis import Analysis
from bench.features.core import arrival, demographics, ecg, ppg
from bench.features.definition import Feature, Section
from bench.features.papers import applsci2023, chowdhury2020, nour2023, shape, yang2020
from bench.features.papers.choices import DEFAULTS, Choices, choosing

SECTIONS: tuple[Section, ...] = (
    *(ppg.PULSE, ecg.HEARTBEAT, arrival.ARRIVAL, demographics.PERSON, demographics.BODY_AND_PULSE),
    *(section for family in (chowdhury2020, nour2023, applsci2023, yang2020, shape) for section in family.SECTIONS),
)


@cache
def _homes() -> dict[str, Section]:
    homes: dict[str, Section] = {}
    for section in SECTIONS:
        if twice := homes.keys() & section.features.keys():
            raise ValueError(f"features defined twice: {sorted(twice)}")
        homes |= dict.fromkeys(section.features, section)
    return homes


@cache
def catalogue() -> dict[str, Feature]:
    """Every feature, in a stable order."""
    return {name: section.features[name] for name, section in _homes().items()}


@cache
def named_sets() -> dict[str, tuple[str, ...]]:
    """The sets that a group may list: each family (`core`), and each of its signals (`core.ppg`)."""
    sets: dict[str, tuple[str, ...]] = {}
    for section in SECTIONS:
        for name in (section.family, f"{section.family}.{section.signal}"):
            sets[name] = (*sets.get(name, ()), *section.features)
    return sets


def resolve(columns: Iterable[str]) -> tuple[str, ...]:
    """Feature names and named sets as feature names, in order and without repeats."""
    sets, names = named_sets(), list[str]()
    for column in columns:
        if column not in sets and column not in _homes():
            near = get_close_matches(str(column), [*_homes(), *sets], n=4)
            hint = f"Did you mean {', '.join(near)}? " if near else ""
            raise InputError(f"There is no feature {column!r}. {hint}`bpbench features --list` prints them all.")
        names += sets.get(column, (column,))
    return tuple(dict.fromkeys(names))


def measure(analysis: Analysis, names: Iterable[str], choices: Choices = DEFAULTS) -> pd.DataFrame:
    """A row per segment and a column per feature: NaN where unmeasurable, or where a needed channel is unusable."""
    names = resolve(names)
    if choices != DEFAULTS:
        analysis = Analysis(analysis.batch)  # its kept views were prepared with other values
    table = np.full((len(names), analysis.rows), np.nan)
    usable: dict[frozenset[str], np.ndarray] = {}
    with np.errstate(all="ignore"), choosing(choices):
        for column, name in zip(table, names, strict=True):
            section = _homes()[name]
            needs = section.features[name].needs
            if needs not in usable:
                usable[needs] = _usable(analysis, needs)
            if usable[needs].any():
                np.copyto(column, section.compute(name, analysis), where=usable[needs])
    table[np.isinf(table)] = np.nan
    return pd.DataFrame(table.T, columns=list(names))


def _usable(analysis: Analysis, needs: frozenset[str]) -> np.ndarray:
    usable = np.ones(analysis.rows, bool)
    if "ppg" in needs:
        usable &= analysis.ppg_fault == ""
    if "ecg" in needs:
        usable &= analysis.ecg_fault == ""
    return usable
