"""Labels and quality control for a batch: one verdict per segment, whatever the feature group."""

import numpy as np
import pandas as pd

from bench.features.analysis import Analysis
from bench.signals import filters, quality
from bench.signals.arterial import arterial_beats
from bench.signals.beats import BeatTable
from bench.types import Array


def screen(analysis: Analysis) -> pd.DataFrame:
    """A row per segment.

    `sbp` and `dbp` (mmHg) are the given labels, else the mean arterial peak and foot, else NaN. `rejected` is "" or
    the reason. `ppg_rate` and `ecg_rate` are in bpm, as is `rate_jump`: the fastest beat's rate less the mean (from
    the ECG where there is one). `skewness` is the PPG's quality index. An absent channel rejects nothing.
    """
    sbp, dbp, arterial_fault = _labels(analysis)
    ecg_fault = np.where(analysis.has_ecg, analysis.ecg_fault, "")
    rejected = analysis.ppg_fault
    for fault in (ecg_fault, arterial_fault):
        rejected = np.where(rejected == "", fault, rejected)

    ppg_rate, rate_jump = _rates(analysis.beats, analysis.beats.interval)
    ecg_rate = np.full(analysis.rows, np.nan)
    if analysis.has_ecg.any():
        ecg_rate, ecg_jump = _rates(analysis.ecg_beats, analysis.ecg_beats.interval)
        rate_jump = np.where(np.isnan(ecg_rate), rate_jump, ecg_jump)
    return pd.DataFrame(
        {
            "sbp": sbp,
            "dbp": dbp,
            "rejected": pd.array(rejected, dtype="str"),
            "ppg_rate": ppg_rate,
            "ecg_rate": ecg_rate,
            "skewness": quality.skewness(analysis.waves.wave),
            "rate_jump": rate_jump,
        }
    )


def _rates(beats: BeatTable, intervals: Array) -> tuple[Array, Array]:
    return 60 / beats.typical(intervals), 60 / beats.quantile(intervals, 0) - 60 / beats.mean(intervals)


def _labels(analysis: Analysis) -> tuple[Array, Array, quality.Reasons]:
    batch = analysis.batch
    sbp, dbp = (batch.meta[target].to_numpy(dtype=np.float64) for target in ("sbp", "dbp"))
    if batch.abp is None:
        return sbp, dbp, np.full(analysis.rows, "")
    pressure = filters.bridge(batch.abp, analysis.fs)
    beats = arterial_beats(pressure, analysis.fs)
    fault = quality.arterial_faults(pressure, analysis.fs, beats)
    sbp = np.where(np.isnan(sbp) & (fault == ""), beats.mean(beats.systolic), sbp)
    dbp = np.where(np.isnan(dbp) & (fault == ""), beats.mean(beats.diastolic), dbp)
    return sbp, dbp, np.where(np.isnan(pressure).all(axis=1), "", fault)
