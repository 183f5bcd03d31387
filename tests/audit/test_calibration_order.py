import numpy as np
import pandas as pd
import pytest

from bench.audit.predictions import audit_predictions
from tests.audit.studies import outcome, people, predicted, seen


def calibrated(places):
    """Ten readings a minute apart. Subjects 1 to 30 are tested, and calibrated at these places among theirs."""
    rng = np.random.default_rng(0)
    rows = predicted(rng, people(rng, 60, 10))
    split = np.where((rows.time // 60).isin(places), "calibration", "test")
    return rows.assign(split=np.where(rows.subject <= 30, split, "train"))


def test_rows_before_the_first_calibration_prove_that_later_readings_were_used():
    audit = audit_predictions(calibrated([2, 3, 7]).sample(frac=1, random_state=0))
    assert "later readings were used" in audit.verdict
    assert (audit.findings[0].check, audit.findings[0].figures["rows"]) == ("calibration_order", 2 * 30)


@pytest.mark.parametrize("places", [[0], [0, 1], [0, 3, 6, 9]])
def test_calibrating_first_or_periodically_is_clean(places):
    audit = audit_predictions(calibrated(places))
    assert outcome(audit) == "clean"
    assert ("is assumed" in seen(audit, "calibration_order")) == (len(places) > 2)


def test_without_times_the_order_is_not_checkable_until_they_are_named():
    table = calibrated([5]).rename(columns={"time": "Zeitpunkt"})
    audit = audit_predictions(table)
    assert outcome(audit) == "not checkable"
    assert "--column time=HEADER" in seen(audit, "calibration_order")
    assert audit_predictions(table, columns={"time": "Zeitpunkt"}).leakage


def clock(table):
    return pd.Timestamp("2024-01-31 23:55") + pd.to_timedelta(table.time, unit="s")


@pytest.mark.parametrize(
    "retime",
    [
        lambda table: table.assign(time=clock(table).dt.strftime("%H:%M")),
        lambda table: table.assign(time=(table.time + 120) % 300),
        lambda table: table.assign(
            time=np.where(table.time < 300, table.time + 90, table.time - 300), record=table.time // 300
        ),
        lambda table: table.assign(time=0),
    ],
    ids=["past midnight", "times restart", "times restart in each record", "one time"],
)
def test_times_that_do_not_give_the_order_accuse_nobody(retime):
    assert not audit_predictions(retime(calibrated([0]))).leakage


@pytest.mark.parametrize(("place", "verdict"), [(0, "clean"), (7, "leakage")])
def test_a_date_beside_the_clock_time_gives_the_order(place, verdict):
    table = calibrated([place])
    table = table.assign(date=clock(table).dt.strftime("%Y-%m-%d"), time=clock(table).dt.strftime("%H:%M"))
    assert outcome(audit_predictions(table)) == verdict


def test_a_copy_of_the_calibration_value_shows_no_skill():
    table = calibrated([0])
    carried = table.groupby("subject").sbp_true.transform("first")
    audit = audit_predictions(table.assign(sbp_pred=carried + np.random.default_rng(1).normal(0, 2, len(table))))
    statuses = {finding.check: finding.status for finding in audit.findings}
    assert statuses["skill_against_mean"] == "warning"
    assert f"{(carried - table.sbp_true)[table.split == 'test'].abs().mean():.2f}" in seen(audit, "skill_against_mean")


def flagged(places, header, yes=1, no=0):
    table = calibrated(places)
    marked = table.split == "calibration"
    return table.assign(split=table.split.mask(marked, "test"), **{header: np.where(marked, yes, no)})


@pytest.mark.parametrize(
    "marks", [("is_calibration",), ("is_cal", True, False), ("calibration", "yes", ""), ("role", "calibration", "use")]
)
def test_a_column_of_its_own_may_mark_the_calibration_rows(marks):
    audit = audit_predictions(flagged([0], *marks))
    assert (outcome(audit), audit.scores["sbp"]["n_segments"]) == ("clean", 30 * 9)
    late = flagged([9], *marks)
    assert audit_predictions(late).leakage
    assert audit_predictions(late.query("split == 'test'").drop(columns="split")).leakage
    assert not audit_predictions(late, columns={"calibration": None}).leakage


def test_a_column_that_says_which_predictions_were_calibrated_marks_no_rows():
    variants = pd.concat(calibrated([]).assign(is_cal=used) for used in (0, 1))
    assert "calibration" not in {finding.check for finding in audit_predictions(variants).findings}
    applied = flagged(range(2, 10), "calibration")
    audit = audit_predictions(applied)
    assert not audit.leakage
    assert "--column calibration=calibration" in " ".join(audit.notes)
    assert audit_predictions(applied, columns={"calibration": "calibration"}).leakage
