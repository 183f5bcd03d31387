"""Reading someone's own folds, and finding their rows in a cohort."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from bench.data.locate import some
from bench.errors import InputError
from bench.records import warning
from bench.scoring.predictions import split_named
from bench.scoring.regime import NoSplitError
from bench.tables.reader import read_table
from bench.tables.table import Table
from bench.tables.values import refuse
from bench.types import Split

UNITS = ("segment", "record", "subject")
NEVER_TESTED = "-1"  # as in scikit-learn's PredefinedSplit


@dataclass(frozen=True)
class FoldFile:
    path: Path
    rows: pd.DataFrame  # text: those of `UNITS` that the file has, `repeat`, `fold`, and `side` (train, test or "")

    @classmethod
    def read(cls, path: Path) -> "FoldFile":
        table = read_table(path)
        ids = {unit: table.ids(header) for unit in UNITS if (header := table.find(unit))}
        fold, split, repeat = (
            table.find("fold"),
            table.find("split", "set", "subset", "partition"),
            table.find("repeat"),
        )
        if not ids or not (fold or split):
            raise InputError(
                f"{path} has the columns {table.listing()}. A file of folds needs `subject` or `segment`, and `fold`."
            )
        if split and not fold and not _names_sides(table, split):
            if table.text(split).nunique() == 2:
                raise InputError(
                    f"{path}: the two values of {split!r} could be two folds, or a hold-out. Rename the column `fold`, "
                    "or write train and test in it."
                )
            fold, split = split, None
        elif fold and not split and _names_sides(table, fold):
            fold, split = None, fold
        rows = pd.DataFrame(ids).assign(
            repeat=table.groups(repeat) if repeat else "",
            fold=table.groups(fold) if fold else "0",
            side=_sides(table, split) if split else "",
        )
        if split and (rows.fold[rows.side == "test"] == "").all():  # the folds only divide a hold-out's training rows
            rows["fold"] = "0"
        return cls(path, rows)

    def placed(self, cohort: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
        """`rows` with `row`, the position of each of the cohort's segments that they name; and what did not match."""
        unit, column = self._matching(cohort)
        listed = self.rows[(self.rows[unit] != "") & ((self.rows.fold != "") | (self.rows.side == "train"))]
        places = pd.DataFrame({"id": cohort[column].to_numpy(), "row": np.arange(len(cohort))})
        placed = listed.rename(columns={unit: "id"}).merge(places, on="id")
        notes = [f"The folds are those of {self.path.name}, matched by {column}."]
        if finer := [name for name in UNITS[: UNITS.index(unit)] if name in self.rows]:
            notes.append(f"Its {finer[0]} ids, such as {self.rows[finer[0]].iloc[0]!r}, are not the cohort's.")
        if unknown := sorted(set(listed[unit]) - set(places.id)):
            notes.append(
                f"{len(unknown):,} of the {listed[unit].nunique():,} {column}s in {self.path.name} are not in the "
                f"cohort, or were rejected by quality control: {some(unknown)}."
            )
        if unlisted := len(cohort) - placed.row.nunique():
            left_out = f"{unlisted:,} of the cohort's {len(cohort):,} segments have no fold, and were not used."
            notes.append(warning(f"A partial split: {left_out}"))
        return placed.drop_duplicates(["repeat", "fold", "side", "row"]), notes

    def splits(self, cohort: pd.DataFrame) -> list[Split]:
        """A fold trains on the rows that it lists for that or, if the file lists none, on all the other folds."""
        placed, splits = self.placed(cohort)[0], []
        if placed.groupby("row").repeat.nunique().max() == 1:  # the column numbers recordings, and not draws
            placed["repeat"] = ""
        for _, draw in placed.groupby("repeat", sort=False):
            trains, tested = draw[draw.side == "train"], draw[(draw.side != "train") & (draw.fold != NEVER_TESTED)]
            if trains.empty and (twice := draw.id[draw.row.duplicated()].unique().tolist()):
                raise InputError(
                    f"{self.path} puts {some(twice)} in several folds, so it does not say which rows each fold tests. "
                    "List each segment in a `segment` column, or number repeated draws in a `repeat` column."
                )
            for name in sorted(tested.fold.unique(), key=lambda name: (len(name), name)):
                train = draw[draw.fold != name] if trains.empty else trains[trains.fold.isin([name, "", NEVER_TESTED])]
                if train.empty:
                    raise InputError(
                        f"{self.path} leaves fold {name} nothing to train on. Give two folds or more, or list each "
                        "fold's training rows."
                    )
                test = tested[tested.fold == name]
                if both := test.id[test.row.isin(train.row)].unique().tolist():
                    raise InputError(
                        f"{self.path} has {some(both)} in both training and test, so it does not say which rows are "
                        f"tested. List each row in a `segment` column, with ids such as {cohort.segment.iloc[0]!r}."
                    )
                splits.append((np.unique(train.row), np.unique(test.row)))
        if not splits:
            raise InputError(f"{self.path} gives no segment of the cohort a test fold. Check its fold or split column.")
        return list({(train.tobytes(), test.tobytes()): (train, test) for train, test in splits}.values())

    def _matching(self, cohort: pd.DataFrame) -> tuple[str, str]:
        """The file's finest ids that the cohort knows, and the cohort's column. A paper's segment may be our record."""
        units = [unit for unit in UNITS if unit in self.rows]
        for unit in units:
            for column in ("segment", "record") if unit == "segment" else (unit,):
                matched = self.rows[self.rows[unit].isin(cohort[column])]
                if len(matched) and self._same_subjects(matched, unit, cohort, column):
                    return unit, column
        theirs, ours = (some([repr(name) for name in ids[units[-1]].unique()], 3) for ids in (self.rows, cohort))
        raise NoSplitError(
            f"{self.path} names no {' or '.join(units)} of this cohort: it has {theirs}, and the cohort has {ours}. "
            "`bpbench export` writes the cohort's ids"
        )

    @staticmethod
    def _same_subjects(matched: pd.DataFrame, unit: str, cohort: pd.DataFrame, column: str) -> bool:
        """Numbered segments match by chance. Where the file's subjects are the cohort's, they must agree too."""
        if unit == "subject" or "subject" not in matched:
            return True
        owners = matched[unit].map(cohort.drop_duplicates(column).set_index(column).subject)
        return bool(((owners == matched.subject) | ~matched.subject.isin(cohort.subject)).all())


def _names_sides(table: Table, column: str) -> bool:
    return any(split_named(cell) for cell in table.text(column).unique())


def _sides(table: Table, column: str) -> pd.Series:
    """Validation rows are trained on, as the final fit of a hold-out does. Without test rows, they are tested."""
    cells = table.text(column)
    named = cells.map({cell: split_named(cell) for cell in cells.unique()})
    where = f"{table.path}, column {column!r}"
    refuse(where, cells, named.isna(), "is not train, validation or test. Correct it.")
    refuse(where, cells, named == "calibration", "has no meaning in given folds. Use regime=calibrated.")
    tested = "test" if (named == "test").any() else "validation"
    return named.map(lambda side: "test" if side == tested else "train")
