"""Turn anyone's table into a predictions table with our column names."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from bench.errors import InputError
from bench.scoring.predictions import split_named
from bench.tables import names
from bench.tables.table import Table
from bench.tables.values import refuse
from bench.types import TARGETS

_ROLES = {
    "true": "true|truth|groundtruth|gt|ref|reference|actual|measured|observed|obs|real|label|target|cuff|test",
    "pred": "pred|preds|predict|predicted|prediction|predictions|est|estimate|estimated|estimation|hat|output|model",
    "baseline": "baseline",
}
_IDS = {
    **{name: names.SPELLINGS[name] for name in ("subject", "record", "segment", "fold")},
    "repeat": ("repeat", "cvrepeat", "repetition", "seed"),
    "cluster": ("cluster",),
}
_SPLIT = ("split", "datasplit", "traintest", "traintestsplit", "partition", "subset", "set")
_FLAGS = {"istest": True, "intest": True, "test": True, "istrain": False, "intrain": False, "train": False}
_TRUTH = dict.fromkeys(("1", "true", "yes", "y"), True) | dict.fromkeys(("0", "false", "no", "n"), False)
PRESSURES = tuple(f"{target}_{role}" for target in TARGETS for role in _ROLES)
COLUMNS = (*_IDS, "split", "sex", *PRESSURES)
_OPTION = "--column NAME=HEADER"


def predictions_from(table: Table, mapping: Mapping[str, str]) -> tuple[pd.DataFrame, dict[str, str]]:
    """The predictions, and the header that each column came from. `mapping` (our name -> header) comes first."""
    source = _mapped(table, mapping)
    for name, spellings in _IDS.items():
        _adopt(table, source, name, *spellings)
    _adopt(table, source, "sex", *names.SPELLINGS["sex"])
    _adopt_split(table, source)
    columns: dict[str, object] = dict(_pressures(table, source))
    _adopt_bare_id(table, source)

    for name in _IDS.keys() & source.keys():
        ids = table.ids(source[name])
        columns[name] = ids.mask(ids == "").astype("category")
    if "split" in source:
        columns["split"] = _split(table, source["split"])
    if "sex" in source:
        try:
            columns["sex"] = table.sex(source["sex"])
        except InputError as error:  # sex only serves one of the standards, so the audit goes on without it
            table.notes.append(f"{error} Sex was not used.")
            del source["sex"]
    if "subject" not in source:
        table.notes.append(f"No subject column was recognised among {table.listing()}. Use --column subject=HEADER.")
    frame = pd.DataFrame(columns, index=table.cells.index).reset_index(drop=True)
    return frame, {name: source[name] for name in COLUMNS if name in source}


def _mapped(table: Table, mapping: Mapping[str, str]) -> dict[str, str]:
    if unknown := [name for name in mapping if name not in COLUMNS]:
        raise InputError(f"{unknown[0]!r} is not a column of a predictions table. Use one of {', '.join(COLUMNS)}.")
    source = {}
    for name, header in mapping.items():
        found = [header] if header in table.columns else [c for c in table.columns if names.key(c) == names.key(header)]
        if len(found) != 1:
            raise InputError(f"{table.path} has no one column {header!r} for {name}. Choose from {table.listing()}.")
        source[name] = found[0]
    return source


def _adopt(table: Table, source: dict[str, str], name: str, *patterns: str) -> None:
    """Give `name` the free, filled column whose key fits the earliest pattern."""
    if name in source:
        return
    keys = {c: {names.key(c), names.bare_key(c)} for c in table.columns if c not in source.values()}
    for pattern in patterns:
        found = [c for c in keys if any(re.fullmatch(pattern, key) for key in keys[c]) and (table.text(c) != "").any()]
        if len(found) > 1:
            raise InputError(
                f"{table.path}: both {found[0]!r} and {found[1]!r} could be {name}. Choose with --column {name}=HEADER."
            )
        if found:
            source[name] = found[0]
            return


def _adopt_split(table: Table, source: dict[str, str]) -> None:
    """Headers such as "set", "phase" or "fold" mean many things, so the cells decide."""
    if "split" in source:
        return
    named = [column for spelling in _SPLIT for column in table.columns if names.bare_key(column) == spelling]
    free = [column for column in table.columns if column not in source.values() or column == source.get("fold")]
    for column in [*(column for column in named if column in free), *free]:
        head = table.text(column).iloc[:: max(1, len(table) // 200)].map(names.fold)
        flag = names.key(column) in _FLAGS and head.isin(_TRUTH).all()
        if flag or head.map(split_named).notna().mean() > 0.5:
            source["split"] = column
            if source.get("fold") == column:
                del source["fold"]
            return
    for column in (column for column in named if column in free and (table.text(column) != "").any()):
        if "fold" not in source and table.ids(column).str.fullmatch(r"(?i)(?:fold|split|cv)?[ _-]?\d+").all():
            table.notes.append(f"Column {column!r} was read as fold numbers. If it means train and test, write those.")
            source["fold"] = column
        else:
            source["split"] = column  # to be refused, with its first cell
        return


def _split(table: Table, column: str) -> pd.Series:
    cells = table.text(column)
    meaning = {cell: split_named(names.fold(cell)) for cell in cells.unique()}
    if (is_test := _FLAGS.get(names.key(column))) is not None:
        flags = {cell: _TRUTH[names.fold(cell)] for cell in meaning if names.fold(cell) in _TRUTH}
        meaning |= {cell: "test" if flag == is_test else "train" for cell, flag in flags.items()}
    unknown = cells.isin([cell for cell, split in meaning.items() if split is None])
    refuse(
        f"{table.path}, column {column!r}", cells, unknown, "is not train, validation, calibration or test. Correct it."
    )
    return cells.astype("category").map(meaning).astype("category")


def _adopt_bare_id(table: Table, source: dict[str, str]) -> None:
    """A column called "id" names people if it repeats within one side of one fold; otherwise it may number rows."""
    if "subject" in source or (column := table.find("id")) is None or column in source.values():
        return
    if table.cells.duplicated([column, *(source[name] for name in ("split", "fold") if name in source)]).any():
        table.notes.append(f"Column {column!r} was taken for the subject, since its values repeat.")
        source["subject"] = column


def pressure_headers(table: Table, taken: Mapping[str, str]) -> dict[str, str]:
    """`taken` (our name -> header), with the header of each of `PRESSURES` that the table has."""
    source = dict(taken)
    for target in TARGETS:
        spelled = f"(?:{'|'.join(names.SPELLINGS[target])})"
        for role, words in _ROLES.items():
            patterns = (f"{target}{role}", f"y?(?:{spelled}y?(?:{words})|(?:{words}){spelled})(?:value)?")
            _adopt(table, source, f"{target}_{role}", *patterns)
        _adopt(table, source, f"{target}_true", f"y?{spelled}")
    return source


def _pressures(table: Table, source: dict[str, str]) -> dict[str, np.ndarray]:
    source |= pressure_headers(table, source)
    complete = [target for target in TARGETS if {f"{target}_true", f"{target}_pred"} <= source.keys()]
    if not complete:
        return _unnamed_pressures(table, source)
    for name in [name for name in PRESSURES if name in source and name[:3] not in complete]:
        table.notes.append(f"Column {source.pop(name)!r} has no partner, so it was not scored. See {_OPTION}.")
    return {name: table.pressure(source[name]) for name in PRESSURES if name in source}


def _unnamed_pressures(table: Table, source: dict[str, str]) -> dict[str, np.ndarray]:
    """y_true and y_pred, with the target in another column or left to the values to tell."""
    found = dict(source)
    for role in ("true", "pred"):
        words = _ROLES[role].replace("target|", "")
        _adopt(table, found, role, f"(?:y|bp)?(?:{words})(?:bp|value)?", *(("y", "target") if role == "true" else ()))
    if not {"true", "pred"} <= found.keys():
        raise InputError(
            f"{table.path} needs a reference and a prediction for SBP or DBP, such as sbp_true and sbp_pred, but has "
            f"{table.listing()}. Name them with --column sbp_true=HEADER --column sbp_pred=HEADER."
        )
    values = {role: table.pressure(found[role]) for role in ("true", "pred")}
    spelled = {spelling: target for target in TARGETS for spelling in names.SPELLINGS[target]}
    for column in (column for column in table.columns if names.key(table.text(column).iloc[0]) in spelled):
        cells = table.text(column)
        target_of = cells.map({cell: spelled.get(names.key(cell), "") for cell in cells.unique()}).to_numpy()
        if others := int((target_of == "").sum()):
            table.notes.append(f"Rows whose {column!r} is neither SBP nor DBP were not scored: {others:,}.")
        break
    else:
        known = values["true"][np.isfinite(values["true"])]
        target_of = np.full(len(table), "dbp" if len(known) and np.median(known) < 95 else "sbp")
        table.notes.append(f"{found['true']!r} was taken for {target_of[0].upper()} from its values. See {_OPTION}.")
    pairs = [(target, role) for target in TARGETS if target in target_of for role in values]
    source |= {f"{target}_{role}": found[role] for target, role in pairs}
    return {f"{target}_{role}": np.where(target_of == target, values[role], np.nan) for target, role in pairs}
