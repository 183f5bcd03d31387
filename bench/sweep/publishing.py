"""From the store to the leaderboard and the report, and the leakage effects back into the store."""

from pathlib import Path

import pandas as pd

from bench.report.build import build_report
from bench.tracking.store import Store
from bench.tracking.writing import log_metrics


def publish(store: Store, out_dir: Path) -> pd.DataFrame:
    """Write leaderboard.csv and report.html from the current runs. Returns the leaderboard."""
    with store.lock("report"):  # or the slower of two sweeps would overwrite the report with an older one
        report = build_report(store.runs(), out_dir)
        _log_effects(store, report.effects)
    return report.leaderboard


def _log_effects(store: Store, effects: pd.DataFrame) -> None:
    if effects.empty:
        return
    logged = {run.info.run_id: run.data.metrics for run in store.search("tags.current = 'true'")}
    names = [f"{name}{end}" for name in ("difference", "ratio") for end in ("", "_lo", "_hi")]
    with store.guarded():
        for run_id, rows in effects.groupby("run_id"):
            values = {f"{row['target']}_leakage_{name}": row[name] for row in rows.to_dict("records") for name in names}
            if changed := {name: value for name, value in values.items() if logged.get(run_id, {}).get(name) != value}:
                log_metrics(store, str(run_id), changed)
