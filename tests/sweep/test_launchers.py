import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

from bench.tracking.store import Store
from tests.sweep import harness
from tests.sweep.harness import SMALL, numbers, results, run, sweep

# Each fit waits a little, so that one node cannot finish the sweep before the other has started.
MODEL = """
import time
from sklearn.ensemble import ExtraTreesRegressor

class Patient(ExtraTreesRegressor):
    def fit(self, x, y):
        time.sleep(0.1)
        return super().fit(x, y)
"""
SWEEP = ["sweep", *SMALL, "model=patient,lightgbm"]

TWO_NODES = """
import os, sys
from bench.sweep.ray_cluster import OFFLINE, without_dashboard
os.environ.update(OFFLINE)
from ray.cluster_utils import Cluster

node = {"num_cpus": 1, "node_ip_address": "127.0.0.1", "object_store_memory": 100 * 2**20}
with without_dashboard():
    cluster = Cluster(initialize_head=True, head_node_args=node | {"include_dashboard": False})
    cluster.add_node(**node)
print("address", cluster.address, flush=True)
sys.stdin.read()
cluster.shutdown()
"""


@contextmanager
def ray_cluster():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", TWO_NODES], **pipes) as cluster:
        yield next(line.split()[1] for line in cluster.stdout if line.startswith("address"))
        cluster.communicate()


@pytest.fixture(scope="module")
def here(tmp_path_factory):
    """A working directory with a user's own model, and its leaderboard from the local launcher."""
    folder = tmp_path_factory.mktemp("launchers")
    (folder / "conf" / "model").mkdir(parents=True)
    (folder / "conf" / "model" / "patient.yaml").write_text("estimator: {_target_: mine.Patient, n_estimators: 10}")
    (folder / "mine.py").write_text(MODEL)
    results(folder / "results")
    status, said = run(*SWEEP, "workers=1", cwd=folder)
    assert status == 0, said
    return folder


@pytest.mark.slow
def test_two_ray_nodes_log_to_a_server_and_give_the_local_leaderboard(here, monkeypatch):
    pytest.importorskip("ray", reason="needs the ray extra")
    with harness.mlflow_server(here / "server", harness.free_port()) as url, ray_cluster() as address:
        monkeypatch.setenv("MLFLOW_TRACKING_URI", url)
        loopback = {"RAY_ADDRESS": address, "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
        status, said = run(*SWEEP, "launcher=ray", "out_dir=ray", cwd=here, **loopback)
        assert status == 0, said
        workers = {tracked.data.tags["worker"] for tracked in Store.open(here / "ray").search()}
    assert len(workers) == 2
    assert all(worker.startswith("Ray node") for worker in workers)
    assert numbers(here / "ray").equals(numbers(here / "results"))


@pytest.mark.slow
def test_submitit_gives_the_local_leaderboard(here):
    pytest.importorskip("submitit", reason="needs the slurm extra")
    out = results(here / "submitit")
    status, said = run(
        *SWEEP, "model=patient", "regime=inter", "hydra/launcher=submitit_local", f"out_dir={out}", cwd=here
    )
    assert status == 0, said
    assert len(list(out.glob("sweeps/*/.submitit/*/*_result.pkl"))) == 2  # a shard and a cell
    local = numbers(here / "results").query("model == 'patient' and regime == 'inter'")
    assert (
        numbers(out)[["mae", "mae_lo", "sd"]].to_numpy().tolist() == local[["mae", "mae_lo", "sd"]].to_numpy().tolist()
    )


def test_a_ray_cluster_is_refused_on_sqlite(out, capsys, monkeypatch):
    pytest.importorskip("ray", reason="needs the ray extra")
    monkeypatch.setitem(os.environ, "RAY_ADDRESS", "127.0.0.1:1")
    assert sweep(out, *SMALL, "launcher=ray") == 2
    assert "MLFLOW_TRACKING_URI" in capsys.readouterr().err
