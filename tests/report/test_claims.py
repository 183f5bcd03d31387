import dataclasses

import pytest

from bench.errors import InputError
from bench.report.claims import PublishedClaim, claims_table, load_claims, reproductions
from bench.report.grouping import cohorts
from tests.report.runs import run, summary

CLAIM = PublishedClaim("paper", "Table 1", "A forest", "mae", 8.0, 4.0, [], {"regime": "intra"}, {"regime": "inter"})


def rows(runs, claim=CLAIM):
    table = claims_table(reproductions([claim], cohorts(runs)))
    return [dict(zip(table.columns, row, strict=True)) for row in table.cells]


@pytest.mark.parametrize(
    ("dataset", "mae", "verdict"),
    [
        ("ward", 8.7, "Reached here, under a leaky split"),
        ("ward", 8.9, "Does not reproduce here"),
        ("sim_a", 8.0, "Simulated data cannot test it"),
    ],
)
def test_a_claim_is_judged_by_our_run_under_its_own_protocol(dataset, mae, verdict):
    (row,) = rows([run("rf", "intra", mae, dataset=dataset), run("rf", "inter", 14, dataset=dataset)])
    assert row["Verdict"].text == verdict
    assert (row["Claimed"].text, row["Ours, new people"].text) == ("8.00 / 4.00", "14.00 / 7.00")


def test_one_target_that_misses_is_enough_to_fail():
    (row,) = rows([run("rf", "intra", 8)], dataclasses.replace(CLAIM, dbp=2.0))
    assert str(row["Verdict"]) == "Does not reproduce here (1.00 / 2.00 times the claim)"


def test_seeds_are_averaged_and_both_columns_come_from_one_method():
    runs = [run("rf", "intra", 8), run("rf", "intra", 10, seed=1), run("rf", "inter", 15)]
    (row,) = rows([*runs, run("svr", "intra", 12), run("svr", "inter", 13)])
    assert str(row["Ours, their protocol"]) == "9.00 / 4.50 (leaky, intra, mean of 2 seeds)"
    assert row["Ours, new people"].text == "15.00 / 7.50"


def test_a_leaky_run_never_fills_the_honest_column():
    claim = dataclasses.replace(CLAIM, honest={"model": "rf"})
    (row,) = rows([run("rf", "intra", 8), run("rf", "inter", 9, peek=True)], claim)
    assert row["Ours, new people"].text == "not run"


def test_there_is_a_row_for_each_cohort_that_has_the_runs():
    runs = [run("rf", "inter", 9, cohort=summary(name, 20)) for name in "ab"] + [run("rf", "record", 9, dataset="c")]
    assert [row["Our data"].text for row in rows(runs)] == ["ward (cohort a)", "ward (cohort b)"]


def test_a_claimed_sd_is_set_beside_the_sd_of_guessing():
    honest = run("rf", "inter", 9)
    (row,) = rows([honest], dataclasses.replace(CLAIM, metric="sd"))
    assert row["Guessing"].value == pytest.approx(honest.table("predictions")["sbp_true"].std())


@pytest.mark.parametrize(
    ("change", "cause"), [({"theirs": {"modle": "rf"}}, "modle"), ({"metric": "r"}, "mae or sd"), ({"x": 1}, "'x'")]
)
def test_a_malformed_claim_is_named(change, cause, tmp_path):
    (tmp_path / "claims.yaml").write_text(str([vars(CLAIM) | change]))
    with pytest.raises(InputError, match=rf"claims\.yaml.*{cause}"):
        load_claims(tmp_path / "claims.yaml")
