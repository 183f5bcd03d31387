import numpy as np
import pandas as pd
import pytest

from bench.audit.predictions import audit_predictions
from tests.audit.studies import outcome, people, predicted, seen


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def external(rng, trained, tested, header="dataset"):
    sides = [trained.assign(**{header: "MIMIC"}, split="train"), tested.assign(**{header: "own"}, split="test")]
    return predicted(rng, pd.concat(sides))


@pytest.mark.parametrize("header", ["dataset", "source", "site", "cohort"])
def test_ids_that_restart_are_different_people_and_the_audit_says_so(rng, header):
    table = external(rng, people(rng, 80, 5), people(rng, 40, 5), header)
    audit = audit_predictions(table)
    assert outcome(audit) == "clean"
    assert all(words in " ".join(audit.notes) for words in ("restarting", "--column dataset=none"))
    assert outcome(audit_predictions(table, columns={"dataset": None})) == "leakage"


def test_subjects_of_two_tested_datasets_are_counted_apart(rng):
    table = external(rng, people(rng, 50, 5), people(rng, 40, 5)).drop(columns="split")
    assert audit_predictions(table.assign(fold=table.subject % 5)).scores["sbp"]["n_subjects"] == 90


@pytest.mark.parametrize(("each", "decimals"), [(5, 1), (40, 0)])
def test_the_same_id_with_the_same_readings_in_two_datasets_is_a_leak(rng, each, decimals):
    trained, tested = (people(rng, subjects, each, decimals=decimals) for subjects in (80, 40))
    audit = audit_predictions(
        external(rng, trained, pd.concat([tested[tested.subject != 7], trained[trained.subject == 7]]))
    )
    assert (outcome(audit), audit.findings[0].figures["examples"]) == ("leakage", ["7"])


@pytest.mark.parametrize("each", [1, 4, 60])
def test_whole_numbers_that_match_by_luck_accuse_nobody(rng, each):
    for _ in range(5):
        table = external(rng, people(rng, 120, each, decimals=0), people(rng, 100, each, decimals=0))
        assert not audit_predictions(table).leakage


@pytest.mark.parametrize("header", ["site", "dataset"])
@pytest.mark.parametrize(("subjects", "verdict"), [(40, "leakage"), (4, "not checkable")])
def test_a_site_that_varies_within_a_subject_clears_nothing(rng, header, subjects, verdict):
    rows = people(rng, subjects, 6)
    table = external(rng, rows[rows.time < 200], rows[rows.time > 200], header)
    assert outcome(audit_predictions(table)) == verdict


def test_a_site_clears_nothing_where_labels_cannot_tell_people_apart(rng):
    rows = people(rng, 60, 8).assign(sbp_true=lambda rows: rng.normal(120, 15, len(rows)))
    table = external(rng, rows[rows.time < 200], rows[(rows.time > 200) & (rows.subject < 40)], "site")
    assert outcome(audit_predictions(table)) == "not checkable"


def test_an_unread_column_in_which_ids_restart_is_named(rng):
    table = external(rng, people(rng, 80, 5), people(rng, 40, 5), "Klinikum")
    audit = audit_predictions(table)
    assert outcome(audit) == "not checkable"
    assert "--column dataset=Klinikum" in seen(audit, "subject_overlap")
    assert outcome(audit_predictions(table, columns={"dataset": "Klinikum"})) == "clean"
