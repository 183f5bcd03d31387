"""Logging a cell as an MLflow run. A run is marked finished only after everything in it is stored."""

import math
import os
import platform
import re
import sys
import tempfile
import time
from numbers import Real
from pathlib import Path
from typing import Any

import yaml
from mlflow.entities import Metric, Param, RunTag
from mlflow.utils import validation as limits

from bench.cell.identity import FITTING_LIBRARIES, Cell, code_version
from bench.cell.result import Result
from bench.hashing import version
from bench.records import FORMAT_VERSION, PYTHON, SUBMITTED, SWEEP, warning
from bench.report.figures import run_figures
from bench.settings.changes import flatten
from bench.tables.writer import write_csv
from bench.tracking import record_file
from bench.tracking.store import RECORD, Store

_LIBRARIES = ("bpbench", "numpy", "scipy", "pandas", "numba", "mlflow", "hydra-core", *FITTING_LIBRARIES)
_ENTRY_POINTS = {SWEEP: "bpbench sweep", PYTHON: "bench.evaluate", SUBMITTED: "bpbench submit"}


def log_result(store: Store, cell: Cell, result: Result) -> str:
    record, cohort = result.record, result.record.cohort
    by_target = {f"{target}_{name}": value for target, row in record.scores.items() for name, value in row.items()}
    counts = {"segments_read": cohort.read, "segments_kept": cohort.kept, "seconds": record.seconds}
    for kind, reasons in (("rejected", cohort.rejected), ("skipped", cohort.skipped)):
        counts |= {f"{kind}.{reason}": count for reason, count in reasons.items()}
    remarks = [*map(warning, record.all_warnings), *record.notes, *cohort.notes]

    with tempfile.TemporaryDirectory() as scratch, store.guarded():
        folder = Path(scratch)
        _write_artifacts(folder, cell, result)
        tags = {
            name: value
            for name, value in by_target.items()
            if isinstance(value, str) and not name.endswith(("_target", "_warnings"))
        }
        tags |= {
            "current": "true",
            "split": record.split,
            "tables": ",".join(result.tables),
            "predictions_bytes": str((folder / "tables" / "predictions.parquet").stat().st_size),
            "warnings": " ".join(record.all_warnings),
            "mlflow.note.content": _as_markdown(list(dict.fromkeys(remarks))),
        }
        run_id = _start(store, cell, record.seconds, tags)
        log_metrics(store, run_id, by_target | record.evidence | counts)
        store.client.log_artifacts(run_id, scratch)
        store.client.set_terminated(run_id, "FINISHED")
    return run_id


def log_failure(store: Store, cell: Cell, message: str, traceback: str) -> None:
    with store.guarded():
        run_id = _start(store, cell, 0, {"current": "false", "error": message})
        store.client.log_text(run_id, traceback, "error.txt")
        store.client.set_terminated(run_id, "FAILED")


def log_metrics(store: Store, run_id: str, values: dict[str, Any]) -> None:
    """Log those of the values that are finite numbers."""
    now = int(time.time() * 1000)
    numbers = {_key(name): value for name, value in values.items() if isinstance(value, Real) and math.isfinite(value)}
    store.client.log_batch(run_id, metrics=[Metric(name, float(value), now, 0) for name, value in numbers.items()])


def _start(store: Store, cell: Cell, seconds: float, tags: dict[str, str]) -> str:
    summary, labels = cell.task.cohort.summary, cell.labels
    identity = {
        "cell": cell.id,
        "slot": cell.slot,
        "results_folder": store.folder_id,
        "format_version": str(FORMAT_VERSION),
        "leaky": str(labels.leaky).lower(),
        "simulated": str(summary.simulated).lower(),
        "protocol": labels.protocol,
        "source": labels.source,
    }
    provenance = {
        "extras": ",".join(sorted(cell.extras)),
        "fingerprint": summary.fingerprint,
        "code": code_version(),
        "version.python": platform.python_version(),
        "host": platform.node(),
        "worker": _worker(),
        "hardware": f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
        "mlflow.source.name": _ENTRY_POINTS[labels.source],
    } | {f"version.{name}": version(name) for name in _LIBRARIES}
    name = f"LEAKY {labels.title}" if labels.leaky else labels.title
    if summary.simulated:
        name = f"SIMULATED {name}"
    start_time = int((time.time() - seconds) * 1000)
    run = store.client.create_run(store.experiment_id(summary.simulated), start_time, identity, name[:250])

    params = {_key(key): value for key, value in (flatten(cell.settings) | labels.names).items()}
    store.client.log_batch(
        run.info.run_id,
        params=[Param(key, str(value)[: limits.MAX_PARAM_VAL_LENGTH]) for key, value in params.items()],
        tags=[RunTag(key, value[: limits.MAX_TAG_VAL_LENGTH]) for key, value in (provenance | tags).items()],
    )
    return run.info.run_id


def _write_artifacts(folder: Path, cell: Cell, result: Result) -> None:
    (folder / RECORD).write_text(record_file.dumps(result.record), encoding="utf-8")
    (folder / "config.yaml").write_text(yaml.safe_dump(cell.settings, sort_keys=False), encoding="utf-8")
    (folder / "tables").mkdir()
    for name, table in result.tables.items():
        table.attrs = {"bpbench_format_version": FORMAT_VERSION}
        table.to_parquet(folder / "tables" / f"{name}.parquet", index=False)
        write_csv(table, folder / f"{name}.csv")
    (folder / "plots").mkdir()
    for name, content in run_figures(result.record, result.tables).items():
        (folder / "plots" / name).write_bytes(content)
    if result.model:
        from bench.tracking.models import write_model

        write_model(result.model, folder / "model")


def _worker() -> str:
    if (ray := sys.modules.get("ray")) and ray.is_initialized():
        return f"Ray node {ray.get_runtime_context().get_node_id()}"
    return f"Slurm job {job}" if (job := os.environ.get("SLURM_JOB_ID")) else f"process {os.getpid()}"


def _key(name: str) -> str:
    """A name that MLflow accepts for a metric or parameter."""
    return re.sub(r"[^\w.-]+", "_", name).strip("_.")[: limits.MAX_ENTITY_KEY_LENGTH]


def _as_markdown(notes: list[str]) -> str:
    """Notes can quote users' text, and MLflow renders a run's description as Markdown."""
    return "\n\n".join(re.sub(r"([\\`*_\[\]<>&!#|~])", r"\\\1", note) for note in notes)
