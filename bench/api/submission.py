"""Reading predictions that were made elsewhere. They must cover the test rows exactly: nobody picks easy ones."""

from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from bench.api.export import fold_rows, mismatch_with_export
from bench.audit.columns import pressure_headers
from bench.cell.task import Estimates, Task
from bench.data.locate import some
from bench.errors import InputError
from bench.records import UNSEEN
from bench.tables.frames import as_table
from bench.tables.reader import read_table
from bench.tables.table import Table
from bench.types import TARGETS

ALREADY_CALIBRATED = "No calibration row was predicted, so the predictions were scored as they came, with no offset."
SAME_LABEL_MMHG = 0.51  # a label may have been rounded to a whole number

_KEY = ["repeat", "segment"]
_PREDICTED = [f"{target}_pred" for target in TARGETS]
_SAME_SETTINGS = "with the dataset settings, regime and seed that gave you the folds"


def read_submission(source: pd.DataFrame | str | PathLike[str], task: Task) -> tuple[Estimates, list[str]]:
    """The estimates for each of the task's folds, and the notes that belong beside their scores."""
    if not isinstance(source, pd.DataFrame | str | PathLike):
        raise InputError(
            f"predictions is a {type(source).__name__}. Give a DataFrame or a file with segment, sbp_pred and dbp_pred."
        )
    table = as_table(source) if isinstance(source, pd.DataFrame) else read_table(Path(source))
    tested = fold_rows(task, training=False).astype({"repeat": "str"})
    given = _given_rows(table, tested)
    rows = _covering(table.path, given, tested)
    _check_folds(table.path, rows)
    _check_labels(table.path, rows, task.table)

    notes = [UNSEEN, *table.notes]
    if not isinstance(source, pd.DataFrame):
        notes += mismatch_with_export(table.path.parent, task)
    if (unpredicted := (rows.split == "calibration") & rows.sbp_pred.isna()).any():
        rows.loc[unpredicted, _PREDICTED] = task.table[list(TARGETS)].to_numpy()[rows.row[unpredicted]]
        notes += [ALREADY_CALIBRATED] if unpredicted.sum() == (rows.split == "calibration").sum() else []
    by_fold = (rows[rows.fold == number] for number in range(len(task.folds)))
    return [{target: fold[f"{target}_pred"].to_numpy() for target in TARGETS} for fold in by_fold], notes


def _given_rows(table: Table, tested: pd.DataFrame) -> pd.DataFrame:
    """`segment`, `repeat`, the pressures and, if the table has it, `their_fold`."""
    headers = pressure_headers(table, {})
    segment, fold = table.find("segment"), table.find("fold")
    if not segment or not headers.keys() >= set(_PREDICTED):
        raise InputError(
            f"{table.path} has the columns {table.listing()}. A submission needs segment, sbp_pred and dbp_pred, "
            "with a value in every row."
        )
    # An id such as 1.0 is the cohort's own, or else a spreadsheet's spelling of 1.
    ids = table.text(segment).where(table.text(segment).isin(tested.segment), table.ids(segment))
    given = pd.DataFrame({"segment": ids, "repeat": _draws(table, tested)})
    given["sbp_pred"], given["dbp_pred"] = table.pressures(headers["sbp_pred"], headers["dbp_pred"])
    labels = {name: table.pressure(header) for name, header in headers.items() if name.endswith("_true")}
    return given.assign(**labels, **({"their_fold": table.groups(fold)} if fold else {}))


def _draws(table: Table, tested: pd.DataFrame) -> pd.Series | str:
    if (draws := tested.repeat.nunique()) == 1:
        return "0"
    if header := table.find("repeat"):
        return table.groups(header)
    if header := table.find("fold"):
        return table.groups(header).map(dict(zip(tested.fold.astype("str"), tested.repeat, strict=True))).fillna("")
    raise InputError(
        f"{table.path} must tell the {draws} draws of the folds apart. Add the column fold or repeat, counted from 0."
    )


def _covering(path: Path, given: pd.DataFrame, tested: pd.DataFrame) -> pd.DataFrame:
    """`tested` with what was given for each row. Under calibration, its rows are predicted either all or not at all."""
    rows = tested.merge(given.drop_duplicates(_KEY), on=_KEY, how="left")
    predicted = rows[_PREDICTED].notna().all(axis=1)
    needed, calibrating = rows.split == "test", rows.split == "calibration"
    if predicted[calibrating].any():
        needed |= calibrating
    expected = pd.MultiIndex.from_frame(given[_KEY]).isin(pd.MultiIndex.from_frame(tested[_KEY]))
    faults = {
        "missing": rows.segment[needed & ~predicted],
        "extra": given.segment[~expected],
        "doubled": given.segment[expected & given.duplicated(_KEY)],
    }
    if found := [
        f"{len(ids):,} {kind} ({some(ids.map(repr).tolist(), 3)})" for kind, ids in faults.items() if len(ids)
    ]:
        raise InputError(
            f"{path} does not cover the {needed.sum():,} test rows once each: {'; '.join(found)}. Give both pressures "
            f"for every test row and for no other, and submit {_SAME_SETTINGS}."
        )
    return rows


def _check_folds(path: Path, rows: pd.DataFrame) -> None:
    """Their folds may have other names, but not other members: those of a leaky split must not pass for these."""
    if "their_fold" not in rows:
        return
    rows = rows[rows.split == "test"]
    pairs = rows[["repeat", "fold", "their_fold"]].drop_duplicates()
    if pairs.duplicated(["repeat", "fold"]).any() or pairs.duplicated(["repeat", "their_fold"]).any():
        raise InputError(
            f"{path}: its fold column is not this split's, so other folds made it. Submit {_SAME_SETTINGS}."
        )


def _check_labels(path: Path, rows: pd.DataFrame, table: pd.DataFrame) -> None:
    for target in TARGETS:
        if f"{target}_true" in rows:
            differ = np.abs(rows[f"{target}_true"] - table[target].to_numpy()[rows.row]) > SAME_LABEL_MMHG
            if differ.any():
                raise InputError(
                    f"{path}: the reference {target.upper()} is not the cohort's in {differ.sum():,} rows, such as "
                    f"{rows.segment[differ].iloc[0]!r}. Check that ids and values are in one order, and submit "
                    f"{_SAME_SETTINGS}."
                )
