"""From the store to the leaderboard and the report, and the leakage effects back into the store."""

from pathlib import Path
from typing import Any

import pandas as pd

from bench.records import Run
from bench.report.build import Report, build_report
from bench.report.stability import agreement_between
from bench.tracking.store import Store
from bench.tracking.stored_run import StoredRun
from bench.tracking.writing import log_metrics

_EFFECTS = [f"{name}{end}" for name in ("difference", "ratio") for end in ("", "_lo", "_hi")]


def publish(store: Store, out_dir: Path) -> Report:
    """Write leaderboard.csv and report.html from the current runs."""
    with store.lock("report"):  # or the slower of two sweeps would overwrite the report with an older one
        stored = store.search()
        runs = store.runs(stored)
        report = build_report(runs, out_dir)
        if not report.effects.empty:
            _log_effects(store, stored, report.effects, {run.run_id: run for run in runs})
    return report


def _log_effects(store: Store, stored: list[StoredRun], effects: pd.DataFrame, runs: dict[str, Run]) -> None:
    logged = {run.run_id: run.data.metrics for run in stored}
    with store.guarded():
        for effect in effects.to_dict("records"):
            earlier = logged.get(effect["run_id"], {})
            if changed := {name: value for name, value in _metrics(effect, runs).items() if earlier.get(name) != value}:
                log_metrics(store, effect["run_id"], changed)


def _metrics(effect: dict[str, Any], runs: dict[str, Run]) -> dict[str, float]:
    target = effect["target"]
    metrics = {f"{target}_leakage_{name}": effect[name] for name in _EFFECTS}
    honest, leaky = (runs[effect[side]].table("importance") for side in ("run_id", "intra_run_id"))
    if honest is not None and leaky is not None:
        metrics[f"{target}_leakage_shap_agreement"] = agreement_between(honest, leaky, target)
    return metrics
