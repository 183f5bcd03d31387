import json

import numpy as np
import pandas as pd
import pytest

from bench.audit.predictions import audit_predictions
from tests.scoring.simulated import cohort


@pytest.fixture
def table():
    """A model with moderate, real skill, between subjects and within them."""
    rng = np.random.default_rng(0)
    table = cohort(rng, subjects=100)
    return table.assign(sbp_pred=table.sbp_true + rng.normal(0, 9, 100).repeat(6) + rng.normal(0, 3, 600))


def statuses(table):
    return {finding.check: finding.status for finding in audit_predictions(table).findings}


@pytest.mark.parametrize(
    ("spoil", "check"),
    [
        (lambda t: t.assign(sbp_pred=t.sbp_pred.to_numpy()[::-1]), "skill_against_mean"),
        (lambda t: t.assign(sbp_pred=t.groupby("subject").sbp_pred.transform("mean")), "skill_within_subjects"),
        (lambda t: t.assign(sbp_pred=t.sbp_true + 3 * (t.rival - t.sbp_true)), "skill_within_subjects"),
        (lambda t: t.assign(sbp_pred=114 + t.sbp_pred / 20), "prediction_spread"),
        (lambda t: t.assign(sbp_pred=80 + t.sbp_pred / 3), "error_by_range"),
        (lambda t: t[t.sbp_true.between(110, 130)], "label_range"),
        (lambda t: t.iloc[: 84 * 6], "subject_count"),
        (lambda t: t.assign(sbp_pred=t.sbp_true + 1), "plausibility"),
        (lambda t: t.assign(sbp_true=t.sbp_true / 7.5, sbp_pred=t.sbp_pred / 7.5), "units"),
        (lambda t: t.assign(dbp_true=t.sbp_true + 40, dbp_pred=t.sbp_pred + 40), "units"),
        (lambda t: t.assign(sbp_pred=t.sbp_pred.mask(t.segment == 0, 0)), "impossible_values"),
        (lambda t: t.assign(sbp_pred=t.sbp_pred.mask(t.segment == 0)), "unscored_rows"),
        (lambda t: t.assign(dbp_true=t.sbp_true - 40, dbp_pred=np.nan), "unscored_rows"),
    ],
)
def test_each_weakness_is_a_warning_and_no_leak(table, spoil, check):
    assert statuses(table).get(check, "ok") == "ok"
    spoiled = statuses(spoil(table))
    assert spoiled[check] == "warning"
    assert "leakage" not in spoiled.values()


def test_errors_in_kpa_earn_no_grade(table):
    audit = audit_predictions(table.assign(sbp_true=table.sbp_true / 7.5, sbp_pred=table.sbp_pred / 7.5))
    assert audit.scores["sbp"]["ieee1708"] == audit.scores["sbp"]["aami"] == "not assessable"


def test_one_cuff_reading_per_subject_cannot_show_tracking(table):
    table["sbp_true"] = table.groupby("subject").sbp_true.transform("first")
    assert statuses(table)["skill_within_subjects"] == "not checkable"


def test_error_by_range_matches_a_direct_calculation(table):
    finding = next(finding for finding in audit_predictions(table).findings if finding.check == "error_by_range")
    error = (table.sbp_pred - table.sbp_true)[table.sbp_true <= 100]
    expected = {"range": "up to 100", "n": len(error), "me": error.mean(), "mae": error.abs().mean()}
    assert finding.figures["bands"][0] == pytest.approx(expected)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rows", [1, 2, 7, 600])
def test_a_table_of_any_size_gives_strict_json_and_complete_findings(table, rows):
    audit = audit_predictions(table.iloc[:rows].assign(sbp_pred=120))
    findings = json.loads(json.dumps(audit.to_dict(), allow_nan=False))["findings"]
    assert len(findings) >= 9
    assert all(finding["seen"] and finding["why"] and finding["ask"] for finding in findings)
    assert "nan" not in str(audit).split()


def test_sparse_columns_and_unused_columns_of_one_name_change_nothing(table):
    twins = pd.DataFrame(0, index=table.index, columns=["remark", "remark"])
    odd = pd.concat([table.assign(fold=pd.arrays.SparseArray(table.fold)), twins], axis=1)
    assert statuses(odd) == statuses(table)
