"""The leaderboard's figures for a table of predictions."""

from typing import Any

import numpy as np
import pandas as pd

from bench.errors import InputError
from bench.scoring import standards
from bench.scoring.bootstrap import Bootstrap
from bench.scoring.predictions import baseline, cluster_column, codes, compact, numbers, sides, targets_in, totals
from bench.types import Array, Index


def score(
    predictions: pd.DataFrame, *, seed: int = 0, subject_ids: str = "known", reference: str = "unknown"
) -> pd.DataFrame:
    """Score the test rows of a predictions table.

    Parameters
    ----------
    predictions : pandas.DataFrame
        `subject` and, per target, `sbp_true` and `sbp_pred` in mmHg. Optionally `split`, `fold`, `repeat`, `segment`,
        `cluster`, `sex` and `sbp_baseline`.
    seed : int
        Draws the resamples.
    subject_ids, reference : str
        "known", "assumed" or "unknown"; "arterial", "cuff" or "unknown". They decide which standards apply.

    Returns
    -------
    pandas.DataFrame
        A row per target, in mmHg, with 95% intervals over subjects. Error is prediction minus reference; `mape` and
        `within_5/10/15` are percentages. docs/scores.md defines every column.

    Examples
    --------
    >>> import pandas as pd
    >>> rows = pd.DataFrame({"subject": ["a", "b"], "sbp_true": [110, 140], "sbp_pred": [114, 130]})
    >>> bench.score(rows)[["target", "mae", "me"]]
      target  mae   me
    0    sbp  7.0 -3.0
    """
    targets = targets_in(predictions)
    train, test = sides(predictions)
    unit = cluster_column(predictions)
    subjects = codes(predictions["subject"]) if "subject" in predictions else np.full(len(predictions), -1)
    clusters = codes(predictions["cluster"]) if unit == "cluster" else subjects
    male, (segments, draws) = _male(predictions), _segments_and_draws(predictions, subjects)

    scores = []
    for target in targets:
        true, predicted = numbers(predictions, f"{target}_true"), numbers(predictions, f"{target}_pred")
        rows = test & np.isfinite(true) & np.isfinite(predicted)
        if not rows.any():
            continue
        true, predicted, subject = true[rows], predicted[rows], subjects[rows]
        guess = baseline(predictions, target, train, test)[0][rows]
        row = {
            "target": target,
            **_against_baseline(true, predicted, guess, compact(clusters[rows]), seed),
            **_agreement(true, predicted),
            "n_segments": len(np.unique(segments[rows])),
            "n_subjects": int(np.count_nonzero(np.bincount(subject + 1)[1:])),
            "n_unscored": int(test.sum()) - len(true),
            "change_r": correlation(predicted - guess, true - guess) if f"{target}_baseline" in predictions else np.nan,
        }
        in_draw = compact((subject + 1) * (draws.max() + 1) + draws[rows])
        scores.append(row | _standards(row, true, predicted, in_draw, male[rows], subject_ids, reference))
    if not scores:
        raise InputError("no test row has both a reference and a prediction. Check the split and pressure columns.")
    return pd.DataFrame(scores)


def spread_over_repeats(predictions: pd.DataFrame, target: str) -> dict[str, float]:
    """How the MAE varies from one draw of the folds to the next, in mmHg."""
    errors = (predictions[f"{target}_pred"] - predictions[f"{target}_true"]).abs().groupby(predictions["repeat"]).mean()
    spread = {"sd": errors.std(), "min": errors.min(), "max": errors.max()}
    return {"repeats": len(errors)} | {f"mae_repeat_{name}": float(value) for name, value in spread.items()}


def correlation(x: Array, y: Array) -> float:
    """Pearson's r, or NaN where either side is constant but for rounding."""
    x, y = x - x.mean(), y - y.mean()
    if not min(x.std(), y.std()) > standards.ROUNDING:
        return np.nan
    return float(np.clip((x * y).mean() / (x.std() * y.std()), -1, 1))


def _segments_and_draws(predictions: pd.DataFrame, subjects: Index) -> tuple[Index, Index]:
    """A code for each row's segment, and for its draw of the folds. Testing a segment again adds no reading."""
    if {"repeat", "segment"} <= set(predictions.columns):
        segments = codes(predictions["segment"])
        named_once = segments.min() >= 0 and pd.Series(subjects).groupby(segments).nunique().max() == 1
        if named_once and pd.Series(codes(predictions["repeat"])).groupby(segments).nunique().max() > 1:
            return segments, codes(predictions["repeat"]) + 1
    return np.arange(len(predictions)), np.zeros(len(predictions), np.int64)


def _male(predictions: pd.DataFrame) -> Array:
    if "sex" in predictions and pd.api.types.is_numeric_dtype(predictions["sex"]):
        return numbers(predictions, "sex")
    return np.full(len(predictions), np.nan)


def _against_baseline(true: Array, predicted: Array, guess: Array, cluster: Index, seed: int) -> dict[str, float]:
    bootstrap = Bootstrap(np.bincount(cluster).astype(np.float64), seed)
    errors, guess_errors = totals(cluster, np.abs(predicted - true)), totals(cluster, np.abs(guess - true))
    mae, mase = bootstrap.ratio(errors, bootstrap.sizes), bootstrap.ratio(errors, guess_errors)
    return {
        "mae": mae.value,
        "mae_lo": mae.lo,
        "mae_hi": mae.hi,
        "mase": mase.value,
        "mase_lo": mase.lo,
        "mase_hi": mase.hi,
        "baseline_mae": guess_errors.sum() / len(true),
    }


def _agreement(true: Array, predicted: Array) -> dict[str, float]:
    error = predicted - true
    square = np.mean(error**2)
    return {
        "me": error.mean(),
        "sd": _sd(error),
        "rmse": np.sqrt(square),
        "r": correlation(predicted, true),
        "r2": 1 - square / true.var() if true.std() > standards.ROUNDING else np.nan,
        "mape": 100 * np.abs(error / true).mean() if true.all() else np.nan,
    }


def _sd(values: Array) -> float:
    return float(values.std(ddof=1)) if len(values) > 1 else np.nan


def _standards(
    row: dict[str, Any], true: Array, predicted: Array, subject: Index, male: Array, subject_ids: str, reference: str
) -> dict[str, Any]:
    error, sizes = predicted - true, np.bincount(subject)
    within, subject_sd = standards.percent_within(error), _sd(totals(subject, error) / sizes)
    verdicts = dict.fromkeys(("aami", "aami_criterion_2", "aami_cohort"), standards.NOT_ASSESSABLE)
    if subject_ids != "unknown" and standards.aami_assessable(row["n_subjects"], row["n_segments"]):
        verdicts["aami"] = standards.aami_criterion_1(row["me"], row["sd"])
        verdicts["aami_criterion_2"] = standards.aami_criterion_2(row["me"], subject_sd)
        verdicts["aami_cohort"] = standards.aami_cohort(row["target"], true, totals(subject, male) / sizes)
    if reference == "arterial":
        verdicts["aami_criterion_2"] = verdicts["aami_cohort"] = standards.NOT_APPLICABLE
    return {
        **{f"within_{limit}": share for limit, share in zip(standards.BHS_LIMITS, within, strict=True)},
        "subject_sd": subject_sd,
        "bhs": standards.bhs(within),
        "ieee1708": standards.ieee1708(row["mae"]),
        **verdicts,
    }
