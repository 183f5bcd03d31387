"""Keeping one run per cell: what is finished, what was abandoned, and what has been replaced."""

import time
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress

from filelock import Timeout

from bench.cell.settings import Cell
from bench.hashing import digest
from bench.tracking.store import Store, Tracked

ABANDONED_AFTER_S = 24 * 3600
"""For runs from another results folder, whose locks cannot be seen from here."""


def finished(store: Store, cells: Iterable[Cell], condition: str = "") -> dict[str, Tracked]:
    """The newest whole run of each cell that has one, with all the extras that the cell asks for."""
    wanted, found = {cell.id: cell for cell in cells}, {}
    for run in store.search(" AND ".join(filter(None, ["attributes.status = 'FINISHED'", condition]))):
        cell = wanted.get(run.data.tags["cell"])
        if (
            cell
            and cell.id not in found
            and cell.extras <= set(run.data.tags["extras"].split(","))
            and store.record(run)
        ):
            found[cell.id] = run
    return found


def clear_abandoned(store: Store) -> None:
    """Move to MLflow's bin each run whose worker died while logging it."""
    for run in store.search("attributes.status = 'RUNNING'"):
        lock = store.lock(run.data.tags["cell"], timeout=0)
        from_elsewhere = store.remote and run.data.tags["results_folder"] != digest(str(store.out_dir))
        if from_elsewhere and time.time() - run.info.start_time / 1000 < ABANDONED_AFTER_S:
            continue
        with store.guarded(), suppress(Timeout), lock:
            if store.client.get_run(run.info.run_id).info.status == "RUNNING":
                store.client.set_terminated(run.info.run_id, "KILLED")
                store.client.delete_run(run.info.run_id)


def settle(store: Store, cells: list[Cell]) -> dict[str, Tracked]:
    """Make these cells' finished runs the current ones of their slots, and return them.

    A failed run is kept only while it is the latest word on its slot.
    """
    done, slots = finished(store, cells), defaultdict(list)
    for run in store.search():
        slots[run.data.tags["slot"]].append(run)
    with store.guarded():
        for cell in cells:
            failures = [run for run in slots[cell.slot] if run.info.status in ("FAILED", "KILLED")]
            for run in failures if cell.id in done else failures[1:]:
                store.client.delete_run(run.info.run_id)
            for run in slots[cell.slot]:
                # If the cell failed, a run of older code or settings must not stand in for it.
                chosen = cell.id in done and run.info.run_id == done[cell.id].info.run_id
                same_but_for_extras = cell.id not in done and run.data.tags["cell"] == cell.id
                if (
                    run.info.status == "FINISHED"
                    and not same_but_for_extras
                    and run.data.tags["current"] != str(chosen).lower()
                ):
                    store.client.set_tag(run.info.run_id, "current", str(chosen).lower())
    return done
