import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from bench.audit.predictions import audit_predictions
from bench.cli import main
from bench.scoring.metrics import score
from tests.audit.studies import DESIGNS, generate
from tests.scoring.simulated import cohort


@pytest.fixture
def audit(tmp_path, capsys):
    def run(table, *options):
        table.to_csv(tmp_path / "predictions.csv", index=False)
        status = main(["audit", str(tmp_path / "predictions.csv"), "--json", *options])
        return status, json.loads(capsys.readouterr().out)

    return run


@pytest.fixture
def table():
    table = cohort(np.random.default_rng(0)).drop(columns="rival")
    return table.assign(dbp_true=table.sbp_true * 0.6, dbp_pred=table.sbp_pred * 0.6)


def clean_and_planted(seed):
    """An honest table of a random design, and the same with one row of one subject moved across the split."""
    rng = np.random.default_rng(seed)
    clean = cohort(rng, rng.integers(6, 60), rng.integers(3, 9), uneven=seed % 2).drop(columns="rival")
    if rng.random() < 0.5:
        clean["segment"] = clean.groupby("subject").cumcount()
    if rng.random() < 0.3:
        clean["sbp_true"] = clean.groupby("subject").sbp_true.transform("first").round()
    planted = clean.copy()
    moved = rng.choice(clean.index[clean.duplicated("subject", keep=False)])
    planted.loc[moved, "fold"] = 0 if clean.fold[moved] else 1

    def arranged(table):
        per_fold = [table.assign(split=np.where(table.fold == k, "test", "train"), fold=k) for k in range(5)]
        table = (table, per_fold[0].drop(columns="fold"), pd.concat(per_fold))[seed % 3]
        return table.drop(columns=["segment"] * (seed % 5 == 0)).sample(frac=1, random_state=seed)

    return arranged(clean), arranged(planted)


@pytest.mark.parametrize("seeds", [range(15), pytest.param(range(15, 120), marks=pytest.mark.slow)], ids=str)
def test_every_planted_overlap_exits_1_and_every_clean_table_0(audit, seeds):
    assert [[audit(table)[0] for table in clean_and_planted(seed)] for seed in seeds] == [[0, 1]] * len(seeds)


@pytest.mark.parametrize(
    "headers",
    [
        ["Patient ID", "window", "CV fold", "True SBP (mmHg)", "Predicted SBP", "DBP_ref", "DBP (estimated)"],
        ["pid", "seg_id", "kfold", "SBP", "sbp_hat", "y_true_dbp", "y_pred_dbp"],
        ["ID", "segment", "split", "systolic_actual", "systolic_prediction", "diastolic", "pred_diastolic"],
    ],
)
def test_usual_spellings_give_the_same_audit(audit, table, headers):
    assert audit(table.set_axis(headers, axis=1))[1]["findings"] == audit(table)[1]["findings"]


@pytest.mark.parametrize(
    ("header", "train", "test"),
    [("set", "Training", "Testing"), ("phase", "TRAIN", "val"), ("is_test", 0, 1), ("fold", "train", "test")],
)
def test_the_split_is_found_by_its_cells(audit, table, header, train, test):
    status, result = audit(table.drop(columns="fold").assign(**{header: np.where(table.segment % 3, train, test)}))
    assert (status, result["scores"]["sbp"]["n_segments"]) == (1, 60)


def test_an_option_maps_any_other_header(audit, table):
    odd = table.rename(columns={"subject": "Proband", "sbp_pred": "net"})
    assert "--column subject=HEADER" in " ".join(audit(odd)[1]["input"]["notes"])
    assert (
        audit(odd, "--column", "subject=proband", "--column", "sbp_pred=net")[1]["scores"] == audit(table)[1]["scores"]
    )


def test_a_saved_table_gets_the_intervals_of_the_frame(audit, table):
    table["subject"] = table.segment // 6
    assert audit(table)[1]["scores"]["sbp"]["mae_lo"] == pytest.approx(score(table).mae_lo[0])


def test_one_target_is_enough_even_unnamed(audit, table):
    alone = table[["subject", "fold"]].assign(y_true=table.dbp_true, y_pred=table.dbp_pred)
    assert audit(alone)[1]["scores"] == {"dbp": audit(table)[1]["scores"]["dbp"]}


