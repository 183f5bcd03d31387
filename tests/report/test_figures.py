import re

import matplotlib.style
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from bench.report import charts
from bench.report.breakdown import breakdown
from bench.report.figures import run_figures
from bench.report.stability import fold_importance, rank_agreement
from tests.report.runs import HOSTILE, explanation_tables, run
from tests.report.text import svg_texts


def figures(example, **tables):
    return run_figures(example.record, {"predictions": example.table("predictions"), **tables})


def drawn(chart):
    axes = Figure().subplots()
    chart.draw(axes)
    return axes


def test_a_run_gets_a_plot_for_each_table_that_it_has():
    example = run("rf", "inter", 13)
    assert set(figures(example)) == {"scatter.svg", "bland_altman.svg"}
    explained = figures(example, **explanation_tables(["age", "crest_time"]))
    assert set(explained) - set(figures(example)) == {
        "shap_beeswarm.svg",
        "importance_by_signal.svg",
        "selection_curve.svg",
    }
    texts = svg_texts(explained["importance_by_signal.svg"])
    assert any(text.endswith("rank correlation of 1.00 / 1.00.") for text in texts)
    assert texts[:4] == ["Demographics", "PPG", "67%", "33%"]


def test_a_target_without_importance_has_no_plot_and_no_stability():
    importance = explanation_tables(["age", "crest_time"])["importance"].query("target == 'sbp'")
    texts = svg_texts(figures(run("rf", "inter", 13), importance=importance)["importance_by_signal.svg"])
    assert any(text.endswith("1.00 / –.") for text in texts)
    assert not [text for text in texts if text.startswith("Diastolic")]


@pytest.mark.parametrize(
    ("dataset", "regime", "peek", "marks"),
    [
        ("ward", "inter", False, {"HONEST"}),
        ("ward", "inter", True, {"LEAKY"}),
        ("ward", "calibrated", False, {"CALIBRATED"}),
        ("sim_a", "intra", False, {"LEAKY", "SIMULATED"}),
    ],
)
def test_every_plot_says_what_kind_of_run_it_is_from(dataset, regime, peek, marks):
    for svg in figures(run("rf", regime, 9, dataset=dataset, peek=peek), **explanation_tables(["age"])).values():
        assert set(re.findall("HONEST|LEAKY|CALIBRATED|SIMULATED", " ".join(svg_texts(svg)))) == marks


def test_names_stay_text_and_control_characters_cannot_break_the_file():
    names = ["<b>&amp;</b>", "</text>", "nul\x00", "$a$ 血圧"]
    files = figures(run(HOSTILE[0], "inter", 9), **explanation_tables(names))
    texts = svg_texts(files["shap_beeswarm.svg"])
    assert any(HOSTILE[0] in text for text in texts)
    assert {"<b>&amp;</b>", "</text>", "nul ", "$a$ 血圧"} <= set(texts)


def test_bland_altman_lines_are_the_bias_and_196_sd_around_it():
    readings = charts.Readings(np.array([100.0, 120, 140]), np.array([92.0, 122, 152]))  # errors -8, 2, 12: SD 10
    axes = drawn(charts.bland_altman("", "", "honest", readings))
    assert [text.get_text() for text in axes.texts[-3:]] == ["+1.96 SD +21.6", "mean +2.0", "−1.96 SD −17.6"]
    assert [line.get_ydata()[0] for line in axes.lines[-3:]] == pytest.approx([21.6, 2, -17.6])


def test_each_number_on_an_axis_stands_at_its_value_and_its_grid_line():
    readings = charts.Readings(np.array([100.0, 120, 140]), np.array([92.0, 122, 152]))
    axes = drawn(charts.bland_altman("", "", "honest", readings))
    numbers = [text for text in axes.texts if re.fullmatch(r"−?\d+", text.get_text())]
    across = {text.get_text(): text.get_position()[0] for text in numbers if text.get_ha() == "center"}
    up = {text.get_text(): text.get_position()[1] for text in numbers if text.get_ha() == "right"}
    assert across == {"100": 100, "110": 110, "120": 120, "130": 130, "140": 140}
    assert up == {"−10": -10, "0": 0, "10": 10, "20": 20}
    grid = axes.lines[0]
    assert set(grid.get_xdata()) >= set(across.values())
    assert set(grid.get_ydata()) >= set(up.values())


def test_a_large_cloud_stays_small_and_keeps_its_one_outlier():
    true = np.random.default_rng(0).uniform(80, 180, 200_000)
    chart = charts.scatter("", "", "honest", charts.Readings(np.r_[true, 80], np.r_[true, 180]))
    assert len(chart.__html__()) < 50_000
    [points] = [line.get_xydata() for line in drawn(chart).lines if line.get_marker() == "o"]
    assert len(points) < 5000
    assert points[points[:, 0] != points[:, 1]].tolist() == [[80, 180]]


def test_a_notebooks_own_style_does_not_reach_a_chart():
    chart = charts.ladder("", "", [charts.Bar("a", "leaky", 9, 8, 10)])
    plain = chart.render("svg")
    with matplotlib.style.context("dark_background"):
        assert chart.render("svg") == plain


@pytest.mark.parametrize("predicted", [[120.0], [120.0, 120.0], [np.nan, np.inf], [1e12, 120.0]], ids=str)
def test_degenerate_predictions_still_draw(predicted):
    readings = charts.Readings.of(pd.DataFrame({"sbp_true": 120.0, "sbp_pred": predicted}), "sbp")
    for draw in (charts.scatter, charts.bland_altman):
        texts = svg_texts(draw("", "", "leaky", readings).__html__())
        assert len(texts) > 6
        assert not re.search(r"\b(nan|inf)\b", " ".join(filter(None, texts)))


def test_error_by_group_counts_every_row_once_per_grouping():
    predictions = pd.DataFrame(
        {
            "subject": ["a", "a", "b", "c"],
            "sbp_true": [99.0, 100, 160, 170],
            "sbp_pred": [109.0, 104, 150, 140],
            "sbp_baseline": 130.0,
            "sex": [0, 0, 1, np.nan],
            "age": np.nan,
        }
    )
    table = breakdown("ward", "sbp", [(run("rf", "inter", 9).record, predictions)])
    assert {row[0].text: [cell.value for cell in row[1:]] for row in table.cells} == {
        "SBP under 100": [1, 10, 10, 31],
        "SBP 100 to 119": [1, 4, 4, 30],
        "SBP 160 and over": [2, -20, 20, 35],
        "Female": [1, 7, 7, 30.5],
        "Male": [1, -10, 10, 30],
        "Sex unknown": [1, -30, 30, 40],
    }
    assert "no age" in table.note


def test_stability_is_spearmans_correlation_and_an_unselected_feature_counts_as_zero():
    rows = [(0, "a", 4), (0, "b", 3), (0, "c", 2), (1, "a", 9), (1, "c", 5)]
    importance = pd.DataFrame(rows, columns=["fold", "feature", "mean_abs_shap"]).assign(target="sbp")
    folds = fold_importance(importance, "sbp")
    assert folds.mean(axis=1).to_dict() == {"a": 6.5, "c": 3.5, "b": 1.5}
    assert rank_agreement(folds) == pytest.approx(1 - 6 * 2 / (3 * (3**2 - 1)))
