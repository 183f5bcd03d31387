"""One light MLflow server on loopback."""

import http.client
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

import psutil

from bench.errors import InputError
from bench.tracking import addresses, migration
from bench.tracking.store import Store

HOST = "127.0.0.1"
DEFAULT_PORT = 5000
SERVER_ENVIRONMENT = {
    "MLFLOW_MODEL_CATALOG_URI": "",  # or the server may fetch a price list of language models
    "MLFLOW_ENABLE_AI_GATEWAY": "false",
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",  # its workers take most of the memory, and nothing here uses them
}
"""For those that the user has not set."""
START_SECONDS = 300
STOP_SECONDS = 5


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
    command += ["--default-artifact-root", str(store.artifact_root)]  # or it makes ./mlruns
    command += ["--host", HOST, "--port", str(port), "--workers", "1", *_registry_option(store)]
    with tempfile.TemporaryFile() as log:
        server = subprocess.Popen(command, env=SERVER_ENVIRONMENT | os.environ, stdout=log, stderr=log)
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


def _registry_option(store: Store) -> list[str]:
    """MLflow's server does not read the variable that its clients do."""
    if not (uri := os.environ.get("MLFLOW_REGISTRY_URI")):
        return []
    database = addresses.sqlite_file(uri)
    if not (database or addresses.is_database_server(uri)):
        print(
            f"MLFLOW_REGISTRY_URI is set, but this server cannot show the registry at {addresses.without_secrets(uri)}."
            " Its Models page is the store's own.",
            file=sys.stderr,
        )
        return []
    if database is None or database.exists():
        with store.guarded():
            migration.require_current(uri, store.out_dir)
    return ["--registry-store-uri", uri]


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
