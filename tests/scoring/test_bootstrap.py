import numpy as np
import pytest
from scipy import stats

from bench.scoring.bootstrap import Bootstrap
from bench.scoring.comparison import paired
from bench.scoring.metrics import score
from tests.scoring.simulated import TRUE_BASELINE_MAE, TRUE_MAE, TRUE_RIVAL_MAE, cohort


@pytest.mark.parametrize("clusters", [8, 100, 5000])
def test_with_equal_clusters_the_interval_is_students(clusters):
    values = np.random.default_rng(0).normal(1, 2, clusters)
    ours, theirs = Bootstrap(np.ones(clusters), 0).mean(values), stats.ttest_1samp(values, 0).confidence_interval()
    assert ours.hi - ours.lo == pytest.approx(theirs.high - theirs.low, rel=0.1)


@pytest.mark.parametrize(
    ("subjects", "uneven"),
    [
        (40, True),
        *(pytest.param(*case, marks=pytest.mark.slow) for case in ((12, False), (12, True), (200, False))),
    ],
)
def test_intervals_cover_the_known_answer_in_90_to_99_percent_of_cohorts(subjects, uneven):
    rng, covered = np.random.default_rng(0), []
    for _ in range(300):
        table = cohort(rng, subjects, uneven=uneven).assign(sbp_baseline=120.0)
        row, pair = score(table).iloc[0], paired(table, table.assign(sbp_pred=table.rival), "sbp")
        covered.append(
            [
                row.mae_lo < TRUE_MAE < row.mae_hi,
                row.mase_lo < TRUE_MAE / TRUE_BASELINE_MAE < row.mase_hi,
                pair.difference_lo < TRUE_MAE - TRUE_RIVAL_MAE < pair.difference_hi,
                pair.ratio_lo < TRUE_MAE / TRUE_RIVAL_MAE < pair.ratio_hi,
            ]
        )
    coverage = np.mean(covered, axis=0)
    assert ((coverage >= 0.9) & (coverage <= 0.99)).all(), coverage
