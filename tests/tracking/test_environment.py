"""MLflow's environment variables take effect, or are named."""

import os
import pickle
import shutil
import subprocess
import sys

import pytest

import bench
from bench.cli import main
from bench.errors import InputError
from bench.tracking import ui
from bench.tracking.store import Store
from tests.sweep.harness import leaderboard, sweep
from tests.tracking.stores import ONE_CELL, client_of, uri_of


def test_a_named_experiment_gets_its_own_runs_and_they_are_found_without_the_name_too(out, monkeypatch):
    [earlier] = Store.open(out).search()
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "my study")
    assert sweep(out, *ONE_CELL) == 0
    client = client_of(out)
    [run] = client.search_runs([client.get_experiment_by_name("my study").experiment_id])
    assert run.info.run_name.startswith("SIMULATED ")
    assert set(leaderboard(out).run_id) == set(bench.leaderboard(out).run_id) == {run.info.run_id}
    assert Store.open(out).find(earlier.run_id[:8]) == [earlier]

    monkeypatch.delenv("MLFLOW_EXPERIMENT_NAME")
    moved = Store.open(out.rename(out.with_name("moved")))
    assert [(found.run_id, found.current) for found in moved.search()] == [
        (run.info.run_id, True),
        (earlier.run_id, True),
    ]
    assert moved.client.get_experiment_by_name("my study").artifact_location == moved.artifact_root.as_uri()


def test_a_sweep_keeps_other_experiments_runs_in_the_report(out, monkeypatch):
    with monkeypatch.context() as shell:
        shell.setenv("MLFLOW_EXPERIMENT_NAME", "my study")
        assert sweep(out, *ONE_CELL, "regime=intra") == 0
    assert sweep(out, *ONE_CELL) == 0
    assert set(leaderboard(out).regime) == {"inter", "intra"}


def test_a_slip_in_the_experiments_name_leaves_the_report_as_it_is(out, monkeypatch, capsys):
    before = (out / "leaderboard.csv").read_bytes()
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "typo")
    assert main(["report", f"out_dir={out}"]) == 2
    assert "'typo' has no finished run" in capsys.readouterr().err
    assert (out / "leaderboard.csv").read_bytes() == before


def test_an_experiment_that_was_made_in_the_ui_moves_with_the_folder(out):
    client = client_of(out)
    experiment_id = client.create_experiment("mine", str(out / "artifacts" / "3"))  # where the server puts it
    run_id = client.create_run(experiment_id).info.run_id
    client.log_text(run_id, "my notes", "notes.txt")
    moved = Store.open(out.rename(out.with_name("moved")))
    folder = (moved.artifact_root / "3").as_uri()
    assert moved.client.get_experiment(experiment_id).artifact_location == folder
    assert moved.client.get_run(run_id).info.artifact_uri == f"{folder}/{run_id}/artifacts"


def test_the_experiment_and_the_user_reach_a_worker_that_lacks_the_variables(out, monkeypatch):
    experiment_id = client_of(out).create_experiment("mine", (out / "mine").as_uri())
    with monkeypatch.context() as shell:
        shell.setenv("MLFLOW_EXPERIMENT_ID", experiment_id)
        shell.setenv("MLFLOW_TRACKING_USERNAME", "ana")
        shell.setenv("MLFLOW_RUN_CONTEXT", '{"grant": 7}')
        sent = pickle.dumps(Store.open(out, create=True))
    received = pickle.loads(sent)
    assert received.experiment_id(simulated=True) == received.experiment_id(simulated=False) == experiment_id
    assert (received.origin["mlflow.user"], received.origin["grant"]) == ("ana", "7")


