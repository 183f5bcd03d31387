"""What the harness adds: the default sweep with cached features, against the same fits in a bare loop."""

import io
import tempfile
import time
from contextlib import redirect_stdout
from pathlib import Path

from joblib import Parallel, delayed

from bench.cell.evaluation import fit_folds
from bench.cell.identity import Cell
from bench.cell.running import method_of
from bench.settings.objects import build
from bench.sweep.composer import Composer
from bench.sweep.engine import Engine
from bench.sweep.grid import Grid
from bench.sweep.main import extract
from bench.sweep.overrides import Request
from bench.sweep.plan import Plan
from benchmarks.commands import measure


def run(data_dir: Path | None) -> str:
    with tempfile.TemporaryDirectory() as out_dir:
        arguments = [f"out_dir={out_dir}", f"data_dir={data_dir or out_dir}"]
        cells = sorted(_cached_cells(arguments), key=lambda cell: len(cell.task.cohort), reverse=True)
        started = time.perf_counter()
        Parallel(n_jobs=-1, batch_size=1)(delayed(_fit)(cell) for cell in cells)
        bare = time.perf_counter() - started
        first, again = (measure("sweep", *arguments).seconds for _ in range(2))
    data = "simulated cohorts" if cells[0].task.cohort.summary.simulated else "real samples"
    return (
        f"## The sweep against a bare loop\n\nThe {len(cells)} default cells on the {data}, with features cached, on "
        "every core. The bare loop makes the same folds, fits and predictions in a joblib pool. The sweep also starts "
        "Python, creates the store, scores, plots, logs and builds the report.\n\n"
        "| | Seconds | Ratio |\n|---|---:|---:|\n"
        f"| Bare loop | {bare:.0f} | 1 |\n| Sweep | {first:.0f} | {first / bare:.2f} |\n"
        f"| The same sweep again | {again:.0f} | {again / bare:.2f} |"
    )


def _cached_cells(arguments: list[str]) -> list[Cell]:
    request = Request.parse(arguments)
    with Composer.open(request, None) as composer, Engine(grid := Grid(composer, request)) as engine:
        plan = Plan.of(grid)
        with redirect_stdout(io.StringIO()):
            extract(plan.shard_jobs(), engine)
        return [job.cell for job in plan.cell_jobs()]


def _fit(cell: Cell) -> None:
    task = cell.task
    fit_folds(task.table, task.features(build(cell.settings["features"])), task.folds, method_of(cell.settings))
