"""Error by pressure range, sex and age."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from bench.records import Record
from bench.report.labels import MISSING, PRESSURES, method_label, number, protocol_label, regime_label
from bench.report.table import ReportTable, TableCell, count, figure
from bench.scoring.table_control import control_of
from bench.types import Array, Mask

EDGES = {"sbp": (100, 120, 140, 160), "dbp": (60, 70, 80, 90), "age": (30, 45, 60, 75)}
FEW_SUBJECTS = 10


def breakdown(title: str, target: str, runs: list[tuple[Record, pd.DataFrame]]) -> ReportTable:
    """The first run's error, bias and control in each group, beside the error of the other runs."""
    first, predictions = runs[0]
    errors = [_by_group(table, target) for _, table in runs]
    longest = max(
        (group[name] for groups in errors for group in groups.values() for name in ("mae", "guess")), default=0
    )

    def bar(value: float, tone: str) -> TableCell:
        return TableCell(number(value, 1), value, tone, bar=value / longest if longest > 0 else None)

    rows = []
    for name, group in errors[0].items():
        others = [
            bar(groups[name]["mae"], record.protocol) if name in groups else MISSING
            for (record, _), groups in zip(runs[1:], errors[1:], strict=True)
        ]
        label = TableCell(name, aside="few" if group["subjects"] < FEW_SUBJECTS else "")
        own = [figure(group["bias"], 1, "+"), bar(group["mae"], first.protocol), bar(group["guess"], "quiet")]
        rows.append([label, count(int(group["subjects"])), *own, *others])
    own_name, *other_names = (protocol_label(record) for record, _ in runs)
    units = "Records" if first.cohort.subject_ids == "unknown" else "People"
    unknown = [name for name in ("sex", "age") if np.isnan(_column(predictions, name)).all()]
    return ReportTable(
        f"{title}: {PRESSURES[target].lower()} error by group",
        ["Group", units, "Bias", own_name, "Control", *other_names],
        rows,
        f"Mean absolute error of {method_label(first)}, in mmHg. Bias is the mean error under {regime_label(first)}."
        + (f" The data gives no {' or '.join(unknown)}." if unknown else ""),
    )


def _by_group(predictions: pd.DataFrame, target: str) -> dict[str, dict[str, float]]:
    true, predicted = (_column(predictions, f"{target}_{name}") for name in ("true", "pred"))
    guess = control_of(predictions, target).predicted
    subjects = pd.factorize(predictions["subject"])[0]
    error = predicted - true
    return {
        name: {
            "subjects": len(np.unique(subjects[rows])),
            "mae": np.abs(error[rows]).mean(),
            "bias": error[rows].mean(),
            "guess": np.abs(guess - true)[rows].mean(),
        }
        for name, members in _groups(predictions, target)
        if (rows := members & np.isfinite(error)).any()
    }


def _groups(predictions: pd.DataFrame, target: str) -> Iterator[tuple[str, Mask]]:
    yield from _bands(_column(predictions, f"{target}_true"), target.upper(), EDGES[target])
    sex, age = _column(predictions, "sex"), _column(predictions, "age")
    if not np.isnan(sex).all():
        yield from (("Female", sex == 0), ("Male", sex == 1), ("Sex unknown", (sex != 0) & (sex != 1)))
    if not np.isnan(age).all():
        yield from (*_bands(age, "Age", EDGES["age"]), ("Age unknown", np.isnan(age)))


def _bands(values: Array, name: str, edges: tuple[int, ...]) -> Iterator[tuple[str, Mask]]:
    yield f"{name} under {edges[0]}", values < edges[0]
    for low, high in pairwise(edges):
        yield f"{name} {low} to {high - 1}", (low <= values) & (values < high)
    yield f"{name} {edges[-1]} and over", values >= edges[-1]


def _column(predictions: pd.DataFrame, name: str) -> Array:
    return predictions[name].to_numpy(float) if name in predictions else np.full(len(predictions), np.nan)
