import json
import shutil

import pandas as pd
import pytest
import yaml

from bench.cli import main
from bench.tracking.store import Store
from tests.cohorts import made_up, node, noise
from tests.sweep.harness import SMALL, leaderboard, numbers, results, statuses, sweep

GRID = [*SMALL, "model=mean,ridge"]


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    out = results(tmp_path_factory.mktemp("swept"))
    assert sweep(out, *GRID) == 0
    return out


@pytest.fixture
def copy(swept, tmp_path):
    return shutil.copytree(swept, tmp_path / "a reviewer's 100% copy?")


def artifacts(out, **params):
    store = Store.open(out)
    [run] = [run for run in store.search() if params.items() <= run.data.params.items()]
    return run, store.artifact(run, "")


def test_the_leaderboard_has_a_row_per_cell_and_target_that_agrees_with_the_predictions(swept):
    board = leaderboard(swept)
    promised = "dataset features model regime target mae mae_lo mae_hi mase me sd rmse r n_segments n_subjects run_id"
    assert set(promised.split()) <= set(board.columns)
    assert len(board) == 8
    run, folder = artifacts(swept, model="ridge", regime="inter")
    predictions = pd.read_csv(folder / "predictions.csv")
    row = board[(board.run_id == run.info.run_id) & (board.target == "sbp")].iloc[0]
    error = predictions.sbp_pred - predictions.sbp_true
    assert (row.mae, row.me, run.data.metrics["sbp_mae"]) == pytest.approx(
        (error.abs().mean(), error.mean(), row.mae), abs=1e-3
    )
    assert list(board.mase[board.model == "mean"]) == pytest.approx([1] * 4)


def test_a_run_holds_what_is_needed_to_judge_and_repeat_it(swept):
    run, folder = artifacts(swept, model="ridge", regime="intra")
    assert run.info.run_name.startswith("SIMULATED LEAKY ")
    assert {"fingerprint", "code", "version.scikit-learn", "version.bpbench"} <= run.data.tags.keys()
    assert run.data.params["dataset.max_subjects"] == "None"
    assert run.data.metrics["subject_overlap"] > 0.5
    rejected = sum(value for name, value in run.data.metrics.items() if name.startswith("rejected."))
    assert run.data.metrics["segments_kept"] + rejected == 60
    assert yaml.safe_load((folder / "config.yaml").read_text())["regime"]["folds"] == 3
    assert json.loads((folder / "record.json").read_text())["format_version"] == 2
    assert any((folder / "plots").iterdir())


def test_the_leakage_effect_is_logged_on_the_honest_run(swept):
    honest, leaky = (artifacts(swept, model="ridge", regime=regime)[0].data.metrics for regime in ("inter", "intra"))
    assert honest["sbp_leakage_difference"] == pytest.approx(honest["sbp_mae"] - leaky["sbp_mae"], abs=1e-3)
    assert honest["subject_overlap"] == honest["waveform_overlap"] == 0


@pytest.mark.parametrize(("regime", "status"), [("intra", 1), ("inter", 0)])
def test_the_audit_tells_the_sweeps_own_regimes_apart(swept, regime, status):
    assert main(["audit", str(artifacts(swept, model="ridge", regime=regime)[1] / "predictions.csv")]) == status


def test_a_copied_folder_opens_with_its_own_artifacts_and_runs_nothing_again(swept, copy, capsys):
    assert sweep(copy, *GRID) == 0
    said = capsys.readouterr().out.strip().splitlines()
    assert "SIMULATED" in said[0]
    assert "SIMULATED" in said[-1]
    assert leaderboard(copy).equals(leaderboard(swept))
    assert statuses(copy) == ["FINISHED"] * 4
    assert artifacts(copy, model="ridge", regime="inter")[1].is_relative_to(copy)


def test_a_damaged_cache_is_rebuilt_and_a_lost_run_is_run_again(swept, copy):
    for file in [*(copy / "cache").rglob("*.parquet"), *(copy / "cache").rglob("*.json")]:
        file.write_bytes(file.read_bytes()[:40])
    Store.open(copy).client.delete_run(artifacts(copy, model="ridge", regime="inter")[0].info.run_id)
    (artifacts(copy, model="ridge", regime="intra")[1] / "tables" / "predictions.parquet").write_bytes(b"half")
    assert sweep(copy, *GRID) == 0
    assert numbers(copy).equals(numbers(swept))


def test_a_deleted_experiment_starts_afresh(swept, copy):
    store = Store.open(copy)
    store.client.delete_experiment(store.experiment_id(simulated=True))
    assert sweep(copy, *SMALL, "model=mean", "regime=inter") == 0
    assert len(leaderboard(copy)) == 2


def test_a_failed_cell_is_shown_the_rest_finish_and_it_is_tried_again(copy, capsys):
    broken = [*SMALL, "regime=inter", "model=rf,svr", "model.estimator.n_estimators=-1"]
    for attempt in ("running 2", "running 1"):
        assert sweep(copy, *broken) == 1
        said = capsys.readouterr().out
        assert attempt in said
        assert "FAILED sim_ppgbp · ppg · rf" in said
        assert "Traceback" not in said
    assert statuses(copy) == ["FAILED"] + ["FINISHED"] * 5
    assert len(list((copy / "sweeps").iterdir())) == 3


