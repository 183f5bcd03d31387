"""Each fault is set off from inside a user's model or feature function, so it strikes at a known moment."""

import os
import random
import signal

import pytest

from bench.tracking.store import EXPERIMENTS, Store
from tests.sweep import harness
from tests.sweep.harness import SMALL, finish, numbers, results, run, start, statuses, survivors, wait_for

pytestmark = pytest.mark.slow

SABOTEUR = """
import errno, os, pathlib, signal, sys, time
from sklearn.linear_model import Ridge

calls = 0

def moment(name):
    global calls
    when, count, fault = os.environ.get("FAULT", "never 0 none").split()
    calls += name == when
    if name != when or calls < int(count):
        return
    if fault == "kill":
        os.killpg(0, signal.SIGKILL)
    if fault == "die" and not pathlib.Path("died").exists():
        pathlib.Path("died").touch()
        os.kill(os.getpid(), signal.SIGKILL)
    if fault == "full":
        raise OSError(errno.ENOSPC, "No space left on device")
    if fault == "hang":
        pathlib.Path("hanging").touch()
        while not pathlib.Path("go").exists():
            time.sleep(0.1)

def spread(ppg, fs, ecg):
    moment("extraction")
    return {"spread": ppg.std() / abs(ppg).max()}

class Model(Ridge):
    def fit(self, x, y):
        moment("fit")
        client = sys.modules["mlflow"].MlflowClient
        if not hasattr(client, "plain"):
            client.plain = client.log_artifacts
            client.log_artifacts = lambda *arguments: moment("logging") or client.plain(*arguments)
        return super().fit(x, y)
"""
GROUP = "{_target_: bench.features.groups.Group, columns: [core.ppg], function: saboteur.spread}"
SWEEP = ["sweep", *SMALL, "features=mine", "model=mine", "model.estimator.alpha=1,10"]


def workplace(folder):
    for name, text in {
        "saboteur.py": SABOTEUR,
        "conf/model/mine.yaml": "estimator: {_target_: saboteur.Model, alpha: 1}",
        "conf/features/mine.yaml": GROUP,
    }.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


@pytest.fixture(scope="module")
def uninterrupted(tmp_path_factory):
    folder = workplace(tmp_path_factory.mktemp("uninterrupted"))
    out = results(folder / "results")
    status, said = run(*SWEEP, "workers=1", cwd=folder)
    assert status == 0, said
    return numbers(out)


@pytest.fixture
def here(out):
    return workplace(out.parent)


def assert_recovers(here, uninterrupted):
    status, said = run(*SWEEP, "workers=1", cwd=here)
    assert status == 0, said
    assert numbers(here / "results").equals(uninterrupted)
    assert statuses(here / "results") == ["FINISHED"] * 4


def test_a_sweep_killed_in_extraction_in_a_fit_and_while_logging_ends_as_if_it_had_not_been(here, uninterrupted):
    moments = random.Random(0)
    for moment, low, high in (("extraction", 1, 50), ("fit", 7, 12), ("logging", 1, 2)):
        status, said = run(*SWEEP, "workers=1", cwd=here, FAULT=f"{moment} {moments.randint(low, high)} kill")
        assert status == -signal.SIGKILL, said
    assert "RUNNING" in statuses(here / "results")
    assert_recovers(here, uninterrupted)


def test_a_dead_worker_does_not_stop_the_sweep_and_two_workers_agree_with_one(here, uninterrupted):
    status, said = run(*SWEEP, "workers=2", cwd=here, FAULT="fit 3 die")
    assert status == 0, said
    assert (here / "died").exists()
    assert numbers(here / "results").equals(uninterrupted)
    assert statuses(here / "results") == ["FINISHED"] * 4


def test_a_full_disk_stops_the_sweep_with_its_cause(here, uninterrupted):
    status, said = run(*SWEEP, "workers=1", cwd=here, FAULT="logging 2 full")
    assert (status, "No space left" in said, "Traceback" in said) == (2, True, False), said
    assert_recovers(here, uninterrupted)


@pytest.mark.parametrize("how", ["ctrl-c", "kill -9"])
def test_no_worker_outlives_the_sweep(here, how):
    process = start(*SWEEP, "workers=2", cwd=here, FAULT="fit 1 hang")
    wait_for((here / "hanging").exists)
    os.killpg(process.pid, signal.SIGINT) if how == "ctrl-c" else process.kill()
    wait_for(lambda: not survivors(process), seconds=30)
    status, said = finish(process)
    if how == "ctrl-c":
        assert (status, "Traceback" in said) == (130, False), said


def test_two_sweeps_at_once_on_a_new_store_run_each_cell_once(tmp_path, uninterrupted):
    here = workplace(tmp_path)
    for status, said in [finish(process) for process in [start(*SWEEP, "workers=1", cwd=here) for _ in range(2)]]:
        assert status == 0, said
    assert numbers(here / "results").equals(uninterrupted)
    assert statuses(here / "results") == ["FINISHED"] * 4
    names = [experiment.name for experiment in Store.open(here / "results").client.search_experiments()]
    assert sorted(names) == ["Default", *EXPERIMENTS.values()]


def test_a_tracking_server_that_goes_away_is_named_and_the_same_command_finishes(here, uninterrupted, monkeypatch):
    port = harness.free_port()
    with harness.mlflow_server(here / "server", port) as url:
        process = start(*SWEEP, "workers=1", cwd=here, FAULT="logging 2 hang", MLFLOW_TRACKING_URI=url)
        wait_for((here / "hanging").exists)
    (here / "go").touch()
    status, said = finish(process)
    assert (status, url in said, "Traceback" in said) == (2, True, False), said
    with harness.mlflow_server(here / "server", port):
        monkeypatch.setenv("MLFLOW_TRACKING_URI", url)
        assert_recovers(here, uninterrupted)
    assert not (here / "results" / "artifacts").exists()
