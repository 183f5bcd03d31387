import numpy as np
import pytest

from bench.audit.claim import Study, check_claim, expected_overlap
from bench.audit.figures import Figure, Figures


def claim(study=None, **printed):
    return check_claim(
        {"sbp": Figures(**{name: Figure.parse(text) for name, text in printed.items()})}, study or Study()
    )


def finding(claim, check):
    return next(finding for finding in claim.findings if finding.check == check)


def test_figures_computed_from_real_errors_are_never_called_impossible():
    rng = np.random.default_rng(0)
    for _ in range(500):
        true = rng.normal(120, rng.uniform(3, 25), rng.integers(30, 300))
        noise = rng.standard_t(rng.uniform(2, 20), len(true)) * rng.uniform(0.2, 10)
        predicted = 120 + rng.uniform(0, 1.2) * (true - 120) + noise + rng.normal(0, 4)
        error = predicted - true
        figures = {
            "mae": np.abs(error).mean(),
            "rmse": np.sqrt(np.mean(error**2)),
            "me": error.mean(),
            "sd": error.std(ddof=1),
            "r": np.corrcoef(true, predicted)[0, 1],
            "r2": 1 - np.mean(error**2) / true.var(),
            "label_sd": true.std(ddof=1),
        }
        printed = {name: f"{value:.{rng.integers(1, 4)}f}" for name, value in figures.items() if rng.random() < 0.7}
        assert claim(Study(segments=len(true)), **printed).possible, printed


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
    assert not claim(Study("inter", 219, 657), mae="13.06").consistent_with_leakage
    assert not claim(Study("calibrated"), mae="7.0", r="0.9").consistent_with_leakage
    assert claim(Study("inter", 219, 657), mae="4.0").consistent_with_leakage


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
