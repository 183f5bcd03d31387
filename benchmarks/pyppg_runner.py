"""Run by pyPPG's own interpreter: signals as JSON on standard input, their points (in samples) on standard output.

pyPPG pins old libraries, so it cannot share an environment with bpbench:

    python3.10 -m venv /tmp/pyppg && /tmp/pyppg/bin/pip install pyPPG==1.0.73 setuptools
"""

import contextlib
import json
import sys
import warnings

import numpy as np
import pandas as pd
from dotmap import DotMap
from pyPPG import PPG
from pyPPG.fiducials import FpCollection
from pyPPG.preproc import Preprocess

# pyPPG's beat detector finds nothing in 2.1 s, so a short signal is laid end to end with itself.
LONG_ENOUGH_S = 20


def points(signal: list[float], fs: float, copies: int) -> dict[str, list[float]]:
    """pyPPG's default pipeline. The signal is filtered before it is repeated, so the joins do not ring."""
    record = DotMap(v=np.array(signal), fs=int(fs), filtering=True, name="signal", correction=pd.DataFrame())
    waves = [np.tile(wave, copies) for wave in (record.v, *Preprocess().get_signals(record))]
    record.v, record.ppg, record.vpg, record.apg, record.jpg = waves
    recording = PPG(record, check_ppg_len=False)
    found = FpCollection(recording).get_fiducials(recording)
    start = copies // 2 * len(signal)
    times = {name: found[name].dropna().to_numpy(dtype=float) - start for name in found}
    return {name: at[(at >= 0) & (at < len(signal))].tolist() for name, at in times.items()}


def main() -> None:
    warnings.simplefilter("ignore")
    answers = []
    for case in json.load(sys.stdin):
        copies = int(np.ceil(LONG_ENOUGH_S * case["fs"] / len(case["signal"])))
        try:
            with contextlib.redirect_stdout(sys.stderr):
                answers.append(points(case["signal"], case["fs"], copies))
        except Exception:  # it fails in many ways on short signals, and each counts as finding nothing
            answers.append({})
    json.dump(answers, sys.stdout)


if __name__ == "__main__":
    main()
