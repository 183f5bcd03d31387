"""Running the real command, in this process or in another."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import pandas as pd
import psutil

from bench.cli import main
from bench.tracking.store import Store

SMALL = ["dataset=sim_ppgbp", "dataset.subjects=20", "features=ppg", "regime.folds=3"]


@cache
def _empty_store():
    folder = tempfile.TemporaryDirectory()
    Store.open(Path(folder.name), create=True)
    return folder


def results(folder):
    """A results folder whose store already exists, which saves MLflow's seconds of migrations."""
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(Path(_empty_store().name) / "mlflow.db", folder / "mlflow.db")
    return folder


def sweep(out, *arguments):
    return main(["sweep", f"out_dir={out}", "workers=1", *arguments])


def start(*arguments, cwd, **env):
    command = [sys.executable, "-m", "bench", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.Popen(command, cwd=cwd, env=os.environ | env, start_new_session=True, **pipes)


def finish(process):
    output = process.communicate(timeout=400)[0]
    return process.returncode, output


def run(*arguments, cwd, **env):
    return finish(start(*arguments, cwd=cwd, **env))


def leaderboard(out):
    return pd.read_csv(out / "leaderboard.csv")


def numbers(out):
    """The leaderboard without what differs from one run to the next."""
    return leaderboard(out).drop(columns=["run_id", "seconds"], errors="ignore")


def statuses(out):
    return sorted(run.info.status for run in Store.open(out).search())


def wait_for(condition, seconds=200):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.1)


def survivors(process):
    """The live processes of the session that `start` opened."""
    alive = []
    for other in psutil.process_iter():
        with suppress(OSError, psutil.Error):
            if os.getsid(other.pid) == process.pid and other.status() != psutil.STATUS_ZOMBIE:
                alive.append(other)
    return alive


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def mlflow_server(folder, port):
    """A real tracking server on loopback, which also serves the artifacts."""
    url = f"http://127.0.0.1:{port}"
    folder.mkdir(exist_ok=True)
    command = [sys.executable, "-m", "mlflow", "server", "--host", "127.0.0.1", "--port", str(port), "--workers", "1"]
    command += [
        "--backend-store-uri",
        f"sqlite:///{folder / 'mlflow.db'}",
        "--artifacts-destination",
        str(folder / "files"),
    ]
    env = os.environ | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    server = subprocess.Popen(
        command, cwd=folder, env=env, start_new_session=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )

    def answers():
        with suppress(OSError), urllib.request.urlopen(f"{url}/health", timeout=2):
            return True

    try:
        wait_for(answers)
        yield url
    finally:
        with suppress(ProcessLookupError):
            os.killpg(server.pid, 9)
        server.wait()
