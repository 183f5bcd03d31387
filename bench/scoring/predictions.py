"""What the columns of a predictions table mean: which rows are scored, their clusters and their baseline."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from bench.errors import InputError
from bench.types import TARGETS, Array, Index, Mask

SPLITS = {
    "train": ("train", "training", "trn", "tr", "fit", "learn", "learning"),
    "validation": ("validation", "val", "valid", "validate", "dev", "development", "tune", "tuning"),
    "calibration": ("calibration", "cal", "calib"),
    "test": ("test", "testing", "tst", "te", "holdout", "heldout", "oof", "outoffold", "eval", "evaluation"),
}
SCORED_PRESSURES = (*TARGETS, "map")
_SPLIT_OF = {spelling: split for split, spellings in SPLITS.items() for spelling in spellings}


def targets_in(predictions: pd.DataFrame) -> list[str]:
    """The targets that have both a reference and a prediction."""
    found = [target for target in SCORED_PRESSURES if {f"{target}_true", f"{target}_pred"} <= set(predictions.columns)]
    if not found:
        raise InputError(
            "the predictions table needs sbp_true and sbp_pred, or dbp_true and dbp_pred, but its columns are "
            f"{', '.join(map(str, predictions.columns))}. Rename them."
        )
    return found


def split_named(text: object) -> str | None:
    """The key of `SPLITS` that a cell such as "Training set" stands for."""
    return _SPLIT_OF.get(re.sub(r"[\W_]+|set$|data$", "", str(text).strip().lower()))


def roles(predictions: pd.DataFrame) -> dict[str, Mask]:
    """The rows of each of `SPLITS`. With no split column, every row is a test row."""
    if "split" not in predictions:
        return {split: np.full(len(predictions), split == "test") for split in SPLITS}
    code, written = pd.factorize(predictions["split"], use_na_sentinel=False)
    named = [split_named(text) for text in written]
    if None in named:
        raise InputError(f"the split column holds {written[named.index(None)]!r}. Write train or test in every row.")
    return {split: np.array([name == split for name in named], bool)[code] for split in SPLITS}


def sides(predictions: pd.DataFrame) -> tuple[Mask, Mask]:
    """Which rows were trained on and which are scored. Validation rows are scored only where there is no test row."""
    rows = roles(predictions)
    return rows["train"], rows["test"] if rows["test"].any() else rows["validation"]


def codes(values: pd.Series) -> Index:
    """A number for each distinct value; -1 where it is missing.

    Values are ranked as text, so resamples depend neither on row order nor on whether the table went through a CSV.
    """
    code, distinct = pd.factorize(values)
    return np.append(pd.factorize(distinct.astype("str"), sort=True)[0], -1)[code]


def codes_of(predictions: pd.DataFrame, column: str | None) -> Index:
    """`codes`, all -1 if the table has no such column."""
    return codes(predictions[column]) if column in predictions else np.full(len(predictions), -1)


def fits(predictions: pd.DataFrame) -> Index:
    """A code from 0 for each fitted model: a fold of one repeat."""
    repeat, fold = codes_of(predictions, "repeat") + 1, codes_of(predictions, "fold") + 1
    return np.unique(repeat * (fold.max() + 1) + fold, return_inverse=True)[1] if repeat.any() else compact(fold)


def records_stand_in(predictions: pd.DataFrame) -> bool:
    """A sweep on data without ids, such as UCI, repeats the record as the subject and clusters its neighbours."""
    if not {"subject", "record", "cluster"} <= set(predictions.columns):
        return False
    subject, record = (predictions[name].astype("str") for name in ("subject", "record"))
    return subject.equals(record) and 2 * predictions["cluster"].nunique() < subject.nunique()


def compact(code: Index) -> Index:
    """Renumber codes from 0 with no gaps, in the same order. Missing values (-1) become one group."""
    return (np.cumsum(np.bincount(code + 1) > 0) - 1)[code + 1]


def totals(group: Index, values: Array, groups: int = 0) -> Array:
    """The sum of `values` in each group, for at least `groups` groups."""
    return np.bincount(group, values, groups).astype(np.float64, copy=False)


def cluster_column(predictions: pd.DataFrame) -> str | None:
    """The column whose values are resampled whole."""
    return next((name for name in ("cluster", "subject") if name in predictions), None)


def numbers(predictions: pd.DataFrame, column: str) -> Array:
    try:
        return pd.to_numeric(predictions[column]).to_numpy(np.float64, na_value=np.nan)
    except (ValueError, TypeError) as error:
        raise InputError(f"column {column} must hold numbers: {error}. Correct or empty that cell.") from error


def seconds(predictions: pd.DataFrame) -> Array | None:
    """The `time` column, from numbers, dates or durations. None if there is none, or it is other text."""
    if "time" not in predictions:
        return None
    time = predictions["time"]
    if time.dtype.kind == "m":
        return time.dt.total_seconds().to_numpy(np.float64)
    if time.dtype.kind != "M":
        with suppress(InputError):
            return numbers(predictions, "time")
    with suppress(ValueError, TypeError):
        moments = pd.to_datetime(time, format="ISO8601", utc=True)
        return (moments - moments.min()).dt.total_seconds().to_numpy(np.float64)
    return None


def baseline(predictions: pd.DataFrame, target: str, train: Mask, test: Mask) -> tuple[Array, str]:
    """What a model with no skill predicts for each row, and in words where that comes from."""
    if f"{target}_baseline" in predictions:
        return numbers(predictions, f"{target}_baseline"), "the table's baseline"
    true = numbers(predictions, f"{target}_true")
    fold = fits(predictions)

    def by_fold(rows: Mask) -> tuple[Array, Index]:
        rows = rows & np.isfinite(true)
        return totals(fold[rows], true[rows], fold.max() + 1), np.bincount(fold[rows], minlength=fold.max() + 1)

    total, count = by_fold(train)
    if count.any():
        return np.where(count > 0, total / np.maximum(count, 1), total.sum() / count.sum())[fold], "the training mean"
    total, count = by_fold(test)
    if np.count_nonzero(count) > 1:
        return ((total.sum() - total) / (count.sum() - count))[fold], "the mean of the other folds"
    return np.full(len(true), total.sum() / max(count.sum(), 1)), "the mean of the scored rows"
