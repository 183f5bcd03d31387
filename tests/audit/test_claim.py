import numpy as np
import pytest

from bench.audit.claim import Study, check_claim, expected_overlap
from bench.audit.figures import Figure, Figures

BY_SUBJECT = Study("inter", 219, 657)


def claim(study=None, **printed):
    return check_claim(
        {"sbp": Figures(**{name: Figure.parse(text) for name, text in printed.items()})}, study or Study()
    )


def finding(claim, check):
    return next(finding for finding in claim.findings if finding.check == check)


@pytest.mark.parametrize(
    "printed",
    [
        {"mae": "5.2", "rmse": "5.0"},
        {"mae": "3.0", "me": "-3.5"},
        {"rmse": "9.0", "me": "0.1", "sd": "6.0"},
        {"rmse": "5.0", "sd": "7.0"},
        {"r": "0.60", "r2": "0.80"},
        {"rmse": "4.0", "r": "0.70", "label_sd": "20"},
    ],
)
def test_figures_that_contradict_each_other_are_impossible(printed):
    assert not claim(**printed).possible


def test_rounding_is_allowed_for():
    assert claim(mae="5.2", rmse="5").possible


def test_an_sd_of_absolute_errors_is_recognised():
    assert "absolute errors" in finding(claim(mae="4.0", sd="3.0", rmse="5.0", me="0.0"), "arithmetic").seen


def test_a_small_error_with_a_low_r2_implies_a_narrow_cohort():
    result = claim(mae="3.07", rmse="4.28", r2="0.52")  # Nour et al. 2023
    spread = finding(result, "label_spread")
    assert (spread.status, spread.figures["label_sd"]) == ("warning", pytest.approx(4.28 / np.sqrt(0.48)))


def test_a_small_error_that_barely_beats_the_mean_is_put_down_to_the_cohort():
    result = claim(mae="3.07", rmse="4.28", r2="0.10")
    assert "narrow cohort is enough" in finding(result, "published_results").seen
    assert not result.consistent_with_leakage


def test_published_honest_figures_raise_no_suspicion_and_far_better_ones_do():
    assert claim(BY_SUBJECT, mae="13.06").verdict.startswith("Nothing given here points to leakage")
    assert claim(BY_SUBJECT, mae="4.0", label_sd="20.4").consistent_with_leakage


@pytest.mark.parametrize(
    "printed",
    [
        {"mae": "30", "r": "-0.9"},
        {"mae": "3", "r": "-0.9"},
        {"mae": "3", "r": "-0.9", "r2": "0.81"},
        {"r": "-0.95"},
        {"mae": "30", "r": "0.95"},
        {"mae": "14", "label_sd": "45"},
        {"me": "-25", "r": "0.95"},
        {"mae": "3", "rmse": "30", "r": "0.95"},
    ],
)
@pytest.mark.parametrize("split", ["unknown", "inter", "external", "calibrated"])
def test_a_large_error_or_a_negative_r_is_no_sign_of_leakage(split, printed):
    assert claim(Study(split, 500), **printed).verdict.startswith("Nothing given here points to leakage")


def test_a_negative_r_explains_none_of_the_labels():
    assert not claim(rmse="5.0", r="-0.97", label_sd="20").possible
    assert claim(rmse="5.0", r="0.97", label_sd="20").possible


def test_a_calibrated_device_is_not_accused_and_is_asked_for_its_control():
    result = claim(Study("calibrated", 500, 5000), mae="2.1", r="0.99", label_sd="20")
    assert result.verdict.startswith("Nothing given here points to leakage")
    assert "Carrying the calibration reading forward" in finding(result, "published_results").seen


