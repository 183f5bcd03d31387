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


def said(capsys, *options):
    assert main(["claim", *options, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    "printed",
    [
        "2.9±4.1/1.7±2.5",
        "2.9+-4.1/1.7+-2.5",
        "2.9+/-4.1/1.7+/-2.5",
        "2.9 ± 4.1 / 1.7 +/- 2.5",
        "2,9±4,1/1,7±2,5",
        "2.9/1.7 ± 4.1/2.5 mmHg",
    ],
)
def test_a_figure_may_come_with_its_sd_quoted_or_not(capsys, printed):
    for words in ([printed], printed.split()):
        seen = [finding["seen"] for finding in said(capsys, "--mae", *words)["findings"]]
        assert any(text.startswith("The ±4.1 after MAE 2.9") for text in seen)
        assert any(text.startswith("The ±2.5 after MAE 1.7") for text in seen)
        assert said(capsys, "--me", *words) == said(capsys, "--me", "2.9/1.7", "--sd", "4.1/2.5")


def test_a_negative_mean_error_may_come_with_its_sd(capsys):
    assert said(capsys, "--me", "-0.5±8/-1±6") == said(capsys, "--me", "-0.5/-1", "--sd", "8/6")


def test_json_lists_what_is_open(capsys):
    result = said(capsys, "--mae", "3", "--r", "0.97", "--subjects", "40", "--folds", "5")
    assert (result["explanations"], result["give"]) == (["leakage", "calibration to each person"], ["--split"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "no figure"),
        ("--mae 3/2 --rmse 5", "mix single values and pairs"),
        ("--mae three", "'three'"),
        ("--mae nan", "'nan'"),
        ("--mae -3", "negative"),
        ("--mae 3±-4", "negative"),
        ("--mae 3±", "usable figure"),
        ("--mae 3 4", "'3 4'"),
        ("--mae 3±4±5", "usable figure"),
        ("--label-sd 120±20", "--label-sd takes no ±"),
        ("--me 1±8 --sd 7", "they differ"),
        ("--r 95", "0.95"),
        ("--mae 3 --test-share 15", "between 0 and 1"),
    ],
)
def test_unusable_figures_exit_2_with_their_cause(capsys, options, message):
    assert main(["claim", *options.split()]) == 2
    assert message in capsys.readouterr().err
