"""Storing a cell's result exactly once, whoever else is working on the same store."""

import traceback
from collections.abc import Callable
from dataclasses import replace

from bench.cell.identity import Cell
from bench.cell.result import Result
from bench.errors import describe_error
from bench.tracking import run_state, writing
from bench.tracking.store import Store


def log_once(store: Store, cell: Cell, compute: Callable[[], Result]) -> Result:
    """The cell's stored result. If there is none, it is computed and logged, and so is a failure."""
    with store.lock(cell.id):
        stored = run_state.finished(store, store.search(cell.id), [cell]).get(cell.id)
        if stored and (run := store.read(stored)):
            return Result(run.record, {"predictions": run.table("predictions")}, run_id=run.run_id)
        try:
            result = compute()
        except Exception as error:
            writing.log_failure(store, cell, describe_error(error), traceback.format_exc())
            raise
        return replace(result, run_id=writing.log_result(store, cell, result))
