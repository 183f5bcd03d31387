"""What whole commands cost, each against the least that its work could cost."""

import io
import pickle
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from bench.cell.identity import Cell
from bench.sweep.composer import Composer
from bench.sweep.engine import Engine
from bench.sweep.grid import Grid
from bench.sweep.main import extract
from bench.sweep.overrides import Request
from bench.sweep.plan import Plan
from benchmarks import features_command
from benchmarks.commands import ROUNDS, measure, measure_python

IMPORTS = "import mlflow, hydra, pandas, sklearn"


@dataclass(frozen=True)
class Row:
    work: str
    floor: str
    seconds: float
    floor_seconds: float
    target: float

    def __str__(self) -> str:
        times = f"{self.seconds:.1f} | {self.floor_seconds:.1f} | {self.seconds / self.floor_seconds:.2f}"
        return f"| {self.work} | {self.floor} | {times} | {self.target} |"


def run(data_dir: Path | None) -> str:
    work, seconds, floor_seconds = features_command.measure(data_dir)
    features = Row(work, "`bench.extract` on as many windows", seconds, floor_seconds, 2.5)
    return (
        "## Whole commands\n\nCPU seconds, user and system, with every worker. The sweeps have their features cached. "
        f"Three rows are medians of {ROUNDS} rounds. The bare loop makes the same folds, fits and predictions "
        "in a joblib pool, at the same time as the sweep, which also creates the store, scores, plots, logs and builds "
        "the report."
        "\n\n| Work | Floor | Work, s | Floor, s | Ratio | Target |\n|---|---|---:|---:|---:|---:|\n"
    ) + "\n".join(map(str, [features, *_one_cell(data_dir), _default_sweep(data_dir)]))


def _one_cell(data_dir: Path | None) -> list[Row]:
    real = data_dir is not None and (data_dir / "ppgbp").is_dir()
    data = ["dataset=ppgbp", f"data_dir={data_dir}"] if real else ["dataset=sim_ppgbp"]
    floor, new, again = [], [], []
    for _ in range(ROUNDS):
        with tempfile.TemporaryDirectory() as out_dir:
            sweep = ["sweep", *data, "features=ppg", "regime=inter", f"out_dir={out_dir}"]
            measure(*sweep, "model=mean")
            floor.append(measure_python("-c", IMPORTS).cpu_seconds)
            new.append(measure(*sweep, "model=ridge").cpu_seconds)
            again.append(measure(*sweep, "model=ridge").cpu_seconds)
    work = f"One new ridge cell on {'PPG-BP' if real else 'simulated data'}"
    return [
        Row(work, f"`{IMPORTS}`", median(new), median(floor), 1.5),
        Row("The same command again", "the same imports", median(again), median(floor), 1.1),
    ]


def _default_sweep(data_dir: Path | None) -> Row:
    with tempfile.TemporaryDirectory() as out_dir:
        arguments = [f"out_dir={out_dir}", f"data_dir={data_dir or out_dir}"]
        cells = _cached_cells(arguments)
        (file := Path(out_dir, "cells.pickle")).write_bytes(pickle.dumps(cells))
        with ThreadPoolExecutor() as pool:  # side by side, because a machine's pace drifts by more than the overhead
            loop = pool.submit(measure_python, "-m", "benchmarks.bare_loop", file)
            whole, bare = measure("sweep", *arguments).cpu_seconds, loop.result().cpu_seconds
    data = "simulated" if cells[0].task.cohort.summary.simulated else "real"
    return Row(
        f"The default sweep: {len(cells)} cells on {data} data", "the same fits in a bare loop", whole, bare, 1.1
    )


def _cached_cells(arguments: list[str]) -> list[Cell]:
    request = Request.parse(arguments)
    with Composer.open(request, None) as composer, Engine(grid := Grid(composer, request)) as engine:
        plan = Plan.of(grid)
        with redirect_stdout(io.StringIO()):
            extract(plan.shard_jobs(), engine)
        return [job.cell for job in sorted(plan.cell_jobs(), key=lambda job: job.cost)]
