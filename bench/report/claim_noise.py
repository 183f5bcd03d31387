"""How far our figure for a published claim could be from the paper's by the luck of the test rows alone."""

import math

import numpy as np

from bench.records import Run
from bench.report.grouping import mean_score
from bench.report.labels import score
from bench.scoring.bootstrap import Bootstrap
from bench.scoring.predictions import codes, compact, numbers, totals


def noise_band(runs: list[Run], target: str, metric: str) -> tuple[float, float]:
    """A 95% range around the mean `metric` of these runs, one for each seed. NaN where a run has no interval.

    The paper's figure is one more draw of the same protocol. So the variance of the difference is that of one run, plus
    that of the mean of ours.
    """
    middle = mean_score(runs, target, metric)
    if middle == 0:
        return 0.0, 0.0
    intervals = [_mae_interval(run, target) if metric == "mae" else _sd_interval(run, target) for run in runs]
    # Errors cannot be negative, so their intervals are factors.
    with np.errstate(divide="ignore", invalid="ignore"):
        factors = np.mean([np.log(np.divide([low, high], value)) for value, low, high in intervals], axis=0)
    low, high = middle * np.exp(factors * math.sqrt(1 + 1 / len(runs)))
    return float(low), float(high)


def _mae_interval(run: Run, target: str) -> tuple[float, float, float]:
    value, low, high = (score(run.record, target, name) for name in ("mae", "mae_lo", "mae_hi"))
    return value, low, high


def _sd_interval(run: Run, target: str) -> tuple[float, float, float]:
    """A record has no interval for the SD, so its predictions are resampled."""
    predictions = run.table("predictions")
    if predictions is None or f"{target}_pred" not in predictions:
        return math.nan, math.nan, math.nan
    errors = numbers(predictions, f"{target}_pred") - numbers(predictions, f"{target}_true")
    cluster = compact(codes(predictions["cluster"]))
    bootstrap = Bootstrap(np.bincount(cluster).astype(np.float64), run.record.seed)
    variance = bootstrap.ratio(totals(cluster, (errors - errors.mean()) ** 2), bootstrap.sizes)
    return math.sqrt(variance.value), math.sqrt(variance.lo), math.sqrt(variance.hi)
