"""How long a newcomer waits for `make sweep`, with no data and nothing compiled or cached."""

import os
import tempfile
from pathlib import Path
from unittest import mock

import pandas as pd

from benchmarks.commands import measure

TARGET_SECONDS = 120


def run(data_dir: Path | None) -> str:
    with tempfile.TemporaryDirectory() as scratch, mock.patch.dict(os.environ, NUMBA_CACHE_DIR=f"{scratch}/numba"):
        cost = measure("sweep", f"data_dir={scratch}", f"out_dir={scratch}/results")
        cells = pd.read_csv(f"{scratch}/results/leaderboard.csv").run_id.nunique()
    return (
        f"## The first sweep\n\nWith no data, compiling the kernels, simulating three datasets, running {cells} cells "
        f"and building the report take {cost.seconds:.0f} s. The target is {TARGET_SECONDS} s on two cores."
    )
