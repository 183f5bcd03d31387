"""The fits of some pickled cells, in a joblib pool and with nothing else: `python -m benchmarks.bare_loop FILE`."""

import pickle
import sys
from pathlib import Path

from joblib import Parallel, delayed
from joblib.externals.loky import get_reusable_executor

from bench.cell.evaluation import fit_folds
from bench.cell.identity import Cell
from bench.cell.running import method_of
from bench.settings.objects import build


def fit(cell: Cell) -> None:
    task = cell.task
    fit_folds(task.table, task.features(build(cell.settings["features"])), task.folds, method_of(cell.settings))


if __name__ == "__main__":
    cells = pickle.loads(Path(sys.argv[1]).read_bytes())
    Parallel(n_jobs=-1, batch_size=1)(delayed(fit)(cell) for cell in cells)
    get_reusable_executor(reuse=True).shutdown()  # a worker's time counts once it has been waited for
