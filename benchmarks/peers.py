"""NeuroKit2 and pyPPG, made to answer as `ppg_fiducials` and `ecg_fiducials` do: a column per point, in seconds."""

import json
import os
import subprocess
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from bench.types import Array
from benchmarks.marks import PPG_MARKS, Marked

PYPPG_VARIABLE = "BPBENCH_PYPPG_PYTHON"
NEUROKIT_WAVES = {"p": "ECG_P_Peaks", "t": "ECG_T_Peaks", "t_end": "ECG_T_Offsets"}


def neurokit_ppg(signal: Array, fs: float) -> pd.DataFrame:
    """The default pipeline, which marks systolic peaks only. A signal that it fails on has no points."""
    import neurokit2 as nk

    try:
        with warnings.catch_warnings(action="ignore"):
            peaks = nk.ppg_findpeaks(nk.ppg_clean(signal, sampling_rate=fs), sampling_rate=fs)["PPG_Peaks"]
    except (IndexError, ValueError):
        return pd.DataFrame()
    return _seconds({"peak": peaks}, fs)


def neurokit_ecg(signal: Array, fs: float) -> pd.DataFrame:
    """Default cleaning and R peaks, then the prominence method. A signal that it fails on has no points."""
    import neurokit2 as nk

    try:
        with warnings.catch_warnings(action="ignore"):
            clean = nk.ecg_clean(signal, sampling_rate=int(fs))
            peaks = nk.ecg_peaks(clean, sampling_rate=int(fs))[1]["ECG_R_Peaks"]
            waves = nk.ecg_delineate(clean, peaks, sampling_rate=int(fs), method="prominence")[1]
    except (IndexError, ValueError):
        return pd.DataFrame()
    return _seconds({"r": peaks} | {point: waves[name] for point, name in NEUROKIT_WAVES.items()}, fs)


def pyppg(marked: Sequence[Marked]) -> list[pd.DataFrame] | None:
    """pyPPG's points, from the interpreter that BPBENCH_PYPPG_PYTHON names; None if it names none."""
    python = os.environ.get(PYPPG_VARIABLE)
    if not python:
        return None
    request = json.dumps([{"signal": case.signal.tolist(), "fs": case.fs} for case in marked])
    runner = Path(__file__).with_name("pyppg_runner.py")
    done = subprocess.run([python, str(runner)], input=request, stdout=subprocess.PIPE, text=True, check=True)
    return [
        _seconds({point: found[name] for name, point in PPG_MARKS.items() if name in found}, case.fs)
        for case, found in zip(marked, json.loads(done.stdout), strict=True)
    ]


def _seconds(samples: dict[str, Sequence[float]], fs: float) -> pd.DataFrame:
    return pd.DataFrame({point: pd.Series(np.array(at, dtype=float) / fs) for point, at in samples.items()})
