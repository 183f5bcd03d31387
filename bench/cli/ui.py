"""Serve MLflow on this machine alone, and print a link that opens the honest runs sorted by error.

A link for each dataset follows it.
With MLFLOW_TRACKING_URI set to a team's server, nothing is started and the link leads there.
"""

import argparse
import signal
import sys
from contextlib import suppress

from bench.cli.report import add_out_dir, chosen_out_dir
from bench.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    add_out_dir(parser)
    parser.add_argument("--port", type=int, help="default: 5000, or a free port if that is taken")


def run(args: argparse.Namespace) -> int:
    from bench.tracking import ui, views
    from bench.tracking.store import Store

    store = Store.open(chosen_out_dir(args), create=False)
    with store.guarded():
        stored = store.search()
        view, by_dataset = views.save_view(store, stored), views.save_dataset_views(store, stored)
        views.add_missing_datasets(store, stored)

    def links(server: str) -> str:
        return "\n".join([view.link(server), *(f"{label}: {one.link(server)}" for label, one in by_dataset.items())])

    if view.simulated:
        _tell("The store has only runs on SIMULATED data, so the link shows those.")
    if len({run.info.experiment_id for run in stored if run.simulated == view.simulated}) > 1:
        _tell("Several experiments have runs, and a link shows the one used last. MLFLOW_EXPERIMENT_NAME picks one.")
    if not view.honest:
        _tell("There is no honest run, so the link shows leaky or calibrated ones. Sweep with regime=inter.")
    if store.remote:
        print(links(store.uri))
        return 0

    port = ui.choose_port(args.port)
    _tell("Starting MLflow. Ctrl-C stops it.")
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ui.serving(store, port) as server:
        print(links(f"http://{ui.HOST}:{port}"), flush=True)
        raise InputError(f"MLflow stopped by itself with status {server.wait()}. Run `bpbench ui` again.")
    return 0


def _tell(message: str) -> None:
    """Standard output holds the links and nothing else."""
    print(message, file=sys.stderr)