def test_a_damaged_store_is_named(copy, capsys):
    (copy / "mlflow.db").write_bytes(b"not a database" * 100)
    assert main(["report", f"out_dir={copy}"]) == 2
    assert "mlflow.db" in capsys.readouterr().err


def test_every_rung_that_the_data_allows_runs(out):
    rungs = "regime=record,calibrated,holdout,official_calbased,official_calfree,external"
    assert sweep(out, "dataset=sim_pulsedb,sim_ppgbp", "dataset.subjects=16", "features=ppg", "model=ridge", rungs) == 0
    runs = {(run.record.dataset, run.record.regime): run.record for run in Store.open(out).runs()}
    assert {regime for dataset, regime in runs if dataset == "sim_ppgbp"} == {"record", "holdout", "external"}
    assert len(runs) == 9
    assert runs["sim_ppgbp", "external"].trained_on == "sim_pulsedb"
    for (_, regime), record in runs.items():
        assert record.leaky == (regime in ("record", "official_calbased")) == (record.evidence["subject_overlap"] > 0)


def test_features_writes_the_kept_rows_the_rejected_ones_and_a_plot(copy, capsys):
    common = ["features", f"out_dir={copy}", "dataset=sim_ppgbp", "dataset.subjects=20", "workers=1"]
    assert main([*common, "features=ppg"]) == 0
    table, rejected = (pd.read_csv(copy / "features" / f"sim_ppgbp_{name}.csv") for name in ("ppg", "rejected"))
    assert (len(table) + len(rejected), table.shape[1]) == (60, 6 + 45)
    assert main([*common, "--plot", table.segment[3], "-o", str(copy / "one.png")]) == 0
    assert (copy / "one.png").read_bytes().startswith(b"\x89PNG")
    capsys.readouterr()
    assert main(["features", "--list", "features=all"]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 1 + 78


def test_an_edited_model_is_not_paired_with_its_older_self_nor_stood_in_for_by_it(out):
    (file := out.parent / "conf" / "model" / "knn.yaml").parent.mkdir(parents=True)
    for neighbours, regime, status, regimes in [(1, "intra", 0, 1), (9, "inter", 0, 2), (-1, "intra", 1, 1)]:
        file.write_text(f"estimator: {{_target_: sklearn.neighbors.KNeighborsRegressor, n_neighbors: {neighbours}}}")
        assert sweep(out, *SMALL, "model=knn", f"regime={regime}") == status
        assert leaderboard(out).regime.nunique() == regimes
        assert leaderboard(out).leakage_difference.isna().all()


def test_external_does_not_train_on_copies_of_the_tested_recordings(out, capsys):
    (file := out.parent / "conf" / "dataset" / "more.yaml").parent.mkdir(parents=True)
    file.write_text(yaml.safe_dump(node("dataset", "sim_ppgbp", path=str(out / "more"), subjects=30)))
    assert (
        sweep(
            out,
            "dataset=sim_ppgbp",
            "dataset.subjects=20",
            "features=ppg",
            "model=mean",
            "regime=external",
            "regime.source=more",
        )
        == 0
    )
    [run] = Store.open(out).runs()
    assert run.record.notes[0].startswith("20 training subjects were left out")
    row = leaderboard(out).iloc[0]
    assert row[["subject_overlap", "record_overlap"]].isna().all()
    assert row.waveform_overlap == 0
    assert "Whether more and sim_ppgbp share people cannot be known" in row.warnings


def test_a_label_in_disguise_is_warned_of_beside_the_scores(out, capsys):
    table = made_up()
    noise(table).assign(m=(table.sbp + 2 * table.dbp) / 3).join(table[["subject", "sbp", "dbp"]]).to_csv(
        "own.csv", index=False
    )
    assert sweep(out, "dataset=table", "dataset.path=own.csv", "model=ridge", "regime=inter") == 0
    assert "WARNING: Some columns look like labels" in capsys.readouterr().out
    assert "Some columns look like labels" in (out / "report.html").read_text()
    [stored] = Store.open(out).search()
    for warnings in (*leaderboard(out).warnings, stored.data.tags["warnings"]):
        assert warnings.startswith("Some columns look like labels")


def test_asking_for_shap_replaces_the_runs_and_logs_how_leakage_changes_the_ranking(swept, copy):
    assert sweep(copy, *GRID, "model=ridge", "explain=true") == 0
    assert numbers(copy).equals(numbers(swept))
    store = Store.open(copy)
    runs = {run.record.regime: run for run in store.runs() if run.record.model == "ridge"}
    honest, leaky = (
        runs[regime].table("importance").query("target == 'sbp'").groupby("feature").mean_abs_shap.mean()
        for regime in ("inter", "intra")
    )
    logged = store.client.get_run(runs["inter"].run_id).data.metrics["sbp_leakage_shap_agreement"]
    assert logged == pytest.approx(honest.corr(leaky, method="spearman"))
