"""Whether predictions beat the control, and the words for how one error stands against another."""

import math
from typing import Any

import numpy as np

from bench.scoring.bootstrap import Bootstrap, Estimate
from bench.types import Array

BETTER, WORSE, SAME, NOISE, UNTESTED = "better", "worse", "same", "within noise", "not tested"
ROUNDING_MMHG = 1e-5  # two ways to compute one prediction differ by no more than this


def against_control(errors: Array, control: Array, other_guesses: list[Array], bootstrap: Bootstrap) -> dict[str, Any]:
    """The control's columns of a row of scores. Each array holds the total absolute error of each cluster.

    A control can be unlucky: leaving a subject out moves the training median away from that subject, and another
    hospital's median may simply be far off. Any constant beats it then. So the interval stays below 1 only if the
    predictions also beat `other_guesses`, which see no waveform either.
    """
    ratio = _ratio(errors, control, bootstrap)
    high = ratio.hi
    for other in (_ratio(errors, guess, bootstrap) for guess in other_guesses if np.isfinite(guess).all()):
        if high < 1 and not other.hi < 1:
            high = 1.0 if math.isnan(other.hi) else other.hi
    return {
        "control_mae": control.sum() / bootstrap.sizes.sum(),
        "control_ratio": ratio.value,
        "control_ratio_lo": ratio.lo,
        "control_ratio_hi": high,
        "vs_control": _verdict(ratio.lo, high),
    }


def _ratio(errors: Array, others: Array, bootstrap: Bootstrap) -> Estimate:
    if len(errors) > 1 and np.all(np.abs(errors - others) <= ROUNDING_MMHG * bootstrap.sizes):
        return Estimate(1.0, 1.0, 1.0, 1.0)
    return bootstrap.ratio(errors, others)


def _verdict(low: float, high: float) -> str:
    if math.isnan(low):
        return UNTESTED
    if low == high == 1:
        return SAME
    if high < 1:
        return BETTER
    return WORSE if low > 1 else NOISE
