import json

import pytest

from bench.cli import main

CHOWDHURY_2020 = "claim --mae 3.02/1.74 --rmse 6.74/3.59 --r 0.95/0.96 --subjects 126 --segments 222 --split random"


def test_a_shuffled_split_is_consistent_with_leakage_and_no_more(capsys):
    assert main(CHOWDHURY_2020.split()) == 0
    printed = capsys.readouterr().out
    assert printed.startswith("The claim is consistent with leakage. Summary figures cannot prove it.")
    assert "13.06/8.04" in printed
    assert "Moulaeifard" in printed


def test_json_holds_both_targets_and_the_sources(capsys):
    main([*CHOWDHURY_2020.split(), "--me", "-0.5/-0.2", "--folds", "10", "--json"])
    result = json.loads(capsys.readouterr().out)
    assert result["possible"]
    assert {finding["target"] for finding in result["findings"]} == {"", "sbp", "dbp"}
    assert all(published["source"] for published in result["published"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "no figure"),
        ("--mae 3/2 --rmse 5", "mix single values and pairs"),
        ("--mae three", "'three'"),
        ("--mae nan", "'nan'"),
        ("--mae -3", "negative"),
        ("--r 95", "0.95"),
        ("--mae 3 --test-share 15", "between 0 and 1"),
    ],
)
def test_unusable_figures_exit_2_with_their_cause(capsys, options, message):
    assert main(["claim", *options.split()]) == 2
    assert message in capsys.readouterr().err
