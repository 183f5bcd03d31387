import numpy as np
import pandas as pd
import pytest

from bench.scoring.comparison import ClusterErrors, holm, paired, paired_errors
from tests.scoring.simulated import cohort


@pytest.fixture
def tables():
    table = cohort(np.random.default_rng(0), subjects=200)
    return table, table.assign(sbp_pred=table.rival).sample(frac=1, random_state=0)


def mae(table):
    return (table.sbp_pred - table.sbp_true).abs().mean()


def test_only_shared_test_segments_are_compared(tables):
    a, b = tables
    result = paired(a[a.fold > 0], b.assign(split=np.where(b.fold < 4, "test", "train")), "sbp")
    a, b = a[a.fold.between(1, 3)], b[b.fold.between(1, 3)]
    assert (result.difference, result.ratio) == pytest.approx((mae(a) - mae(b), mae(a) / mae(b)))
    assert (result.n_segments, result.n_clusters) == (720, 120)


def test_segments_are_matched_with_restarting_ids_or_none(tables):
    a, b = tables
    expected = paired(a, b, "sbp")
    for other in (
        paired(a.assign(segment=a.segment % 6), b.assign(segment=b.segment % 6), "sbp"),
        paired(a, b.drop(columns="segment"), "sbp"),
        paired(pd.concat([a, a]), b, "sbp"),
    ):
        assert vars(other) == pytest.approx(vars(expected))


def test_only_another_draw_of_the_folds_widens_the_interval(tables):
    a, shuffled = tables
    b = shuffled.sort_index()
    same = paired(a, b, "sbp")
    assert vars(paired(a, shuffled.assign(fold=shuffled.fold + 1), "sbp")) == pytest.approx(vars(same))
    redrawn = paired(a, b.assign(fold=pd.factorize(b.subject)[0] // 40), "sbp")
    assert redrawn.difference == pytest.approx(same.difference)
    assert redrawn.difference_hi - redrawn.difference_lo > 1.4 * (same.difference_hi - same.difference_lo)


def test_a_clear_difference_survives_correction_for_a_million_tests(tables):
    assert 0 < paired(*tables, "sbp").p_value < 0.05 / 1e6


def test_a_model_does_not_differ_from_itself_and_strangers_cannot_be_compared(tables):
    a = tables[0]
    same = paired(a, a.assign(sbp_pred=a.sbp_pred + 1e-13), "sbp")
    assert (same.difference, same.p_value) == (0, 1)
    apart = paired(a[a.fold == 0], a[a.fold == 1], "sbp")
    assert apart.n_segments == 0
    assert np.isnan(apart.p_value)


def test_equally_good_models_differ_in_about_five_percent_of_cohorts():
    rng, key, cluster = np.random.default_rng(0), np.arange(150, dtype=np.uint64), np.arange(150) // 5

    def model():
        return ClusterErrors(key, np.abs(rng.normal(0, 10, 30)[cluster] + rng.normal(0, 4, 150)), cluster)

    results = [paired_errors(model(), model()) for _ in range(1000)]
    assert 0.03 < np.mean([result.p_value < 0.05 for result in results]) < 0.07
    assert all((result.p_value < 0.05) == (result.difference_lo * result.difference_hi > 0) for result in results)


def test_holm_steps_down_and_skips_missing_tests():
    adjusted = holm([0.04, np.nan, 0.01, 0.03, 0.9])
    np.testing.assert_allclose(adjusted, [3 * 0.03, np.nan, 4 * 0.01, 3 * 0.03, 0.9])
    assert holm([0.6, 0.7]).tolist() == [1, 1]
    assert len(holm([])) == 0
