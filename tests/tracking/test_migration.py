"""A store of another MLflow is backed up before it changes, or does not change at all."""

import sqlite3
from contextlib import closing

import pytest

from bench.cli import main
from bench.tracking import schema
from bench.tracking.store import Store
from tests.tracking.stores import client_of, uri_of


def make_older(out):
    """Take back MLflow's migrations until a table is missing, which makes its client migrate unasked."""
    from alembic import command
    from mlflow.store.db.utils import _get_alembic_config

    tables = "SELECT count(*) FROM sqlite_master WHERE type = 'table'"
    today = query(out / "mlflow.db", tables)
    while query(out / "mlflow.db", tables) >= today:
        command.downgrade(_get_alembic_config(uri_of(out)), "-1")


def query(database, statement):
    with closing(sqlite3.connect(database)) as connection, connection:
        return connection.execute(statement).fetchall()


def databases(out):
    return {file.name: file.read_bytes() for file in out.glob("*.db")}


@pytest.mark.slow
def test_an_older_store_is_backed_up_with_its_write_ahead_log_beside_an_earlier_backup(out):
    make_older(out)
    database, first, second = (out / f"mlflow{end}.db" for end in ("", ".before-upgrade", ".before-upgrade-2"))
    older = schema.revision(database)
    first.write_text("an earlier backup")
    with closing(sqlite3.connect(database, isolation_level=None)) as other_program:
        other_program.execute("PRAGMA journal_mode = WAL")
        other_program.execute("UPDATE tags SET value = 'only in the log' WHERE key = 'host'")
        [run] = Store.open(out).search()
    assert run.data.tags["host"] == "only in the log"
    assert first.read_text() == "an earlier backup"
    assert query(second, "SELECT value FROM tags WHERE key = 'host'") == [("only in the log",)]
    assert schema.revision(second) == older != schema.revision(database)


@pytest.mark.slow
def test_an_older_store_that_is_not_the_folders_own_is_refused_with_the_command(out, monkeypatch, capsys):
    make_older(out)
    before = databases(out)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri_of(out))
    assert main(["report", f"out_dir={out.parent / 'other'}"]) == 2
    assert f"mlflow db upgrade '{uri_of(out)}'" in capsys.readouterr().err
    assert databases(out) == before


@pytest.mark.slow
def test_a_newer_store_gets_one_line_and_no_byte_changes(out, capsys):
    query(out / "mlflow.db", "UPDATE alembic_version SET version_num = 'ffffffffffff'")
    query(out / "mlflow.db", "DROP TABLE webhooks")
    (out / "mlflow.before-upgrade.db").write_text("an earlier backup")
    before = databases(out)
    assert main(["report", f"out_dir={out}"]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert "newer MLflow" in line
    assert "Upgrade MLflow" in line
    assert databases(out) == before


def test_a_new_store_has_the_schema_that_mlflow_itself_makes(tmp_path):
    (theirs := tmp_path / "theirs").mkdir()
    client_of(theirs).search_experiments()
    ours = Store.open(tmp_path / "ours", create=True)
    columns = "SELECT m.name, c.name, c.type FROM sqlite_master m, pragma_table_info(m.name) c ORDER BY 1, 2"
    assert query(ours.database, columns) == query(theirs / "mlflow.db", columns)
    assert schema.revision(ours.database) == schema.revision_on_server(uri_of(theirs))
    assert ours.client.get_experiment("0").name == "Default"
