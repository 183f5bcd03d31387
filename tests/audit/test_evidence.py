import numpy as np
import pandas as pd
import pytest

from bench.audit.evidence import fold_evidence

TABLE = pd.DataFrame(
    {
        "subject": list("aaabbc"),
        "record": ["a1", "a1", "a2", "b1", "b1", "c1"],
        "waveform": [0, 1, 2, 3, 4, 0],
        "sbp": [100.0, 110, 120, 150, 160, 140],
        "dbp": [60.0, 60, 60, 80, 80, 76],
    }
)


def test_overlaps_and_memory_match_a_worked_example():
    evidence = fold_evidence(TABLE, [(np.array([0, 1, 3]), np.array([2, 4, 5]))])
    assert evidence == pytest.approx(
        {
            "subject_overlap": 2 / 3,
            "record_overlap": 1 / 3,
            "waveform_overlap": 1 / 3,
            "sbp_memory_mae": (15 + 10 + 20) / 3,
            "dbp_memory_mae": (76 - 200 / 3) / 3,
        }
    )


def test_splits_are_weighted_by_their_test_rows():
    splits = [(np.array([1, 2, 3]), np.array([0])), (np.array([5]), np.array([1, 2, 3]))]
    assert fold_evidence(TABLE, splits)["subject_overlap"] == 1 / 4
