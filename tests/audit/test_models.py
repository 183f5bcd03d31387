"""Several models, and mean pressure, in one table."""

import numpy as np
import pandas as pd
import pytest

from bench.audit.predictions import audit_predictions
from tests.audit.studies import outcome, people, seen


@pytest.fixture
def rows():
    rows = people(np.random.default_rng(0), 40, 5).drop(columns="time")
    return rows.assign(fold=rows.subject % 5)


def long(rows, header="model"):
    """The model "good" is always 2 mmHg off, and "poor" 16."""
    return pd.concat(rows.assign(**{header: name}, sbp_pred=rows.sbp_true + off) for name, off in OFF.items())


def wide(rows, pattern):
    return rows.assign(**{pattern.format(name): rows.sbp_true + off for name, off in OFF.items()})


OFF = {"good": 2, "poor": 16}


@pytest.mark.parametrize(
    "arrange",
    [
        long,
        lambda rows: long(rows, "Method"),
        lambda rows: long(rows, "algorithm"),
        lambda rows: long(rows).rename(columns={"sbp_true": "y_true", "sbp_pred": "y_pred"}),
        lambda rows: wide(rows, "sbp_pred_{}"),
        lambda rows: wide(rows, "{} SBP estimate (mmHg)"),
        lambda rows: wide(rows, "SBP_{}"),
        lambda rows: wide(rows, "y_pred_{}").rename(columns={"sbp_true": "y_true"}),
    ],
)
def test_models_are_scored_apart_and_never_pooled(rows, arrange):
    audit = audit_predictions(arrange(rows))
    assert (outcome(audit), audit.scores) == ("clean", {})
    assert {name: own.scores["sbp"]["mae"] for name, own in audit.models.items()} == pytest.approx(OFF)
    assert audit.to_dict()["models"]["poor"]["scores"]["sbp"]["mae"] == pytest.approx(16)
    assert all(words in str(audit) for words in ("Model 'good'\nSBP: MAE 2.00", "Model 'poor'\nSBP: MAE 16.00"))


def test_one_model_keeps_the_plain_shape_beside_its_intervals_and_its_name(rows):
    table = rows.assign(model="net", sbp_pred=rows.sbp_true + 2, sbp_pred_lo=rows.sbp_true - 9, sbp_pred_std=4.0)
    audit = audit_predictions(table)
    assert list(audit.to_dict()) == ["leakage", "verdict", "scores", "findings"]
    assert audit.scores["sbp"]["mae"] == pytest.approx(2)


def test_a_plain_prediction_column_keeps_its_scores_beside_named_ones(rows):
    audit = audit_predictions(wide(rows, "sbp_pred_{}").assign(sbp_pred=rows.sbp_true + 5))
    assert (list(audit.models), audit.scores["sbp"]["mae"]) == (["unnamed", "good", "poor"], pytest.approx(5))


def test_only_the_model_that_leaks_is_accused(rows):
    table = long(rows)
    audit = audit_predictions(table.assign(fold=np.where(table.model == "good", table.index % 5, table.fold)))
    assert {name: outcome(own) for name, own in audit.models.items()} == {"good": "leakage", "poor": "clean"}
    assert audit.verdict.startswith("Leakage found for 'good':")


def test_training_rows_that_name_no_model_serve_them_all(rows):
    rows = rows.drop(columns="fold")
    tests = long(rows[rows.subject <= 10]).assign(split="test")
    assert outcome(audit_predictions(pd.concat([rows[rows.subject > 10].assign(split="train"), tests]))) == "clean"
    audit = audit_predictions(pd.concat([rows[rows.subject > 9].assign(split="train"), tests]))
    assert [own.leakage for own in audit.models.values()] == [True, True]


def test_a_method_of_measuring_clears_no_leak(rows):
    cuff = rows.index % 5 < 2
    table = rows.drop(columns="fold").assign(sbp_pred=120, method=np.where(cuff, "cuff", "line"))
    table["split"] = np.where(cuff == (rows.subject % 2 == 0), "test", "train")
    assert "--column model=none" in seen(audit_predictions(table), "subject_overlap")
    assert outcome(audit_predictions(table)) == "not checkable"
    assert audit_predictions(table, columns={"model": None}).leakage


def test_a_model_without_predictions_is_named_and_the_others_go_on(rows):
    table = long(rows)
    audit = audit_predictions(table.assign(sbp_pred=table.sbp_pred.where(table.model == "good")))
    assert list(audit.models) == ["good"]
    assert "Model 'poor' was not audited" in audit.notes[-1]


def test_models_under_an_unknown_header_are_pointed_out(rows):
    assert "--column model=Verfahren" in " ".join(audit_predictions(long(rows, "Verfahren")).notes)


@pytest.mark.parametrize(
    "arrange",
    [
        lambda rows, mean: rows.assign(map_true=mean, map_pred=mean + 3),
        lambda rows, mean: rows.assign(**{"Mean BP (mmHg)": mean, "Predicted mean BP": mean + 3}),
        lambda rows, mean: rows.assign(target="MAP", y_true=mean, y_pred=mean + 3),
    ],
)
def test_mean_pressure_is_named_and_its_overlap_found(rows, arrange):
    audit = audit_predictions(arrange(rows[["subject"]].assign(fold=rows.index % 5), rows.sbp_true - 45))
    assert (list(audit.scores), outcome(audit)) == (["map"], "leakage")
    assert "MAP: MAE 3.00" in str(audit)


@pytest.mark.parametrize(
    ("median", "words"), [(92, "taken for MAP .* could be DBP"), (78, "taken for DBP .* could be MAP")]
)
def test_an_unnamed_pressure_that_could_be_either_says_so(rows, median, words):
    true = rows.sbp_true - rows.sbp_true.median() + median
    audit = audit_predictions(rows[["subject", "fold"]].assign(y_true=true, y_pred=true + 3))
    assert pd.Series(audit.notes).str.contains(words).any()
