"""How the audit's time and memory grow with the table, and whether the intervals cover a known answer."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from bench.scoring.comparison import paired
from bench.scoring.metrics import score
from bench.tables.writer import write_csv

ROWS = (1_000, 100_000, 1_000_000)
COHORTS = ((6, False), (12, False), (12, True), (30, False), (30, True), (60, True), (200, False))
REPEATS = 2000

# The errors of `simulate` are normal with mean 0, so each MAE is its SD times sqrt(2 / pi).
MAE, RIVAL_MAE, BASELINE_MAE = np.sqrt(2 / np.pi * np.array([9**2 + 6**2 + 6**2 + 3**2, 5**2 + 5**2, 15**2 + 6**2]))

# A child's rusage can inherit its parent's peak, so a small process in between starts it and reports.
_MEASURE = """
import json, os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, used = os.wait4(child.pid, 0)
print(json.dumps([status, used.ru_utime + used.ru_stime, used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)]))
"""


def run(data_dir: Path | None) -> str:
    """Both parts need a known answer, so they use simulated tables whatever `data_dir` holds."""
    return "\n".join([*_scaling(), "", *_coverage_table()]) + "\n"


def simulate(rng: np.random.Generator, sizes: np.ndarray) -> pd.DataFrame:
    """Test rows in five folds by subject, whose errors share a part within each subject; `rival` is a second model."""
    subject = np.repeat(np.arange(len(sizes)), sizes)
    level, bias, rival_bias = rng.normal(size=(3, len(sizes)))[:, subject]
    true = 120 + 15 * level + rng.normal(0, 6, len(subject))
    predicted = 120 + 6 * level + 6 * bias + rng.normal(0, 3, len(subject))
    rival = true + 5 * rival_bias + rng.normal(0, 5, len(subject))
    ids = {"subject": subject, "segment": np.arange(len(subject)), "fold": subject % 5}
    return pd.DataFrame(ids | {"sbp_true": true, "sbp_pred": predicted, "rival": rival})


def _measure(*arguments: str) -> tuple[float, float]:
    """CPU seconds and peak MB of a fresh Python."""
    command = [sys.executable, "-c", _MEASURE, sys.executable, *arguments]
    done = subprocess.run(command, capture_output=True, check=True, env=os.environ | {"OMP_NUM_THREADS": "1"})
    status, seconds, megabytes = json.loads(done.stdout)
    if status:
        raise RuntimeError(f"{arguments} failed: {done.stderr.decode()}")
    return seconds, megabytes


def _scaling() -> list[str]:
    lines = [
        "## The audit and the intervals\n",
        "`bpbench audit` on simulated CSV files, as a whole process, beside one that only runs `pandas.read_csv`.",
        "",
        "| Rows | CPU s | Peak MB | CPU against read_csv | Memory against read_csv |",
        "|---|---|---|---|---|",
    ]
    used = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "predictions.csv"
        for rows in ROWS:
            table = simulate(np.random.default_rng(0), np.full(rows // 20, 20)).drop(columns="rival")
            write_csv(table.assign(dbp_true=0.6 * table.sbp_true, dbp_pred=0.6 * table.sbp_pred).round(2), path)
            used[rows] = seconds, megabytes = _measure("-m", "bench", "audit", str(path))
            peer = _measure("-c", "import pandas, sys; pandas.read_csv(sys.argv[1])", str(path))
            against = np.divide(used[rows], peer)
            lines.append(f"| {rows:,} | {seconds:.1f} | {megabytes:.0f} | {against[0]:.1f}x | {against[1]:.1f}x |")
    time, memory = np.divide(used[ROWS[-1]], used[ROWS[-2]])
    return [
        *lines,
        "",
        f"The last tenfold step takes {time:.1f} times the CPU and {memory:.1f} times the memory.",
    ]


def coverage(subjects: int, uneven: bool, repeats: int) -> np.ndarray:
    """How often the intervals of MAE, MASE, the control ratio, a paired difference and its ratio hold the answer."""
    rng, covered = np.random.default_rng(1), []
    for _ in range(repeats):
        sizes = np.ceil(rng.lognormal(np.log(10), 1, subjects)).astype(int) if uneven else np.full(subjects, 10)
        table = simulate(rng, sizes).assign(sbp_baseline=120.0)
        row, pair = score(table).iloc[0], paired(table, table.assign(sbp_pred=table.rival), "sbp")
        covered.append(
            [
                row.mae_lo < MAE < row.mae_hi,
                row.mase_lo < MAE / BASELINE_MAE < row.mase_hi,
                row.control_ratio_lo < MAE / BASELINE_MAE < row.control_ratio_hi,
                pair.difference_lo < MAE - RIVAL_MAE < pair.difference_hi,
                pair.ratio_lo < MAE / RIVAL_MAE < pair.ratio_hi,
            ]
        )
    return np.mean(covered, axis=0)


def _coverage_table() -> list[str]:
    lines = [
        f"The share of {REPEATS:,} simulated cohorts in which the 95% interval covers the known answer.",
        "",
        "| Subjects | Segments each | MAE | MASE | Control ratio | Paired difference | Paired ratio |",
        "|---|---|---|---|---|---|---|",
    ]
    for subjects, uneven in COHORTS:
        shares = " | ".join(f"{share:.1%}" for share in coverage(subjects, uneven, REPEATS))
        lines.append(f"| {subjects} | {'log-normal, median 10' if uneven else 10} | {shares} |")
    return lines
