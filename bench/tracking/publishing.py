"""From the store to the leaderboard and the report, and the leakage effects back into the store.

The report and the logging are imported only where there is something to build, which a repeated sweep has not.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from bench.cell.identity import Cell
from bench.errors import InputError
from bench.records import Run
from bench.report import freshness
from bench.report.stability import agreement_between
from bench.tracking import experiments, run_state
from bench.tracking.store import Store
from bench.tracking.stored_run import StoredRun, newest_first
from bench.types import TARGETS

if TYPE_CHECKING:
    from bench.report.build import Report

_EFFECTS = [f"{name}{end}" for name in ("difference", "ratio") for end in ("", "_lo", "_hi")]
_EFFECT_METRICS = {f"{target}_leakage_{name}" for target in TARGETS for name in (*_EFFECTS, "shap_agreement")}


@contextmanager
def snapshot(store: Store) -> Iterator[list[StoredRun]]:
    """The store's runs. Nobody else publishes meanwhile, or the slower of two sweeps would write an older report."""
    with store.lock("report"):
        yield store.search()


def publish(store: Store, out_dir: Path) -> "Report":
    """Write leaderboard.csv and report.html from the current runs."""
    with snapshot(store) as stored:
        runs = store.runs(stored)
        if store.experiment and not runs:  # a slip in its name must not empty the report
            raise InputError(
                f"The experiment {store.experiment!r} has no finished run in {store.address}. "
                f"Correct or unset {experiments.NAME_VARIABLE} and {experiments.ID_VARIABLE}."
            )
        return _build(store, stored, runs, out_dir)


def conclude(store: Store, stored: list[StoredRun], cells: list[Cell]) -> list[Run]:
    """Put these cells' runs on the leaderboard, and bring the report up to date. Returns those that finished."""
    done = run_state.settle(store, cells, stored)
    stored = newest_first([*stored, *store.search_elsewhere()])
    runs = store.runs(stored)
    if not freshness.is_fresh(runs, store.out_dir):
        _build(store, stored, runs, store.out_dir)
    by_id = {run.run_id: run for run in runs}
    chosen = [done[cell.id] for cell in cells if cell.id in done and done[cell.id].current]
    # A newer run in another experiment may hold a cell's row of the leaderboard.
    return [run for each in chosen if (run := by_id.get(each.run_id) or store.read(each))]


def _build(store: Store, stored: list[StoredRun], runs: list[Run], out_dir: Path) -> "Report":
    from bench.report.build import build_report

    report = build_report(runs, out_dir)
    _log_effects(store, stored, report.effects, {run.run_id: run for run in runs})
    freshness.mark_fresh(runs, out_dir)
    return report


def _log_effects(store: Store, stored: list[StoredRun], effects: pd.DataFrame, runs: dict[str, Run]) -> None:
    from bench.tracking.writing import log_metrics, withdraw_metrics

    measured: dict[str, dict[str, float]] = {run_id: {} for run_id in runs}
    for effect in effects.to_dict("records"):
        measured[effect["run_id"]] |= _metrics(effect, runs)
    with store.guarded():
        for run in stored:
            if run.run_id not in measured:
                continue
            now, earlier = measured[run.run_id], run.data.metrics
            if changed := {name: value for name, value in now.items() if earlier.get(name) != value}:
                log_metrics(store, run.run_id, changed)
            logged = [name for name, value in earlier.items() if name in _EFFECT_METRICS and not math.isnan(value)]
            if without_twin := [name for name in logged if name not in now]:
                withdraw_metrics(store, run.run_id, without_twin)


def _metrics(effect: dict[str, Any], runs: dict[str, Run]) -> dict[str, float]:
    target = effect["target"]
    metrics = {f"{target}_leakage_{name}": effect[name] for name in _EFFECTS}
    honest, leaky = (runs[effect[side]].table("importance") for side in ("run_id", "intra_run_id"))
    if honest is not None and leaky is not None:
        metrics[f"{target}_leakage_shap_agreement"] = agreement_between(honest, leaky, target)
    return metrics
