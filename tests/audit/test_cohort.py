import json
from dataclasses import asdict

import numpy as np
import pytest

from bench.audit.cohort import audit_cohort
from tests.audit.cohorts import cohort, per_subject


def audit(table, features=(), signatures=None, kept=None):
    return audit_cohort(table, np.ones(len(table), bool) if kept is None else kept, list(features), signatures)


def with_features(table, personal):
    rng = np.random.default_rng(1)
    levels = per_subject(table, rng.normal(size=(table["subject"].nunique(), 8)))
    names = [f"f{i}" for i in range(8)]
    table[names] = personal * levels + rng.normal(size=levels.shape)
    return table, names


def test_personal_features_identify_a_subject_and_noise_does_not():
    personal, noise = (audit(*with_features(cohort(), strength)).recognition for strength in (20, 0))
    assert personal.accuracy > 0.95
    assert noise.chance == pytest.approx(4 / 499)
    assert noise.accuracy < 0.04


def test_copies_do_not_count_as_recognition():
    table, names = with_features(cohort(), 0)
    assert audit(table.loc[table.index.repeat(2)], names).recognition.accuracy < 0.04


def test_the_recognition_sample_is_bounded():
    recognition = audit(*with_features(cohort(700, 8), 1)).recognition
    assert (recognition.subjects, recognition.segments) == (500, 2500)


@pytest.mark.parametrize(("between", "within"), [(15, 5), (0, 5), (10, 10), (10, 0)])
def test_the_variance_share_is_unbiased_even_with_two_segments_each(between, within):
    shares = audit(cohort(3000, 2, between, within)).between_subject_variance
    assert shares["sbp"] == pytest.approx(between**2 / (between**2 + within**2), abs=0.04)


def test_similarity_fades_with_distance_as_planted():
    """Each simulated patient has 20 records in a row, so records d apart share one with probability 1 - d / 20."""
    rng = np.random.default_rng(0)
    table = cohort(2000, 1).assign(position=np.arange(2000.0))
    shapes = np.repeat(rng.normal(size=(100, 32)), 20, axis=0) + rng.normal(0, 0.1, (2000, 32))
    curve = {point.distance: point.share_alike for point in audit(table, signatures=shapes).similarity}
    assert [curve[d] for d in (1, 10, 50)] == pytest.approx([0.95, 0.5, 0.01], abs=0.03)


def test_duplicates_cover_rejected_rows_and_list_other_subjects_first():
    table = cohort()
    table.loc[[1, 499], "waveform"] = [0, 250]
    table.loc[499, "sbp"] = np.nan
    found = audit(table, kept=table["sbp"].notna().to_numpy()).duplicates
    assert (found.groups, found.segments, found.kept_segments, found.groups_across_subjects) == (2, 4, 2, 1)
    assert [group.segments for group in found.examples] == [["s250", "s499"], ["s0", "s1"]]
    assert found.examples[0].sbp_spread is None


@pytest.mark.parametrize(("subjects", "each", "keep"), [(1, 1, True), (1, 9, True), (9, 1, True), (9, 3, False)])
def test_what_cannot_be_measured_is_none(subjects, each, keep):
    table = cohort(subjects, each).assign(empty=np.nan, position=0.0)
    found = audit(table, ["empty"], np.full((len(table), 32), np.nan), np.full(len(table), keep))
    stored = json.loads(json.dumps(asdict(found), allow_nan=False))
    assert stored["recognition"] is None
    assert stored["between_subject_variance"] == {"sbp": None, "dbp": None}
    assert stored["similarity"] == []
