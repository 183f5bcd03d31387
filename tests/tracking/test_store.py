import shutil
import sqlite3
from contextlib import closing

import pandas as pd
import pytest

from bench.cli import main
from bench.errors import InputError
from bench.tracking.store import Store
from tests.sweep.harness import SMALL, leaderboard, results, sweep


@pytest.fixture
def store(tmp_path):
    assert sweep(results(tmp_path), *SMALL, "model=mean", "regime=inter") == 0
    return Store.open(tmp_path)


@pytest.mark.slow
def test_more_runs_than_one_page_give_a_complete_leaderboard(store):
    [first] = store.search()
    folder = store.artifact(first, "")
    for seed in range(1, 1005):
        run = store.client.create_run(
            first.info.experiment_id, tags=first.data.tags | {"cell": f"c{seed}", "slot": f"s{seed}"}
        )
        copy = shutil.copytree(folder, store.out_dir / "artifacts" / run.info.run_id / "artifacts")
        (copy / "record.json").write_text((copy / "record.json").read_text().replace('"seed": 0', f'"seed": {seed}'))
        store.client.set_terminated(run.info.run_id)
    assert main(["report", f"out_dir={store.out_dir}"]) == 0
    assert sorted(leaderboard(store.out_dir).seed) == sorted([*range(1005)] * 2)


def test_runs_of_a_newer_format_are_refused_not_misread(store):
    store.client.set_tag(store.search()[0].info.run_id, "format_version", "3")
    with pytest.raises(InputError, match="newer bpbench"):
        store.runs()


@pytest.mark.slow
def test_a_store_of_an_older_mlflow_is_upgraded_and_the_original_kept(store, tmp_path_factory):
    from alembic import command
    from mlflow.store.db.utils import _get_alembic_config

    old = shutil.copytree(store.out_dir, tmp_path_factory.mktemp("old") / "results")
    command.downgrade(_get_alembic_config(f"sqlite:///{old / 'mlflow.db'}"), "-1")
    assert [run.record.cell for run in Store.open(old).runs()] == [run.record.cell for run in store.runs()]
    with closing(sqlite3.connect(old / "mlflow.before-upgrade.db")) as kept:
        assert kept.execute("SELECT count(*) FROM runs").fetchone() == (1,)


def test_a_long_list_of_selected_features_and_odd_ids_are_stored_whole(tmp_path):
    from tests.cohorts import made_up, noise

    table = made_up(12, each=2)
    x = noise(table, 12).add_suffix("_" + "long" * 200)
    odd = {"s0": "007", "s1": "NA", "s2": "=1+1", "s3": "<b>"}
    pd.concat([table[["subject", "sbp", "dbp"]].replace(odd), x], axis=1).to_csv(tmp_path / "own.csv", index=False)
    own = [
        "dataset=table",
        f"dataset.path={tmp_path / 'own.csv'}",
        "model=ridge",
        "regime=holdout,inter",
        "selection=mrmr",
    ]
    assert sweep(results(tmp_path / "out"), *own, "explain=true") == 0
    run = next(run for run in Store.open(tmp_path / "out").runs() if run.record.regime == "inter")
    selected = run.table("selected").query("target == 'sbp' and fold == 0").feature
    assert set(selected) <= set(x.columns)
    assert len(",".join(selected)) > 6000
    assert set(odd.values()) <= set(run.table("predictions").subject)
    assert set(run.table("importance").signal) == {"given"}
