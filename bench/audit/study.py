"""What a table's columns say about its study. Where they can be read in two ways, both readings are kept."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd

from bench.audit.design import labels_of
from bench.audit.draws import combined
from bench.audit.id_scope import SharedIds
from bench.audit.pressures import OF_MODEL

UNNAMED = "unnamed"
"""The model of a plain `sbp_pred`, where other columns name theirs."""


@dataclass
class Study:
    """A table in our column names. `frame` takes each open question in the way that shows the least overlap."""

    frame: pd.DataFrame
    columns: dict[str, str]  # our name -> header
    notes: list[str]
    given: frozenset[str]  # the names that the user has settled
    unread: dict[str, pd.Series]  # by header: the other columns that put the rows in groups
    questions: list[str] = field(default_factory=list)
    strict: dict[str, pd.Series | None] = field(default_factory=dict)  # the columns under the other answers

    @property
    def id_name(self) -> str | None:
        return next((name for name in ("subject", "record") if name in self.frame), None)

    def models(self) -> Iterator[tuple[str, pd.DataFrame]]:
        """Each model's name and rows, indexed as in `frame`. Training rows that name no model serve all."""
        parts = [("", self.frame)]
        if "model" in self.frame:
            model, frame = self.frame["model"], self.frame.drop(columns="model")
            parts = [(str(name), frame[(model == name) | model.isna()]) for name in model.dropna().unique()]
        wide = [name for name in self.frame if OF_MODEL in name]
        for name, rows in parts:
            if not wide:
                yield name, rows
                continue
            plain = [column for column in rows if column.endswith("_pred") and column not in wide]
            by_model = {UNNAMED: plain} if plain else {}
            for column in wide:
                by_model.setdefault(column.partition(OF_MODEL)[2], []).append(column)
            for model_name, own in by_model.items():
                predicted = {column.partition(OF_MODEL)[0]: rows[column] for column in own}
                yield f"{name} {model_name}".strip(), rows.drop(columns=[*wide, *plain]).assign(**predicted)

    def shared_ids(self, datasets: pd.Series) -> SharedIds:
        return SharedIds.of(self.frame[self.id_name], datasets, labels_of(self.frame))

    def ids_within(self, datasets: pd.Series, except_for: list[str]) -> dict[str, pd.Series]:
        """The id columns, with each id tied to its dataset."""
        ids = self.frame[self.id_name]
        own = combined(datasets, ids).where(ids.notna())
        if except_for:
            own = own.astype("str").where(~ids.isin(except_for), ids.astype("str")).astype("category")
        columns = {str(self.id_name): own}
        if "cluster" in self.frame and not except_for:
            columns["cluster"] = combined(datasets, self.frame["cluster"])
        return columns

    def extend(self, name: str, columns: dict[str, pd.Series]) -> None:
        """Tell the values of our column `name` apart by these too, which are keyed by header."""
        if columns:
            earlier = [self.frame[name]] if name in self.frame else []
            self.frame[name] = combined(*earlier, *columns.values())
            if self.columns.setdefault(name, next(iter(columns))) not in columns or len(columns) > 1:
                used = dict.fromkeys([self.columns[name], *columns])
                self.notes.append(f"Each {name} is told apart by {' and '.join(map(repr, used))}.")

    def ask(self, doubt: str, one: str, other: str) -> None:
        """Leave a question open. `one` is the option for the reading in `frame`, and `other` for that in `strict`."""
        self.questions.append(f"{doubt}. Use {one}, or {other}.")
        self.notes.append(f"{doubt}, so both readings were judged. Use {one}, or {other}.")
