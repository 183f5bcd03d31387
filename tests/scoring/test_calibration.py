import numpy as np
import pandas as pd

from bench.scoring.calibration import calibrate, calibration_rows


def readings(time, sbp, waveform=None):
    rows = {"subject": "a", "time": time, "sbp": sbp, "dbp": 70}
    return pd.DataFrame(rows | {"waveform": waveform or range(len(time))})


def test_the_earliest_readings_calibrate_whatever_the_row_order():
    first, later = calibration_rows(readings([30, 10, 40, 20], [1, 2, 3, 4]), 2)
    assert list(first) == [False, True, False, True]
    assert list(later) == [True, False, True, False]


def test_windows_of_one_cuff_reading_are_one_reading():
    _, later = calibration_rows(readings([0, 8, 16, 900], [120, 120, 120, 131]), 1)
    assert list(later) == [False, False, False, True]


def test_a_copy_of_the_calibrating_waveform_and_a_row_without_time_are_not_scored():
    _, later = calibration_rows(readings([0, 10, 20, np.nan], [1, 2, 3, 4], waveform=[7, 7, 8, 9]), 1)
    assert list(later) == [False, False, True, False]


def test_predictions_are_shifted_by_each_subjects_error_at_calibration():
    first = np.array([True, False, True, False])
    true, predicted = np.array([140.0, 150, 100, 90]), np.array([120.0, 123, 110, 104])
    corrected, carried = calibrate(pd.Series(list("aabb")), first, true, predicted)
    assert list(corrected) == [140, 143, 100, 94]
    assert list(carried) == [140, 140, 100, 100]
