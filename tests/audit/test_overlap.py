import numpy as np
import pandas as pd
import pytest

from bench.audit.predictions import audit_predictions
from tests.scoring.simulated import cohort


@pytest.fixture
def table():
    return cohort(np.random.default_rng(0))


def findings(table, **options):
    return {finding.check: finding for finding in audit_predictions(table, **options).findings}


def hold_out(table):
    return table.assign(split=np.where(table.fold == 0, "test", "train")).drop(columns="fold")


def listed(table):
    return pd.concat([table.assign(split=np.where(table.fold == k, "test", "train"), fold=k) for k in range(5)])


def test_one_shared_subject_is_named_with_its_share(table):
    table = hold_out(table)
    table.loc[0, "split"] = "train"
    found = findings(table)
    assert found["subject_overlap"].figures == {"shared": 1, "tested": 6, "test_row_share": 5 / 35, "examples": ["s0"]}
    assert (found["subject_overlap"].status, found["segment_overlap"].status) == ("leakage", "ok")


def test_a_segment_is_found_under_another_subjects_name(table):
    table = hold_out(table)
    found = findings(pd.concat([table, table.iloc[:1].assign(subject="other", split="train")]))
    assert (found["subject_overlap"].status, found["segment_overlap"].status) == ("ok", "leakage")


@pytest.mark.parametrize(
    "arrange",
    [
        lambda table: listed(table.assign(segment=table.segment % 6, record=table.segment % 2)),
        lambda table: table.assign(segment=table.segment % 6, sbp_true=110 + table.segment % 6),
        lambda table: hold_out(table).pipe(lambda t: t.assign(segment=t.groupby("split").cumcount())),
        lambda table: hold_out(table).assign(fold=table.fold.where(table.fold > 0)),
        lambda table: hold_out(table).assign(fold=table.segment % 3),
        lambda table: pd.concat([hold_out(table).assign(fold=k) for k in range(3)]),
        lambda table: listed(table).query("split == 'test' or fold == 0"),
        lambda table: pd.concat(
            [listed(table).assign(repeat=0), listed(table.assign(fold=table.segment // 36)).assign(repeat=1)]
        ),
        lambda table: pd.concat([table.assign(repeat=0), table.assign(repeat=1, fold=table.segment // 36)]),
    ],
    ids=[
        "ids restart per subject",
        "ids and labels repeat per subject",
        "ids restart per side",
        "folds within training",
        "folds that ignore the split",
        "one test set for every fold",
        "training listed for one fold",
        "repeats with training rows",
        "repeats",
    ],
)
def test_honest_designs_are_not_accused(table, arrange):
    found = findings(arrange(table))
    assert (found["subject_overlap"].status, found["segment_overlap"].status) == ("ok", "ok")


@pytest.mark.parametrize(
    "arrange",
    [
        lambda table: table.assign(fold=table.segment % 5),
        lambda table: table.assign(fold=table.segment % 5, repeat=table.segment % 6),
        lambda table: table.assign(fold=table.segment % 5, sbp_true=table.segment // 6 + 100).drop(columns="segment"),
        lambda table: table.assign(fold=table.segment % 5).rename(columns={"subject": "record"}),
        lambda table: pd.concat([table, table.iloc[:6].assign(fold=1)]),
        lambda table: pd.concat([table, table.iloc[:1].assign(fold=1)]).drop(columns="subject"),
        lambda table: listed(table.assign(fold=table.segment % 5)),
        lambda table: table.assign(split=np.where(table.segment % 6, "train", "test"), fold=table.segment % 6),
        lambda table: pd.concat([hold_out(table), table.iloc[:1].assign(split="validation")]),
    ],
    ids=[
        "shuffled folds",
        "repeat numbers measurements",
        "one label per subject",
        "records alone",
        "one subject copied whole",
        "segments alone",
        "shuffled with training rows",
        "training in other folds",
        "tuned on a test subject",
    ],
)
def test_leaky_designs_are_found(table, arrange):
    assert audit_predictions(arrange(table)).leakage


@pytest.mark.parametrize(
    ("arrange", "options"),
    [
        (lambda table: table.drop(columns="fold"), {}),
        (lambda table: table.assign(fold=0, split="test"), {}),
        (lambda table: table.drop(columns="subject"), {}),
        (lambda table: table.assign(subject=table.subject.mask(table.segment == 3)), {}),
        (lambda table: pd.concat([table, table.assign(fold=table.fold + 5)]), {}),
        (lambda table: table.replace({"subject": {"s0": "007", "s1": "7"}}), {}),
        (lambda table: table.assign(record=table.subject, cluster=table.fold), {}),
        (lambda table: table, {"subject_ids": "unknown"}),
    ],
)
def test_what_a_table_cannot_show_is_never_called_clean(table, arrange, options):
    assert findings(arrange(table), **options)["subject_overlap"].status == "not checkable"
    assert "not checkable" in audit_predictions(arrange(table), **options).verdict


@pytest.mark.parametrize(
    ("arrange", "check"),
    [
        (lambda table: table.replace({"subject": {"s0": "007", "s1": "7"}}), "similar_ids"),
        (lambda table: table.assign(cluster=table.segment // 30), "cluster_overlap"),
        (lambda table: pd.concat([table, table]), "repeated_rows"),
        (lambda table: table.assign(split=np.where(table.segment % 6, "test", "calibration")), "calibration"),
        (
            lambda table: hold_out(table).pipe(lambda t: t.assign(split=t.split.mask(t.segment == 7, "val"))),
            "validation_overlap",
        ),
    ],
)
def test_near_misses_warn_without_accusing(table, arrange, check):
    assert check not in findings(table)
    assert findings(arrange(table))[check].status == "warning"
    assert not audit_predictions(arrange(table)).leakage
