"""bpbench shares a store with its user, and changes only what it made."""

import math
import shutil
from itertools import product
from pathlib import Path

import mlflow
import pytest

from bench.cli import main
from bench.tracking.store import Store
from bench.tracking.stored_run import OWN_TAGS
from tests.sweep.harness import leaderboard, results, sweep
from tests.tracking.stores import ONE_CELL, client_of


def users_run(client, experiment_id, **tags):
    """Left RUNNING, as a notebook leaves it."""
    run_id = client.create_run(experiment_id, tags=tags).info.run_id
    client.log_text(run_id, "my notes", "notes.txt")
    return run_id


def notes_of(client, run_id):
    return Path(client.download_artifacts(run_id, "notes.txt")).read_text()


def test_a_users_runs_are_unchanged_after_a_sweep_a_report_and_a_move(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (out := tmp_path / "results").mkdir()
    client = client_of(out)  # the user's store comes first
    names = ["bpbench notes", "bpbench"]
    experiments = ["0", *(client.create_experiment(name, (tmp_path / name).as_uri()) for name in names)]
    run_ids = [users_run(client, experiment, cell="HeLa", current="true") for experiment in experiments]

    def state(client):
        runs = [client.get_run(run_id).to_dictionary() for run_id in run_ids]
        return runs, [client.get_experiment(experiment).artifact_location for experiment in experiments]

    before = state(client)
    assert sweep(out, *ONE_CELL) == 0
    moved = out.rename(tmp_path / "moved")
    assert main(["report", f"out_dir={moved}"]) == 0
    assert len(leaderboard(moved)) == 2
    assert state(client_of(moved)) == before
    assert [notes_of(client_of(moved), run_id) for run_id in run_ids] == ["my notes"] * 3


def test_a_users_run_among_ours_keeps_its_path_in_a_copy_and_its_files_in_a_move(tmp_path):
    store = Store.open(out := results(tmp_path / "results"))
    run_id = users_run(store.client, store.experiment_id(simulated=True), cell="HeLa")
    assert sweep(out, *ONE_CELL) == 0
    copy = Store.open(shutil.copytree(out, tmp_path / "copy"))
    assert copy.client.get_run(run_id).to_dictionary() == store.client.get_run(run_id).to_dictionary()
    shutil.rmtree(out)
    assert notes_of(Store.open(copy.out_dir).client, run_id) == "my notes"
    assert copy.client.get_run(run_id).info.lifecycle_stage == "active"


def test_runs_that_copy_our_tags_are_neither_read_nor_changed(out):
    client, [ours] = client_of(out), Store.open(out).search()
    tags = {name: value for name, value in ours.data.tags.items() if not name.startswith("mlflow.")}
    odd = [dict.fromkeys(tags, "x'"), dict.fromkeys(OWN_TAGS, ""), tags | {"format_version": "99"}]
    run_ids = []
    for copied, status in product([tags, *odd], ["RUNNING", "FINISHED", "FAILED"]):
        run_ids.append(users_run(client, ours.info.experiment_id, **copied))
        client.log_param(run_ids[-1], "dataset", "mine")
        if status != "RUNNING":
            client.set_terminated(run_ids[-1], status)

    before = [client.get_run(run_id).to_dictionary() for run_id in run_ids]
    assert sweep(out, *ONE_CELL) == 0
    assert main(["report", f"out_dir={out}"]) == 0
    assert [run.run_id for run in Store.open(out).search()] == [ours.run_id]
    assert [client.get_run(run_id).to_dictionary() for run_id in run_ids] == before


def test_a_finished_run_that_the_user_reopened_stays_and_is_not_run_again(out, monkeypatch):
    [run_id], store = set(leaderboard(out).run_id), Store.open(out)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", store.uri)

    def after_a_sweep():
        assert sweep(out, *ONE_CELL) == 0
        assert set(leaderboard(out).run_id) == {run_id}
        return [run.info.status for run in store.search()]

    with pytest.raises(ZeroDivisionError), mlflow.start_run(run_id):
        assert after_a_sweep() == ["RUNNING"]
        raise ZeroDivisionError("the user's script fails")
    assert after_a_sweep() == ["FAILED"]


def test_a_users_experiment_of_our_name_keeps_a_place_that_is_named_like_ours(tmp_path):
    (out := tmp_path / "results").mkdir()
    place = (tmp_path / "nas" / "artifacts").as_uri()
    client_of(out).create_experiment("bpbench", place)
    assert Store.open(out, create=True).experiment_for(simulated=False).artifact_location == place


def test_a_replaced_run_that_the_user_reopened_stays_replaced(out):
    [old], store = set(leaderboard(out).run_id), Store.open(out)
    assert sweep(out, *ONE_CELL, "save_model=true") == 0
    [new] = set(leaderboard(out).run_id) - {old}
    store.client.set_terminated(old)  # as the end of `with mlflow.start_run(old)` does
    assert sweep(out, *ONE_CELL) == 0
    assert set(leaderboard(out).run_id) == {new}


def test_the_leakage_effect_is_withdrawn_when_the_user_deletes_the_leaky_run(out):
    [honest] = set(leaderboard(out).run_id)
    assert sweep(out, *ONE_CELL, "regime=intra") == 0
    [leaky], client = set(leaderboard(out).run_id) - {honest}, client_of(out)
    assert math.isfinite(client.get_run(honest).data.metrics["sbp_leakage_difference"])
    client.delete_run(leaky)
    assert sweep(out, *ONE_CELL) == 0
    assert math.isnan(client.get_run(honest).data.metrics["sbp_leakage_difference"])
