"""A sweep does no more than it must, and shows the cheap results first."""

import os
import subprocess
import sys

import pytest

from bench.report import freshness
from bench.sweep.plan import Plan
from bench.tracking.store import Store
from tests.sweep.harness import SMALL, leaderboard, sweep
from tests.sweep.planning import experiment, grid_of

CELL = [*SMALL, "model=ridge", "regime=inter"]
FITTING_AND_DRAWING = {"sklearn", "scipy.stats", "scipy.signal", "numba", "matplotlib"}


def written(out):
    return (out / "report.html").stat().st_mtime_ns


@pytest.mark.slow
def test_the_report_is_built_again_only_if_its_runs_or_its_files_changed(out, capsys):
    sweep(out, *CELL)
    first, _ = written(out), capsys.readouterr()
    assert sweep(out, *CELL) == 0
    assert written(out) == first
    assert "MAE in mmHg" in capsys.readouterr().out

    (out / "leaderboard.csv").write_text("edited")
    sweep(out, *CELL)
    assert list(leaderboard(out).model) == ["ridge"] * 2

    (out / "tables" / "leakage.tex").unlink()
    sweep(out, *CELL)
    assert (out / "tables" / "leakage.tex").exists()

    sweep(out, *SMALL, "model=mean", "regime=inter")
    Store.open(out).client.delete_run(leaderboard(out).query("model == 'mean'").run_id.iloc[0])
    sweep(out, *CELL)
    assert list(leaderboard(out).model) == ["ridge"] * 2


@pytest.mark.parametrize("source", ["report/page.py", "report/templates/report.css", "claims.yaml"])
def test_an_edit_of_bpbench_outdates_the_report(source, tmp_path, monkeypatch):
    for folder in ("PACKAGE_DIR", "CONF_DIR"):
        monkeypatch.setattr(freshness, folder, tmp_path)
    (tmp_path / "report" / "templates").mkdir(parents=True)
    for name in {source, "claims.yaml"}:
        (tmp_path / name).write_text("a")
    freshness.mark_fresh([], tmp_path / "results")
    assert freshness.is_fresh([], tmp_path / "results")
    (tmp_path / source).write_text("b")
    os.utime(tmp_path / source, (1, 1))
    assert not freshness.is_fresh([], tmp_path / "results")


@pytest.mark.slow
def test_a_sweep_with_nothing_to_run_imports_nothing_that_fits_or_draws(out):
    sweep(out, *CELL)
    script = "import sys; from bench.cli import main; assert main(sys.argv[1:]) == 0; print(*sys.modules)"
    command = [sys.executable, "-c", script, "sweep", f"out_dir={out}", *CELL]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()[-1].split()
    assert "hydra" in loaded
    assert not FITTING_AND_DRAWING & set(loaded)


def test_linear_models_run_before_the_others_and_small_cohorts_before_large(out, capsys):
    sweep(out, "dataset=sim_ppgbp", "dataset.subjects=30,15", "features=ppg", "model=tree,ridge", "regime=inter")
    lines = [line for line in capsys.readouterr().out.splitlines() if line.startswith("cells ")]
    order = [("ridge" in line, "subjects=15" in line) for line in lines]
    assert order == [(True, True), (True, False), (False, True), (False, False)]
    ridge = leaderboard(out).query("model == 'ridge' and n_subjects == 15").set_index("target").mae
    assert f"MAE {ridge.sbp:.2f} / {ridge.dbp:.2f}, control" in lines[0]
    assert "SIMULATED" in lines[0]


def planned(*arguments):
    with grid_of("dataset.subjects=10", *arguments) as grid:
        return [cell.point.choices for cell in Plan.of(grid).cells]


def test_with_no_data_a_short_tour_shows_every_value_that_the_whole_product_does(out):
    tour, whole = planned(), planned("regime=intra,inter")
    assert len(whole) == (5 + 2 + 3) * 6 * 2  # the feature groups that each dataset allows, models, regimes
    assert len(tour) < 0.5 * len(whole)
    assert {cell["model"] for cell in tour} == {cell["model"] for cell in whole}
    for axis in ("features", "regime"):
        shown, possible = ({(cell["dataset"], cell[axis]) for cell in cells} for cells in (tour, whole))
        assert shown == possible
    assert len(planned(experiment("seed: 0"))) == len(whole)
