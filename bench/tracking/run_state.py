"""Keeping one run per cell: what is finished, what was abandoned, and what has been replaced."""

import time
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress

from filelock import Timeout

from bench.cell.identity import Cell
from bench.tracking.store import Store
from bench.tracking.stored_run import StoredRun

ABANDONED_AFTER_S = 24 * 3600
"""For runs from another results folder, whose locks cannot be seen from here."""


def finished(store: Store, runs: list[StoredRun], cells: Iterable[Cell]) -> dict[str, StoredRun]:
    """By cell id, a whole run with all the extras that the cell asks for: the current one, or else the newest."""
    wanted, found = {cell.id: cell for cell in cells}, {}
    for run in sorted(runs, key=lambda run: not run.current):  # reopening a replaced run makes it the newest
        cell = wanted.get(run.cell)
        if cell and cell.id not in found and run.finished and cell.extras <= run.extras and store.record(run):
            found[cell.id] = run
    return found


def settle(store: Store, cells: list[Cell], runs: list[StoredRun] | None = None) -> dict[str, StoredRun]:
    """Make these cells' finished runs the current ones of their slots, in the store and in `runs`, a search of it.

    Returns them by cell id. A failed run is kept only while it is the latest word on its slot. A finished one is
    never deleted.
    """
    runs = store.search() if runs is None else runs
    done, slots = finished(store, runs, cells), defaultdict(list)
    with store.guarded():
        for run in runs:
            slots[run.slot].append(run)
            if run.being_logged:
                _bin_if_abandoned(store, run)
        for cell in cells:
            _settle_slot(store, slots[cell.slot], cell, done.get(cell.id))
    return done


def _settle_slot(store: Store, runs: list[StoredRun], cell: Cell, chosen: StoredRun | None) -> None:
    failures = [run for run in runs if run.failed]
    for run in failures if chosen else failures[1:]:
        store.client.delete_run(run.run_id)
    for run in runs:
        # If the cell failed, a run of older code or settings must not stand in for it. One that only lacks extras may.
        lacks_only_extras = chosen is None and run.cell == cell.id
        if run.finished and not lacks_only_extras and run.current != (run is chosen):
            run.data.tags["current"] = str(run is chosen).lower()
            store.client.set_tag(run.run_id, "current", run.data.tags["current"])


def _bin_if_abandoned(store: Store, run: StoredRun) -> None:
    """A worker holds its cell's lock while it logs, so a free lock means that it died."""
    from_elsewhere = store.database is None and run.data.tags["results_folder"] != store.folder_id
    if from_elsewhere and time.time() - run.info.start_time / 1000 < ABANDONED_AFTER_S:
        return
    with suppress(Timeout), store.lock(run.cell, timeout=0):
        if store.client.get_run(run.run_id).info.status == "RUNNING":
            store.client.update_run(run.run_id, "KILLED")
            store.client.delete_run(run.run_id)
