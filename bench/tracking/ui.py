"""MLflow as the leaderboard: a saved view of the honest runs, and one light server on loopback."""

import http.client
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from urllib.parse import urlsplit

import psutil

from bench.errors import InputError
from bench.tracking.store import Store

HOST = "127.0.0.1"
DEFAULT_PORT = 5000
VIEW_KEY = "bpbench-leaderboard"
CURRENT = "tags.current = 'true'"
HONEST = f"tags.protocol = 'honest' and {CURRENT}"
NAME_COLUMN = {"attributes.`Run Name`": 300}
COLUMNS = {
    "metrics.`sbp_mae`": 110,
    "metrics.`dbp_mae`": 95,
    "metrics.`sbp_mase`": 95,
    "metrics.`sbp_baseline_mae`": 140,
    "metrics.`sbp_control_mae`": 135,
    "tags.`sbp_vs_control`": 125,
    "metrics.`sbp_leakage_difference`": 185,
    "params.`dataset`": 100,
    "params.`features`": 110,
    "params.`model`": 100,
    "params.`regime`": 90,
    "tags.`protocol`": 100,
    "tags.`warnings`": 300,
}
"""The columns of the view, with their widths in pixels."""
SERVER_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",  # or the server may fetch a price list of language models
    "MLFLOW_ENABLE_AI_GATEWAY": "false",
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",  # its workers take most of the memory, and nothing here uses them
}
START_SECONDS = 300
STOP_SECONDS = 5


@dataclass(frozen=True)
class View:
    """The runs that the link opens on."""

    experiment_id: str
    simulated: bool
    honest: bool  # False if the store has no honest run, so that the view shows the others

    def link(self, server: str) -> str:
        """The view's address on a server, without any password that the server's address holds."""
        parts = urlsplit(server)
        base = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path.rstrip('/')}"
        query = f"viewStateShareKey={VIEW_KEY}&workflowType=machine_learning"
        return f"{base}/#/experiments/{self.experiment_id}/runs?{query}"


def save_view(store: Store) -> View:
    """Save the leaderboard view on the real runs, or on the simulated ones if there are no others."""
    current = [run for run in store.search() if run.current]
    for simulated in (False, True):
        experiment_id = store.experiment_id(simulated)
        if protocols := {run.data.tags["protocol"] for run in current if run.info.experiment_id == experiment_id}:
            state = {
                "searchFilter": HONEST if "honest" in protocols else CURRENT,
                "orderByKey": "metrics.`sbp_mae`",
                "orderByAsc": True,
                "selectedColumns": list(COLUMNS),
                "columnOrder": [*NAME_COLUMN, *COLUMNS],
                "columnWidths": NAME_COLUMN | COLUMNS,
            }
            store.client.set_experiment_tag(experiment_id, f"mlflow.sharedViewState.{VIEW_KEY}", json.dumps(state))
            return View(experiment_id, simulated, "honest" in protocols)
    raise InputError("The store has no finished run to show. Run `bpbench sweep` first.")


def choose_port(wanted: int | None) -> int:
    """The port that was asked for; without one, the default or, if that is taken, any free port."""
    for port in (DEFAULT_PORT, 0) if wanted is None else (wanted,):
        with suppress(OSError, OverflowError), socket.create_server((HOST, port)) as probe:
            return probe.getsockname()[1]
    raise InputError(f"Port {wanted} cannot be used. Name another with --port, or leave it out to get a free one.")


@contextmanager
def serving(store: Store, port: int) -> Iterator[subprocess.Popen[bytes]]:
    """Run an MLflow server on a store, from the moment it answers until the block ends."""
    command = [sys.executable, "-m", "mlflow", "server", "--backend-store-uri", store.uri, "--no-serve-artifacts"]
    command += ["--default-artifact-root", str(store.out_dir / "artifacts")]  # or it makes ./mlruns
    command += ["--host", HOST, "--port", str(port), "--workers", "1"]
    with tempfile.TemporaryFile() as log:
        server = subprocess.Popen(command, env=os.environ | SERVER_ENVIRONMENT, stdout=log, stderr=log)
        try:
            deadline = time.monotonic() + START_SECONDS
            while not _answers(port):
                if server.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    last_lines = "\n".join(log.read().decode(errors="replace").splitlines()[-8:])
                    raise InputError(f"The MLflow server did not start. Its last words say what to fix:\n{last_lines}")
                time.sleep(0.2)
            yield server
        finally:
            _stop(server)


def _answers(port: int) -> bool:
    with closing(http.client.HTTPConnection(HOST, port, timeout=5)) as connection:
        try:
            connection.request("GET", "/health")
            return connection.getresponse().status == http.client.OK
        except (OSError, http.client.HTTPException):
            return False


def _stop(server: subprocess.Popen[bytes]) -> None:
    """End the server and its worker, by force if an open connection holds them up."""
    if server.poll() is not None:
        return
    workers = psutil.Process(server.pid).children(recursive=True)
    server.terminate()
    with suppress(subprocess.TimeoutExpired):
        server.wait(STOP_SECONDS)
    for worker in workers:
        with suppress(psutil.NoSuchProcess):
            worker.kill()
    server.kill()
    server.wait()
