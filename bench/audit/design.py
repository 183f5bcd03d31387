"""How a predictions table was split, and which of its units (subjects, records, segments) cross that split."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bench.scoring.predictions import codes, numbers, roles, sides, targets_in
from bench.types import Index, Mask


def joint(*keys: np.ndarray) -> Index:
    """A code from 0 for each distinct combination. A missing value is a value like any other."""
    code = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        part, distinct = pd.factorize(key, use_na_sentinel=False)
        code = pd.factorize(code * len(distinct) + part)[0]
    return code


def distinct_per(group: Index, member: Index, rows: Mask) -> Index:
    """For each row, how many different members its group has among `rows`."""
    size = member.max() + 1
    return np.bincount(pd.unique(group[rows] * size + member[rows]) // size, minlength=group.max() + 1)[group]


def among(key: Index, rows: Mask) -> Mask:
    """For each row, whether its key also belongs to one of `rows`."""
    return np.bincount(key[rows], minlength=key.max() + 1)[key] > 0


@dataclass(frozen=True)
class Design:
    """Every array has an entry per row. Ids are codes from 0, and -1 where the table gives none."""

    role: dict[str, Mask]  # train, validation, calibration and test, as the table has them
    scored: Mask
    seen: Mask  # trained or tuned on
    subject: Index
    record: Index
    segment: Index
    reading: Index  # the segment where there is one; otherwise the subject and the reference values
    fold: Index  # unique across repeats
    repeat: Index
    told_apart: bool  # whether `reading` tells one reading of a subject from another

    @classmethod
    def of(cls, predictions: pd.DataFrame) -> "Design":
        subject, record, segment, fold, repeat = (
            codes(predictions[name]) if name in predictions else np.full(len(predictions), -1)
            for name in ("subject", "record", "segment", "fold", "repeat")
        )
        role, scored = roles(predictions), sides(predictions)[1]
        seen = role["train"] | (role["validation"] & ~scored)
        labels = [numbers(predictions, f"{target}_true").round(3) for target in targets_in(predictions)]
        segment = _segments(segment, subject, record, labels, seen)
        reading = np.where(segment >= 0, segment, joint(subject, record, *labels) + segment.max() + 1)
        told_apart = bool((segment >= 0).all() or np.median(distinct_per(subject + 1, reading, scored)[scored]) > 1)
        # "Repeat" may also number a person's measurements. It numbers experiments only if the same readings recur.
        returning = distinct_per(subject + 1, repeat + 1, scored | seen) > 1
        recurring = distinct_per(reading, repeat + 1, scored | seen) > 1
        if not (told_apart and 2 * recurring.sum() > returning.sum()):
            repeat = np.full(len(predictions), -1)
        fold = np.where((fold < 0) & (repeat < 0), -1, joint(repeat, fold))
        record = np.where(record < 0, -1, joint(subject, record))
        return cls(role, scored, seen, subject, record, segment, reading, fold, repeat + 1, told_apart)

    @property
    def test_folds(self) -> int:
        return len(pd.unique(self.fold[self.scored & (self.fold >= 0)]))

    @property
    def folds_per_repeat(self) -> int:
        """Where it is 1, the repeats are hold-outs, and say nothing of each other's training rows."""
        return int(distinct_per(self.repeat, self.fold + 1, self.scored & (self.fold >= 0)).max())

    def on_both_sides(self, unit: Index, seen: Mask, scored: Mask) -> Mask:
        """The `scored` rows whose unit is also among the `seen` rows of the same model."""
        seen, scored, unit = seen & (unit >= 0), scored & (unit >= 0), unit + 1
        if not self._rotates():
            return scored & among(unit, seen)
        everywhere = self.fold < 0
        same_fold = among(joint(self.fold, unit), seen)
        return scored & (same_fold | among(unit, seen & everywhere) | (everywhere & among(unit, seen)))

    def in_several_folds(self, unit: Index) -> Mask:
        """The scored rows whose unit is tested in another fold too, which that fold's model has then learned from.

        A fold that lists its own training rows is judged by them instead, and whole repeats are not counted.
        """
        rows = self.scored & (unit >= 0) & (self.fold >= 0)
        key = joint(self.repeat, unit)
        several = rows & (distinct_per(key, self.fold + 1, rows) > 1) & ~among(self.fold + 1, self.role["train"])
        return several & ~self.repeated()

    def repeated(self) -> Mask:
        """The scored rows of subjects that are tested whole in each of their folds, if that is the table's design."""
        rows, fold = self.scored & (self.fold >= 0), self.fold + 1
        owner = np.where(self.subject >= 0, self.subject, self.reading + self.subject.max() + 1)
        owner = joint(self.repeat, owner)
        folds = distinct_per(owner, fold, rows)
        partial = rows & (distinct_per(joint(self.repeat, self.reading), fold, rows) < folds)
        whole = rows & (folds > 1) & ~among(owner, partial)
        return whole & (self.told_apart and 2 * whole.sum() > rows.sum())

    def _rotates(self) -> bool:
        """Whether each fold lists its own model's rows, so that a subject may be tested in one and train another."""
        owner = next((ids for ids in (self.subject, self.record) if ids.max() >= 0), self.reading) + 1
        listed = self.scored & (self.fold >= 0) & among(self.fold + 1, self.seen)
        return bool(self.test_folds > 1 and listed.any() and among(owner, self.seen)[self.scored].mean() > 0.25)


def _segments(ids: Index, subject: Index, record: Index, labels: list[np.ndarray], seen: Mask) -> Index:
    """A code per segment. Ids often restart for each subject, record or side, and then name a segment only locally."""
    if ids.max() < 0:
        return ids
    if seen.any() and not np.isfinite(labels)[:, seen].any():
        key = joint(subject, record, ids)
    elif _unique_throughout(ids, joint(subject, record), labels):
        key = joint(ids, *labels)  # finds the same segment even under another subject
    else:
        key = joint(subject, record, ids, *labels)
        if max(subject.max(), record.max()) < 0:
            return np.full(len(ids), -1)
    return np.where(ids < 0, -1, key)


def _unique_throughout(ids: Index, owner: Index, labels: list[np.ndarray]) -> bool:
    """Whether each id always comes with the same reference values, and most have one owner."""
    named = ids >= 0
    agree = all((distinct_per(ids + 1, joint(label), named & np.isfinite(label)) <= 1).all() for label in labels)
    return bool(agree and (distinct_per(ids + 1, owner, named) > 1).mean() < 0.5)