@pytest.mark.parametrize(
    ("study", "printed", "causes", "options"),
    [
        (Study(), {}, ["narrow cohort", "calibration", "luck"], ["--label-sd", "--split", "--subjects"]),
        (BY_SUBJECT, {}, ["narrow cohort"], ["--label-sd"]),
        (Study("unknown", 500), {"r": "0.97"}, ["calibration"], ["--split"]),
        (Study("inter"), {"r": "0.97"}, ["luck"], ["--subjects"]),
        (Study("inter", 20), {"r": "0.97"}, ["luck"], ["--folds"]),
        (Study("inter", 20, test_share=0.2), {"r": "0.97"}, ["luck"], []),
    ],
)
def test_a_small_error_with_several_explanations_gets_them_all_and_no_verdict(study, printed, causes, options):
    result = claim(study, mae="3.0", **printed)
    assert not result.consistent_with_leakage
    assert all(words in result.verdict for words in ["No verdict", "leakage", *causes, *options])
    assert (len(result.explanations), len(result.give)) == (1 + len(causes), len(options))


def test_cross_validation_tests_everyone_and_so_leaves_less_to_luck():
    study = Study("inter", 20, test_share=0.2, cross_validated=True)
    assert claim(study, mae="3.0", r="0.97").consistent_with_leakage


@pytest.mark.parametrize(
    ("study", "verdict"),
    [
        (Study("intra", 100, 300), "The claim is consistent with leakage"),
        (Study("intra", 100, records=300), "The claim is consistent with leakage"),
        (Study("record", 100, 900, 300), "The claim is consistent with leakage"),
        (Study("intra", 100, 100), "Nothing given"),
        (Study("record", 100, 900, 100), "Nothing given"),
        (Study("record", 100, 100), "Nothing given"),
        (Study("unknown", 100, 300), "Nothing given"),
        (Study("intra", 100), "No verdict"),
        (Study("intra", 100, records=100), "No verdict"),
    ],
)
def test_shuffling_leaks_only_where_people_have_several_readings(study, verdict):
    assert claim(study, mae="13").verdict.startswith(verdict)


@pytest.mark.parametrize(
    ("printed", "readings"),
    [
        ({}, ["signed", "absolute"]),
        ({"rmse": "5.0", "me": "0.1"}, ["absolute"]),  # 2.9² + 4.1² = 5.0²
        ({"sd": "5.0", "me": "0.1"}, ["absolute"]),
        ({"rmse": "4.1"}, ["signed"]),
        ({"rmse": "9.0"}, []),
        ({"mae": "6.0", "me": "0.1"}, ["absolute"]),  # unbiased errors have an SD above their MAE
    ],
)
def test_the_sd_after_an_mae_is_worked_out_from_the_other_figures(printed, readings):
    result = claim(**{"mae": "2.9", "after_mae": "4.1"} | printed)
    assert finding(result, "mae_plus_minus").figures["readings"] == readings
    assert result.possible


def test_means_over_folds_need_not_obey_the_identities_of_pooled_errors():
    printed = {"rmse": "14.0", "me": "0.2", "sd": "5.0"}  # leaving one subject out: each fold has its own bias
    assert not claim(Study("inter", 30), **printed).possible
    assert claim(Study("inter", 30, test_share=1 / 30, cross_validated=True), **printed).possible


@pytest.mark.parametrize(
    ("segments", "subjects", "share"), [(222, 126, 0.15), (657, 219, 0.2), (40, 10, 0.5), (50, 50, 0.2)]
)
def test_the_expected_overlap_matches_shuffling(segments, subjects, share):
    rng, tested = np.random.default_rng(0), round(segments * share)
    shuffles = (rng.permutation(np.arange(segments) % subjects) for _ in range(1500))
    observed = np.mean([np.isin(order[:tested], order[tested:]).mean() for order in shuffles])
    assert expected_overlap(segments, subjects, share) == pytest.approx(observed, abs=0.01)


def test_more_subjects_than_segments_is_impossible():
    assert not claim(Study("inter", subjects=100, segments=50), mae="13").possible


def test_a_small_error_under_a_shuffled_split_is_consistent_with_leakage_unless_nobody_can_be_shared():
    assert claim(Study("intra"), mae="2.9").consistent_with_leakage
    assert not claim(Study("intra", 100, 100), mae="2.9").consistent_with_leakage
