"""How a repeated sweep and the report slow down as the store fills."""

import json
import shutil
import sqlite3
import tempfile
import uuid
from contextlib import closing
from pathlib import Path

from benchmarks.commands import measure

SIZES = (1_000, 10_000)
LIMIT = 12
SWEEP = ("sweep", "dataset=sim_ppgbp", "features=ppg", "model=ridge", "workers=1")
RUN_TABLES = ("runs", "params", "tags", "metrics", "latest_metrics")


def run(data_dir: Path | None) -> str:
    seconds: dict[str, list[float]] = {"`bpbench report`": [], "A sweep with nothing to run": []}
    with tempfile.TemporaryDirectory() as out_dir:
        measure(*SWEEP, f"out_dir={out_dir}")
        for size in SIZES:
            fill(Path(out_dir), size)
            for taken, command in zip(seconds.values(), (["report"], SWEEP), strict=True):
                taken.append(measure(*command, f"out_dir={out_dir}").cpu_seconds)
    rows = [
        f"| {name} | {few:.1f} | {many:.1f} | {many / few:.1f} | {LIMIT} |" for name, (few, many) in seconds.items()
    ]
    return (
        "## A large store\n\nCPU seconds. The runs are copies of two on simulated data, each as another variant, so "
        "that all of them are on the leaderboard and in the paired tests.\n\n"
        f"| Command | {SIZES[0]:,} runs | {SIZES[1]:,} runs | Ratio | At most |\n|---|---:|---:|---:|---:|\n"
    ) + "\n".join(rows)


def fill(out_dir: Path, size: int) -> None:
    """Copy the first two runs until there are `size`. In SQL, because logging so many would take half an hour."""
    with closing(sqlite3.connect(out_dir / "mlflow.db")) as database, database:
        runs = [run_id for (run_id,) in database.execute("SELECT run_uuid FROM runs ORDER BY rowid")]
        for number in range(len(runs), size):
            original, copy = runs[number % 2], uuid.uuid4().hex
            _copy_rows(database, original, copy)
            _copy_artifacts(out_dir / "artifacts", original, copy, variant=number // 2)


def _copy_rows(database: sqlite3.Connection, original: str, copy: str) -> None:
    for table in RUN_TABLES:
        rows = database.execute(f"SELECT * FROM {table} WHERE run_uuid = ?", (original,)).fetchall()
        copies = [[value.replace(original, copy) if isinstance(value, str) else value for value in row] for row in rows]
        database.executemany(f"INSERT INTO {table} VALUES ({', '.join('?' * len(rows[0]))})", copies)
    database.execute("UPDATE tags SET value = :id WHERE run_uuid = :id AND key IN ('cell', 'slot')", {"id": copy})


def _copy_artifacts(root: Path, original: str, copy: str, variant: int) -> None:
    source, target = (root / run_id / "artifacts" for run_id in (original, copy))
    shutil.copytree(source / "tables", target / "tables")
    record = json.loads((source / "record.json").read_bytes())
    record |= {"cell": copy, "changes": {"model.estimator.alpha": variant}}
    (target / "record.json").write_text(json.dumps(record), encoding="utf-8")
