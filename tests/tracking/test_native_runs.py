"""A run shows what one logged by MLflow's own calls would."""

import getpass
import subprocess

import numpy as np
import pandas as pd
import pytest

from bench.tracking.environment import origin_tags
from bench.tracking.store import Store
from tests.sweep.harness import SMALL, sweep
from tests.tracking.stores import client_of


def inputs_of(run):
    return {(used.dataset.name, used.dataset.digest, used.tags[0].value) for used in run.inputs.dataset_inputs}


def test_a_run_names_its_user_and_its_dataset_by_fingerprint(out):
    [ours] = Store.open(out).runs()
    run = client_of(out).get_run(ours.run_id)
    assert (run.info.user_id, run.data.tags["mlflow.source.type"]) == (getpass.getuser(), "LOCAL")
    assert inputs_of(run) == {("sim_ppgbp", ours.record.cohort.fingerprint, "eval")}


@pytest.mark.slow
def test_an_external_run_also_names_the_dataset_that_it_trained_on(out):
    both = ["dataset=sim_pulsedb,sim_ppgbp", "dataset.subjects=12", "features=ppg", "model=mean", "regime=external"]
    assert sweep(out, *both) == 0
    runs = [run for run in Store.open(out).runs() if run.record.trained_on]
    fingerprints = {run.record.dataset: run.record.cohort.fingerprint for run in runs}
    assert len(runs) == 2
    for run in runs:
        contexts = {run.record.dataset: "eval", run.record.trained_on: "training"}
        expected = {(name, fingerprints[name], context) for name, context in contexts.items()}
        assert inputs_of(client_of(out).get_run(run.run_id)) == expected


@pytest.mark.parametrize(
    ("remote", "shown"),
    [
        ("https://ana:se/cr@et@example.org/lab.git?token=secret", "https://example.org/lab.git"),
        ("git@example.org:lab.git", "git@example.org:lab.git"),
    ],
)
def test_the_commit_is_the_working_directorys_and_its_remote_has_no_password(tmp_path, monkeypatch, remote, shown):
    def git(*arguments):
        author = ["-c", "user.name=Ana", "-c", "user.email=ana@example.org"]
        return subprocess.check_output(["git", *author, *arguments], text=True).strip()

    monkeypatch.chdir(tmp_path)
    git("init", "--initial-branch", "study")
    git("commit", "--allow-empty", "-m", "Begin")
    git("remote", "add", "origin", remote)
    tags = [origin_tags()[f"mlflow.source.git.{name}"] for name in ("commit", "branch", "repoURL", "dirty")]
    assert tags == [git("rev-parse", "HEAD"), "study", shown, "false"]


def test_folds_and_trials_are_curves_and_the_scores_stay_single_numbers(out):
    assert sweep(out, *SMALL, "model=ridge", "regime=inter", "tuning=optuna", "tuning.tuner.trials=4") == 0
    [run] = [run for run in Store.open(out).runs() if run.record.model == "ridge"]

    def curve(name):
        history = client_of(out).get_metric_history(run.run_id, name)
        return pd.Series({point.step: point.value for point in history}).sort_index().tolist()

    rows, trials = run.table("predictions"), run.table("trials").query("target == 'dbp'")
    errors = np.abs(rows.dbp_pred - rows.dbp_true)
    by_fold = trials.sort_values(["fold", "trial"]).mae.to_numpy().reshape(3, 4)
    assert curve("dbp_mae") == pytest.approx([errors.mean()])
    assert curve("folds/dbp_mae") == pytest.approx([errors[rows.fold == fold].mean() for fold in range(3)])
    assert curve("tuning/dbp_trial_mae") == pytest.approx(by_fold.mean(axis=0))
    assert curve("tuning/dbp_best_mae") == pytest.approx(np.minimum.accumulate(by_fold, axis=1).mean(axis=0))