def test_targets_may_have_a_row_each(audit, table):
    long = pd.concat(
        table.iloc[:, :3].assign(target=name.upper(), actual=table[f"{name}_true"], predicted=table[f"{name}_pred"])
        for name in ("sbp", "dbp")
    )
    (status, result), wide = audit(long), audit(table)[1]
    assert status == 0
    assert [finding["status"] for finding in result["findings"]] == [finding["status"] for finding in wide["findings"]]
    assert result["scores"]["dbp"]["mae"] == pytest.approx(wide["scores"]["dbp"]["mae"])


@pytest.mark.parametrize("seed", range(100, 100 + 2 * len(DESIGNS)))
def test_a_frame_and_its_file_get_the_same_audit(audit, seed):
    table = generate(seed).table
    (status, result), of_frame = audit(table), audit_predictions(table)
    assert (status, result["findings"]) == (of_frame.leakage, of_frame.to_dict()["findings"])


def test_none_says_that_there_is_no_such_column(audit, table):
    assert "not checkable" in audit(table, "--column", "fold=none")[1]["verdict"]


def test_windows_of_one_cuff_reading_do_not_make_up_the_pairs_that_aami_needs(audit):
    subject = np.repeat(np.arange(85), 3)
    table = pd.DataFrame({"subject": subject, "fold": subject % 5, "sbp_true": 95 + subject})
    scores = audit(table.assign(sbp_pred=table.sbp_true + np.tile([-2, 1, 2], 85)))[1]["scores"]
    assert scores["sbp"]["aami"] == "not assessable"


@pytest.mark.parametrize("named", [False, True], ids=["detected", "named"])
@pytest.mark.parametrize(
    ("encoding", "header", "ids"),
    [
        ("cp1251", "Пациент", ["Иванов", "Петров", "Сидорова", "Кузнецов", "Смирнова", "Попов"]),
        ("shift_jis", "subject", ["佐藤", "鈴木", "高橋", "田中", "伊藤", "山田"]),
    ],
)
def test_ids_and_headers_in_other_code_pages_are_read(tmp_path, capsys, table, encoding, header, ids, named):
    table = table[:36].assign(subject=np.repeat(ids, 6), fold=table.fold.mask(table.segment == 0, 1))
    table.rename(columns={"subject": header}).to_csv(tmp_path / "p.csv", index=False, encoding=encoding)
    assert main(["audit", str(tmp_path / "p.csv"), "--json", *(["--encoding", encoding] if named else [])]) == 1
    assert json.loads(capsys.readouterr().out)["findings"][0]["figures"]["examples"] == ids[:1]


def test_ids_stay_the_text_they_are(audit, table):
    ids = {"s0": "007", "s1": "NA", "s2": "=1+1", "s3": "<b>"}
    leaky = table.replace({"subject": ids}).assign(fold=table.fold.mask(table.segment.isin([0, 6, 12, 18]), 4))
    assert set(audit(leaky)[1]["findings"][0]["figures"]["examples"]) == set(ids.values())


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda table: table[["subject", "sbp_true"]], (), "--column sbp_true=HEADER"),
        (lambda table: table.assign(split="train"), (), "no test row"),
        (lambda table: table.assign(split=np.where(table.segment == 4, "tset", "test")), (), "row 6: 'tset'"),
        (lambda table: table.assign(**{"SBP pred": 1}), (), "could be sbp_pred"),
        (lambda table: table, ("--encoding", "klingon"), "klingon"),
        (lambda table: table, ("--column", "subject=nobody"), "'nobody'"),
        (lambda table: table, ("--column", "person=subject"), "Use one of subject"),
    ],
)
def test_unusable_input_exits_2_with_its_cause(audit, table, change, options, message):
    status, result = audit(change(table), *options)
    assert status == 2
    assert message in result["error"]


def test_the_command_explains_a_leak_and_loads_nothing_slow(table, tmp_path):
    table.assign(fold=table.segment % 5).to_csv(tmp_path / "leaky.csv")
    command = [sys.executable, "-X", "importtime", "-m", "bench", "audit", str(tmp_path / "leaky.csv")]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 1
    assert all(words in done.stdout for words in ("30 of 30 test subjects", "Why it matters", "Ask for"))
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "pandas" in imported
    assert not imported & {"mlflow", "hydra", "sklearn", "numba", "scipy.stats", "matplotlib", "openpyxl", "jinja2"}
