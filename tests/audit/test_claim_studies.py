"""`bpbench claim` on the figures of simulated studies, whose design is known. With -s it prints the rates."""

from collections import Counter

import numpy as np
import pytest

from bench.audit.claim import Study, check_claim
from bench.audit.claim_text import read_figures

pytestmark = pytest.mark.slow

STUDIES = 1000


def pressures(rng, subjects, each):
    """Subjects by rows. Cohorts run from narrow to wide, and are skewed as real ones are."""
    spread = rng.uniform(5, 24)
    own = 120 + spread * (rng.gamma(9, size=(subjects, 1)) - 9) / 3
    return own + rng.normal(0, spread * rng.uniform(0.1, 0.4), (subjects, each)), spread


def honest(rng, true, spread):
    """A model that explains up to 64% of the variance, with errors that a person's segments mostly share."""
    r = rng.uniform(0, 0.8)
    noise = 0.95 * rng.normal(size=(len(true), 1)) + 0.3 * rng.normal(size=true.shape)
    return 120 + r**2 * (true - 120) + r * np.sqrt(1 - r**2) * spread * noise + rng.normal(0, 1)


def calibrated(rng, true, spread):
    """An earlier reading of the same person, carried forward."""
    return (
        true.mean(axis=1, keepdims=True) + rng.normal(0, 0.15 * spread, (len(true), 1)) + rng.normal(0, 1, true.shape)
    )


def leaky(rng, true, spread):
    """A model that has seen the labels."""
    return true + rng.standard_t(5, true.shape) * spread * rng.uniform(0.1, 0.25)


def figures_of(true, predicted):
    error = predicted - true
    return {
        "mae": np.abs(error).mean(),
        "rmse": np.sqrt(np.mean(error**2)),
        "me": error.mean(),
        "sd": error.std(ddof=1),
        "r": np.corrcoef(true, predicted)[0, 1],
        "r2": 1 - np.mean(error**2) / true.var(),
        "sd_of_absolute": np.abs(error).std(ddof=1),
    }


def paper(rng, model, split, subjects, complete=False):
    """What the authors would print: a hold-out, pooled folds or means over folds, and only some of the figures."""
    each = 1 if split == "intra" else int(rng.choice([3, 10, 40]))
    true, spread = pressures(rng, subjects, each)
    predicted = model(rng, true, spread)
    folds = np.array_split(np.arange(subjects), 5)
    design = rng.choice(["hold-out", "pooled", "averaged"]) if len(folds[-1]) * each >= 3 else "pooled"
    tests = {"hold-out": folds[:1], "pooled": [np.arange(subjects)], "averaged": folds}[design]
    scored = [figures_of(true[test].ravel(), predicted[test].ravel()) for test in tests]
    figures = {name: np.mean([fold[name] for fold in scored]) for name in scored[0]}
    figures["label_sd"] = true.std(ddof=1)  # of the whole cohort, as in a paper's first table
    printed = {name: f"{value:.{2 if name in ('r', 'r2') else rng.integers(1, 3)}f}" for name, value in figures.items()}
    printed["mae"] += rng.choice(["", f"±{printed['sd']}", f"±{printed.pop('sd_of_absolute')}"])
    if not complete:
        printed = {name: text for name, text in printed.items() if name == "mae" or rng.random() < 0.6}
    study = Study(split, subjects, subjects * each, test_share=0.2, cross_validated=design != "hold-out")
    return check_claim(read_figures(printed, "sbp"), study)


def rates(model, split, subjects, **options):
    rng, counts = np.random.default_rng(subjects), Counter()
    for _ in range(STUDIES):
        claim = paper(rng, model, split, subjects, **options)
        counts.update(
            accused=claim.consistent_with_leakage, impossible=not claim.possible, open="No verdict" in claim.verdict
        )
    print(model.__name__, split, subjects, {name: int(count) for name, count in counts.items()})
    return {name: count / STUDIES for name, count in counts.items()}


def test_figures_of_biased_and_heavy_tailed_errors_are_never_called_impossible():
    rng = np.random.default_rng(0)
    for _ in range(500):
        true = rng.normal(120, rng.uniform(3, 25), rng.integers(30, 300))
        noise = rng.standard_t(rng.uniform(2, 20), len(true)) * rng.uniform(0.2, 10)
        predicted = 120 + rng.uniform(-1, 1.2) * (true - 120) + noise + rng.normal(0, 4)
        figures = figures_of(true, predicted) | {"label_sd": true.std(ddof=1)}
        figures["after_mae"] = figures.pop("sd_of_absolute")
        printed = {name: f"{value:.{rng.integers(1, 4)}f}" for name, value in figures.items() if rng.random() < 0.7}
        assert check_claim(read_figures(printed, "sbp"), Study(segments=len(true))).possible, printed


@pytest.mark.parametrize("subjects", [10, 25, 100, 500])
@pytest.mark.parametrize("split", ["inter", "intra"])  # with one segment a subject, shuffling is honest
def test_honest_studies_are_hardly_ever_accused_or_called_impossible(split, subjects):
    found = rates(honest, split, subjects)
    assert found["accused"] <= 0.01
    assert found["impossible"] <= 0.002


@pytest.mark.parametrize("subjects", [10, 100])
@pytest.mark.parametrize("split", ["calibrated", "unknown"])
def test_calibrated_studies_are_never_accused_even_if_the_split_is_not_stated(split, subjects):
    found = rates(calibrated, split, subjects)
    assert found["accused"] == 0
    assert found["impossible"] <= 0.002


@pytest.mark.parametrize(("subjects", "least"), [(10, 0.1), (25, 0.4), (100, 0.9), (500, 0.99)])
def test_a_leak_behind_a_split_by_subject_is_found_given_enough_subjects(subjects, least):
    assert rates(leaky, "inter", subjects, complete=True)["accused"] >= least
