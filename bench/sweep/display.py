"""What a sweep says before and after its work."""

import sys
from collections import defaultdict
from typing import TYPE_CHECKING, Any

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table

from bench.cell.settings import AXES, Settings
from bench.cohort.assembly import Cohort
from bench.records import REGIME_SETTING

if TYPE_CHECKING:
    from bench.sweep.plan import Plan


def console() -> Console:
    """Users' text is printed as it is, and a log file is not wrapped."""
    width = None if sys.stdout.isatty() else 200
    return Console(markup=False, highlight=False, emoji=False, soft_wrap=True, width=width)


def show_simulated(plan: "Plan") -> None:
    if names := dict.fromkeys(cell.dataset.source.name for cell in plan.cells if cell.dataset.source.simulated):
        console().print(
            f"SIMULATED DATA: the numbers for {', '.join(names)} say nothing about real people. "
            "`bpbench data` tells how to get real recordings.",
            style="bold magenta",
        )


def show_plan(plan: "Plan", engine: object) -> None:
    out = console()
    out.print(f"Plan: {len(plan.cells)} cells on {engine}", style="bold")
    for dataset, _ in plan.parts():
        cells = [cell.point.settings for cell in plan.cells if cell.dataset.folder == dataset.folder]
        caps = ", ".join(
            f"{cap} {getattr(dataset.source, cap, None) or 'null'}" for cap in ("max_subjects", "max_segments")
        )
        out.print(f"  {dataset.source.name}: {dataset.rows:,} segments (caps: {caps}), {len(cells)} cells")
        if cells:
            out.print(f"    {_axes(cells, AXES[1:])}")
        for reason, count in dataset.inventory.skipped.items():
            out.print(f"    not read: {count:,} {reason}")
    show_skipped(plan.skipped, [cell.point.settings for cell in plan.cells])


def show_skipped(skipped: list[tuple[Settings, str]], others: list[Settings]) -> None:
    by_reason = defaultdict(list)
    for settings, reason in skipped:
        by_reason[settings["dataset"]["name"], reason].append(settings)
    for (dataset, reason), cells in by_reason.items():
        rest = [settings for settings in others if settings["dataset"]["name"] == dataset]
        telling = [axis for axis in AXES[1:4] if not set(_names(cells, axis)) & set(_names(rest, axis))]
        console().print(
            f"  Skipped {len(cells)} on {dataset} ({_axes(cells, telling or AXES[1:4])}): {reason}", style="yellow"
        )


def show_cohort(cohort: Cohort) -> None:
    summary, out = cohort.summary, console()
    people = "records" if summary.subject_ids == "unknown" else "subjects"
    kept = f"kept {summary.kept:,} of {summary.read:,} segments, from {summary.subjects:,} {people}"
    out.print(f"{cohort.dataset.source.name}: {kept}")
    if summary.rejected:
        out.print("  rejected: " + "; ".join(f"{count:,} {reason}" for reason, count in summary.rejected.items()))
    for note in summary.notes:
        out.print(f"  note: {note}")


def show_results(board: pd.DataFrame) -> None:
    """For each dataset and feature group, the best honest model and the best leaky one, in every regime that ran."""
    board = board.assign(
        rung=board.regime + _suffix(board.trained_on, " from ") + board.peek.map({True: " peek", False: ""})
    )
    # A setting of the regime tells rungs apart, not methods.
    of_regime = board.variant.str.findall(REGIME_SETTING).str.join(" ")
    ambiguous = of_regime.groupby([board.dataset, board.rung]).transform("nunique") > 1
    board["rung"] += _suffix(of_regime.where(ambiguous, ""), " ")
    board["variant"] = board.variant.str.replace(REGIME_SETTING, "", regex=True).str.split().str.join(" ")
    board["rung"] += board.leaky.map({True: " (leaky)", False: ""})
    board["method"] = board.model + _suffix(board.selection, " + ") + _suffix(board.tuning, " tuned ")
    for dataset, rows in board.groupby("dataset", sort=False):
        rungs = list(rows.sort_values("leaky", ascending=False, kind="stable").rung.unique())
        if len(rungs) > 3:
            _show_ladder(str(dataset), rows, rungs)
    narrow = board[board.groupby("dataset").rung.transform("nunique") <= 3]
    if len(narrow):
        _show_side_by_side(narrow)


def _show_side_by_side(board: pd.DataFrame) -> None:
    rungs = list(board.sort_values("leaky", ascending=False, kind="stable").rung.unique())
    table = _table("MAE in mmHg, SBP/DBP", ["dataset", "features", "model"], [*rungs, "mean predictor"])
    for (dataset, features), rows in board.groupby(["dataset", "features"], sort=False):
        for cells in _best(rows):
            errors = [_pair(cells[cells.rung == rung], "mae") for rung in rungs]
            strictest = cells[cells.rung == [rung for rung in rungs if rung in set(cells.rung)][-1]]
            table.add_row(str(dataset), str(features), _method(cells, rows), *errors, _pair(strictest, "baseline_mae"))
    console().print(table, soft_wrap=False)


def _show_ladder(dataset: str, board: pd.DataFrame, rungs: list[str]) -> None:
    table = _table(f"{dataset}: MAE in mmHg, SBP/DBP", ["regime", "features", "model"], ["best model", "baseline"])
    for rung in rungs:
        rows = board[board.rung == rung]
        for features, group in rows.groupby("features", sort=False):
            cells = _best(group)[0]
            table.add_row(rung, str(features), _method(cells, group), _pair(cells, "mae"), _pair(cells, "baseline_mae"))
    console().print(table, soft_wrap=False)


def _best(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """The rows of the method with the lowest honest SBP error, then of that with the lowest leaky one."""
    scored = rows[(rows.target == "sbp") & ((rows.model != "mean") | (rows.model == "mean").all())]
    best = [side.groupby(["method", "variant"]).mae.mean().idxmin() for _, side in scored.groupby("leaky")]
    return [rows[(rows.method == method) & (rows.variant == variant)] for method, variant in dict.fromkeys(best)]


def _method(cells: pd.DataFrame, among: pd.DataFrame) -> str:
    """A method's name, with those of its settings that tell it from its namesakes."""
    name, own = cells.method.iloc[0], cells.variant.iloc[0].split()
    namesakes = [variant.split() for variant in among.variant[among.method == name].unique()]
    return " ".join([name, *(setting for setting in own if not all(setting in other for other in namesakes))])


def _pair(cells: pd.DataFrame, column: str) -> str:
    """The two targets' values, as the mean over any seeds."""
    means = cells.groupby("target")[column].mean()
    return f"{means['sbp']:.2f}/{means['dbp']:.2f}" if len(means) else "-"


def _table(title: str, labels: list[str], numbers: list[str]) -> Table:
    table = Table(title=title, title_justify="left", title_style="bold", box=box.SIMPLE_HEAD, pad_edge=False)
    for label in labels:
        table.add_column(label, overflow="fold")
    for label in numbers:
        table.add_column(label, justify="right", min_width=11)
    return table


def _suffix(values: pd.Series, joint: str) -> pd.Series:
    return (joint + values).where(~values.isin(["", "none"]), "")


def _names(cells: list[Settings], axis: str) -> list[str]:
    return list(dict.fromkeys(settings[axis]["name"] for settings in cells))


def _axes(cells: list[Settings], axes: Any) -> str:
    return " ".join(f"{axis}={','.join(_names(cells, axis))}" for axis in axes if _names(cells, axis) != ["none"])
