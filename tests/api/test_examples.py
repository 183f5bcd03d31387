"""The examples of the public docstrings and of the manual, run as printed."""

import doctest
import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bench
from bench.cell.result import Result
from bench.cohort.cohort import Cohort
from tests.sweep.harness import leaderboard, results

DOCS = Path(__file__).parents[2] / "docs"
CALLS = [*(getattr(bench, name) for name in bench.__all__), Cohort.features, Cohort.windows, Cohort.folds]


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture(scope="module")
def notebook(tmp_path_factory):
    """One working directory for all the docstrings, which then share a cache."""
    folder = tmp_path_factory.mktemp("notebook")
    results(folder / "results"), results(folder / "study")
    return folder


@pytest.mark.parametrize("public", [*CALLS, Cohort, Cohort.table.fget, Result], ids=lambda public: public.__qualname__)
def test_a_docstrings_example_prints_what_it_shows(public, notebook, monkeypatch):
    monkeypatch.chdir(notebook)
    example = doctest.DocTestParser().get_doctest(public.__doc__, {"bench": bench}, public.__qualname__, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert outcome.attempted > 0
    assert outcome.failed == 0


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.__qualname__)
def test_a_docstring_describes_every_parameter(call):
    headings = re.findall(r"^\**(\w[\w, ]*)(?: : .*)?$", inspect.getdoc(call), re.MULTILINE)
    assert inspect.signature(call).parameters.keys() - {"self"} <= set(", ".join(headings).split(", "))


def test_the_python_page_ranks_a_submission_beside_a_cell(here):
    exec("\n".join(blocks("python.md", "python")), {})
    board = leaderboard(here / "results").query("target == 'sbp'")
    assert dict(zip(board.model, board.source, strict=True)) == {"ridge": "python", "trees_on_waves": "submitted"}
    assert sorted(board["rank"]) == [1, 2]


@pytest.mark.slow
def test_the_r_example_is_accepted_and_scored(here, samples):
    if not shutil.which("Rscript"):
        pytest.skip("needs R: install r-base-core")
    (here / "linear.R").write_text(blocks("submitting.md", "r")[0])
    (here / "datasets").symlink_to(samples)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(["sh", "-ec", blocks("submitting.md", "sh")[0]], env=os.environ | {"PATH": path}, check=True)

    row = leaderboard(here / "results").set_index("target").loc["sbp"]
    error = pd.read_csv("exported/segments.csv").merge(pd.read_csv("predictions.csv")).eval("sbp_pred - sbp")
    assert (row.model, row.source, row.protocol) == ("linear_r", "submitted", "honest")
    assert (row.n_segments, row.mae) == (len(bench.load("ppgbp")), pytest.approx(np.abs(error).mean()))
