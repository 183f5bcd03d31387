from bench.report.closing import closing_tables
from bench.report.table import markdown
from tests.report.runs import run, summary, sweep
from tests.report.text import markdown_rows


def rows_of(runs):
    return markdown_rows(markdown(closing_tables(runs)))


def test_the_best_honest_and_the_best_leaky_method_are_each_shown_under_both_regimes():
    header, *rows = rows_of([each for each in sweep() if each.record.regime != "record"])
    assert header[3:5] == ["intra (leaky)", "inter"]
    assert [row[2:5] for row in rows if row[1] == "ppg"] == [
        ["ridge", "12.90/6.45", "13.00/6.50"],
        ["lightgbm", "8.00/4.00", "16.00/8.00"],
    ]


def test_seeds_are_averaged_and_not_chosen_among():
    runs = [run("lucky", "inter", mae, seed=seed) for seed, mae in enumerate((9, 15))]
    runs += [run("steady", "inter", 11, seed=seed) for seed in (0, 1)]
    assert rows_of(runs)[1][2:4] == ["steady", "11.00/5.50"]


def test_a_winner_is_named_with_the_setting_that_tells_it_apart():
    runs = [run("rf", "inter", 20 - leaf, changes={"model.leaf": leaf, "dataset.fs": 50}) for leaf in (1, 5)]
    assert rows_of(runs)[1][2] == "rf model.leaf=5"


def test_a_row_gives_its_verdict_against_the_control_and_points_to_its_warnings():
    doubtful = summary("a", 60, warnings=["A column is a label."], subject_ids="unknown")
    runs = [run("rf", "inter", 8), run("rf", "inter", 30, dataset="x", cohort=doubtful)]
    [table] = closing_tables(runs)
    assert [row[-2:] for row in rows_of(runs)] == [["vs control", "warnings"], ["better", ""], ["worse", "1, 2"]]
    assert table.note.startswith("[1] WARNING: A column is a label.\n[2] WARNING: Subject ids are unknown")
