"""Correcting a subject's predictions by its first readings."""

import pandas as pd

from bench.scoring.control import FollowUps
from bench.types import Array, Mask


def calibration_rows(table: pd.DataFrame, readings: int) -> tuple[Mask, Mask]:
    """Which rows calibrate, and which come later and may be scored.

    A reading is a run of consecutive segments with one label: the windows or files that share a single cuff
    reading are one reading, or carrying it forward would look perfect. A copy of a calibrating waveform is not scored.
    """
    timed = table[table.time.notna()].sort_values(["subject", "time"], kind="stable")
    identity = timed[["subject", "sbp", "dbp"]]
    reading = (identity != identity.shift()).any(axis=1).groupby(timed.subject).cumsum()
    first = (reading <= readings).reindex(table.index, fill_value=False)
    calibrated_at = table.time.where(first).groupby(table.subject).transform("max")
    later = (table.time > calibrated_at) & ~table.waveform.isin(table.waveform[first])
    return first.to_numpy(), later.to_numpy()


def follow_ups(table: pd.DataFrame, first: Mask, target: str) -> FollowUps:
    """Every row, with the mean label of its subject's `first` rows and the time since the last of them."""
    subject = pd.factorize(table.subject, sort=True)[0]
    value = table[target].where(first).groupby(subject).transform("mean")
    elapsed = table.time - table.time.where(first).groupby(subject).transform("max")
    return FollowUps(subject, table[target].to_numpy(), value.to_numpy(), elapsed.to_numpy())


def calibrate(subject: pd.Series, first: Mask, true: Array, predicted: Array) -> tuple[Array, Array]:
    """The predictions shifted to agree with the `first` rows of each subject, and those rows' label carried forward."""
    known = pd.DataFrame({"true": true, "predicted": predicted}, index=subject.index)
    known[~first] = float("nan")
    means = known.groupby(subject).transform("mean")
    return predicted - means.predicted.to_numpy() + means.true.to_numpy(), means.true.to_numpy()