@pytest.mark.parametrize(
    ("variables", "said"),
    [
        ({"EXPERIMENT_ID": "99"}, "MLFLOW_EXPERIMENT_ID is 99.*no such experiment"),
        ({"EXPERIMENT_ID": "abc"}, "MLFLOW_EXPERIMENT_ID is abc.*no such experiment"),
        ({"EXPERIMENT_ID": "0", "EXPERIMENT_NAME": "other"}, "Unset one"),
        ({"EXPERIMENT_NAME": "binned"}, "mlflow experiments restore"),
        ({"ACTIVE_MODEL_ID": "m-1"}, "MLFLOW_ACTIVE_MODEL_ID"),
        ({"RUN_CONTEXT": "[1]"}, "MLFLOW_RUN_CONTEXT"),
        ({"TRACKING_URI": "sqlite://"}, "names no file"),
        ({"TRACKING_URI": "mine.db"}, "sqlite:////.*mine.db"),
        ({"TRACKING_URI": "nonsense://ana:secret@place"}, "^(?!.*secret).*MLFLOW_TRACKING_URI"),
    ],
)
def test_a_variable_that_cannot_be_followed_is_named(out, monkeypatch, variables, said):
    client = client_of(out)
    client.delete_experiment(client.create_experiment("binned"))
    for name, value in variables.items():
        monkeypatch.setenv(f"MLFLOW_{name}", value)
    with pytest.raises(InputError, match=said):
        Store.open(out, create=True)


@pytest.mark.parametrize("name", ["RUN_ID", "ENABLE_SYSTEM_METRICS_LOGGING", "ENABLE_ASYNC_LOGGING"])
def test_a_variable_without_effect_is_said_to_have_none(out, monkeypatch, capsys, name):
    monkeypatch.setenv(f"MLFLOW_{name}", "true")
    Store.open(out, create=True)
    assert f"MLFLOW_{name} is set, but has no effect" in capsys.readouterr().err


def test_a_users_own_choice_of_telemetry_and_logging_stands():
    chosen = {"MLFLOW_DISABLE_TELEMETRY": "false", "MLFLOW_LOGGING_LEVEL": "INFO"}
    script = f"import os, bench.tracking; print(*map(os.getenv, {list(chosen)}))"  # MLflow itself is not imported
    assert subprocess.check_output([sys.executable, "-c", script], env=os.environ | chosen) == b"false INFO\n"


@pytest.mark.parametrize("prefix", ["file://", ""])
def test_a_folder_as_the_store_is_told_how_to_move_to_sqlite(out, monkeypatch, capsys, prefix):
    (folder := out.parent / "mlruns").mkdir()
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"{prefix}{folder}")
    assert main(["report", f"out_dir={out}"]) == 2
    assert f"mlflow migrate-filestore --source '{folder}' --target '{uri_of(out.parent)}'" in capsys.readouterr().err


def test_a_folder_as_the_store_works_where_mlflow_allows_it(out, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", (out.parent / "mlruns").as_uri())
    monkeypatch.setenv("MLFLOW_ALLOW_FILE_STORE", "true")
    assert sweep(out, *ONE_CELL) == 0
    [run_id] = set(leaderboard(out).run_id)
    assert list((out.parent / "mlruns").glob(f"*/{run_id}"))


def test_out_dirs_that_share_a_sqlite_store_keep_artifacts_and_locks_beside_it(out, monkeypatch, capsys):
    shared, second = out.parent / "shared", out.parent / "second"
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri_of(shared))
    first = Store.open(out, create=True)
    assert sweep(shutil.copytree(out / "cache", second / "cache").parent, *ONE_CELL) == 0
    assert f"artifacts go to {shared / 'artifacts'}, outside {second}" in capsys.readouterr().err
    assert first.lock("cell").lock_file == Store.open(second).lock("cell").lock_file
    shutil.rmtree(out)
    assert len(Store.open(second).runs()) == 1


def test_reading_a_store_that_is_not_there_does_not_make_it(tmp_path, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri_of(tmp_path / "typo"))
    with pytest.raises(InputError, match="MLFLOW_TRACKING_URI"):
        Store.open(tmp_path)
    assert not list(tmp_path.iterdir())


def test_the_ui_serves_a_registry_that_is_kept_apart(out, one_cell, monkeypatch):
    monkeypatch.setenv("MLFLOW_REGISTRY_URI", uri_of(one_cell))
    assert ui._registry_option(Store.open(out)) == ["--registry-store-uri", uri_of(one_cell)]
