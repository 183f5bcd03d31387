import ast
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pandas as pd
import pytest

from bench.cli import main
from bench.errors import InputError
from bench.paths import PACKAGE_DIR
from bench.tracking import earlier_runs, listing, record_file
from bench.tracking.store import Store
from bench.tracking.stored_run import STARTED
from tests.sweep.harness import leaderboard, results, sweep


@pytest.fixture
def store(out):
    return Store.open(out)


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


def test_runs_that_began_in_the_same_millisecond_are_all_found_across_pages(store, monkeypatch):
    [first] = store.search()
    for started in (5, 7, 7, 7, 7, 7, 9):
        store.client.create_run(first.info.experiment_id, started, first.data.tags | {STARTED: str(started)})
    monkeypatch.setattr(listing, "PAGE_SIZE", 2)
    assert sorted(run.info.start_time for run in store.search()) == [5, 7, 7, 7, 7, 7, 9, first.info.start_time]


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_a_remembered_listing_never_hides_a_change(store, journal):
    database = store.out_dir / "copy" / "mlflow.db"
    database.parent.mkdir()
    with closing(sqlite3.connect(shutil.copyfile(store.database, database))) as connection:
        connection.execute(f"PRAGMA journal_mode = {journal}")
    copy = Store.open(database.parent)
    for value in "abc":
        copy.client.set_tag(copy.search()[0].run_id, "mine", value)
        assert Store.open(database.parent).search()[0].data.tags["mine"] == value


def test_a_damaged_listing_is_made_again(store):
    found = store.search()
    for file in (store.out_dir / "cache" / "listings").iterdir():
        file.write_bytes(file.read_bytes()[:-20])
    assert store.search() == found


@pytest.mark.slow
def test_reading_an_unchanged_store_imports_neither_mlflow_nor_what_fits_and_draws(store):
    Store.open(store.out_dir, create=True).search()
    script = (
        "import sys; from bench.tracking.store import Store;"
        f"print(len(Store.open({str(store.out_dir)!r}, create=True).runs()), *sys.modules)"
    )
    count, *modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert count == "1"
    assert not {"mlflow", "sklearn", "scipy", "numba", "matplotlib", "bench.scoring", "bench.cell"} & set(modules)


def test_a_run_of_format_1_is_scored_once(released, monkeypatch):
    def records():
        return [record_file.dumps(run.record) for run in Store.open(released / "results").runs()]

    first = records()
    monkeypatch.setattr(earlier_runs, "completed", lambda *_: pytest.fail("scored again"))
    assert records() == first


def test_only_mlflows_public_names_are_imported():
    private = re.compile(r"mlflow\.(store|utils|server|protos|db)\b|mlflow[\w.]*\._")
    for file in PACKAGE_DIR.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [f"{getattr(node, 'module', '')}.{alias.name}" for alias in node.names]
                assert not any(map(private.search, names)), file
            elif isinstance(node, ast.Attribute):
                assert not re.search(r"\b(client|mlflow)\.(_|store\b|utils\b)", ast.unparse(node)), file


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
