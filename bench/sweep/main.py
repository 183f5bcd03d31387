"""The sweep, from the command line's words to the closing table."""

import os
import shutil
import time
from pathlib import Path

from bench.cohort.dataset import SCREENING
from bench.errors import InputError
from bench.features.catalogue import catalogue
from bench.records import Run
from bench.sweep import display
from bench.sweep.composer import Composer
from bench.sweep.engine import Engine
from bench.sweep.grid import Grid
from bench.sweep.jobs import CellJob, ShardJob
from bench.sweep.overrides import Request
from bench.sweep.plan import Plan


def sweep(arguments: list[str], config_dir: Path | None = None, dry_run: bool = False) -> int:
    """Returns the exit status: 0, or 1 if a cell failed."""
    started, request, out = time.monotonic(), Request.parse(arguments), display.console()
    with Composer.open(request, config_dir) as composer, Engine(grid := Grid(composer, request)) as engine:
        _refuse_sqlite_across_hosts(engine)
        plan = Plan.of(grid)
        display.show_simulated(plan)
        display.show_plan(plan, engine)
        if dry_run:
            _show_needs(plan, grid.out_dir)
            return 0
        failures = _run(plan, engine, grid.out_dir)
    if failures:
        out.print(f"{failures} cell(s) FAILED, as shown above. The same command tries them again.", style="bold red")
    out.print(f"Done in {time.monotonic() - started:.0f} s.")
    display.show_simulated(plan)
    return int(failures > 0)


def extract(jobs: list[ShardJob], engine: Engine) -> None:
    if failures := engine.run(jobs, "features"):
        raise InputError(f"{failures[0]}\n{len(failures)} of {len(jobs)} jobs failed. Finished shards are kept.")


def _run(plan: Plan, engine: Engine, out_dir: Path) -> int:
    """Returns how many cells failed."""
    _require_cells(plan.cells)
    from bench.tracking import publishing, run_state
    from bench.tracking.store import Store

    store = Store.open(out_dir, create=True)
    jobs = _cell_jobs(plan, engine)
    cells = [job.cell for job in jobs]
    # Searching a large store is slow, so a sweep with nothing to run makes do with one search.
    with publishing.snapshot(store) as stored:
        done = run_state.finished(store, stored, cells)
        waiting = sorted((job for job in jobs if job.cell.id not in done), key=lambda job: job.cost)
        display.console().print(f"{len(done)} of {len(cells)} cells are finished already; running {len(waiting)}.")
        if not waiting:
            _show_results(publishing.conclude(store, stored, cells), out_dir)
            return 0
    failures = engine.run(waiting, "cells", store)
    with publishing.snapshot(store) as stored:
        _show_results(publishing.conclude(store, stored, cells), out_dir)
    return len(failures)


def _cell_jobs(plan: Plan, engine: Engine) -> list[CellJob]:
    """Measure what is not cached, draw the folds, and say what that showed."""
    extract(plan.shard_jobs(), engine)
    known_skips, out = len(plan.skipped), display.console()
    jobs = plan.cell_jobs()
    cells = [job.cell for job in jobs]
    for cohort in {cell.task.cohort.path: cell.task.cohort for cell in cells}.values():
        out.print(repr(cohort))
    for note in dict.fromkeys(plan.notes):
        out.print(note)
    display.show_skipped(plan.skipped[known_skips:], [cell.settings for cell in cells])
    _require_cells(cells)
    return jobs


def _show_results(runs: list[Run], out_dir: Path) -> None:
    if runs:
        display.show_results(runs)
        display.show_places(out_dir)


def _require_cells(cells: list) -> None:
    if not cells:
        raise InputError("No cell of this sweep can run, for the reasons above. Choose other features or regimes.")


def _refuse_sqlite_across_hosts(engine: Engine) -> None:
    if engine.spans_hosts and (os.environ.get("MLFLOW_TRACKING_URI") or "sqlite").startswith("sqlite"):
        raise InputError(
            "Workers on several hosts cannot share a SQLite store. Start an MLflow server and set "
            "MLFLOW_TRACKING_URI=http://HOST:PORT; docs/clusters.md shows how."
        )


def _show_needs(plan: Plan, out_dir: Path) -> None:
    """Sizes per row are rounded up from those measured by `make benchmark`."""
    jobs = plan.shard_jobs()
    widths = {SCREENING: 40} | {feature.family: 0 for feature in catalogue().values()}
    for feature in catalogue().values():
        widths[feature.family] += 1
    rows = [(job.dataset.inventory.shards[shard].rows, job.parts) for job in jobs for shard in job.shards]
    cache = sum(count * 10 * widths.get(part, 40) for count, parts in rows for part in parts)
    runs = sum(150_000 + 250 * cell.dataset.rows for cell in plan.cells)
    free = shutil.disk_usage(next(folder for folder in (out_dir, *out_dir.parents) if folder.exists())).free
    display.console().print(
        f"Rows: {sum(dataset.rows for dataset, _ in plan.parts()):,} segments, of which "
        f"{sum(count for count, _ in rows):,} are still to be measured ({len(rows)} shards).\n"
        f"Disk space: about {cache / 1e6:,.0f} MB more for features and up to {runs / 1e6:,.0f} MB for runs; "
        f"{free / 1e6:,.0f} MB is free. Nothing was run."
    )
