"""How likely it is that two different people have the same readings. Whole numbers of mmHg often match by luck."""

from collections.abc import Iterator
from math import comb, exp, lgamma, log

import numpy as np
import pandas as pd

from bench.types import Index

MIN_EQUAL_PAIRS = 10  # fewer say too little about how often labels are equal
STEPS_PER_MMHG = 1000  # labels are compared to three decimals
_SMALLEST_LOG = -700  # below it, a chance would round to 0


def matching_ids(readings: pd.DataFrame) -> Iterator[tuple[int, float]]:
    """The ids with most of their readings in another dataset too, and a bound on the chance of that for two people.

    `readings` has the distinct rows of id, dataset and label, and the `count` of each.
    """
    cells = readings.groupby(["id", "dataset"])["label"]
    first = _chance_of_equal_labels(readings)
    # Two people who share one value are at a similar level, and so are likelier to share the next.
    spread = cells.std().median()
    further = first * max(1.0, readings["label"].std() / spread) if spread > 0 else first

    readings = readings.assign(size=cells.transform("size"))
    both = readings.merge(readings, on=["id", "label"]).query("dataset_x < dataset_y")
    sizes, counts = both[["size_x", "size_y"]].to_numpy(), both[["count_x", "count_y"]].to_numpy()
    for (id_, _, _), rows in both.groupby(["id", "dataset_x", "dataset_y"]).indices.items():
        (fewer, more), equal = sorted(map(int, sizes[rows[0]])), len(rows)
        if 2 * equal <= fewer:
            continue
        others = min(0.0, log(comb(fewer, equal)) + (equal - 1) * log(min(1.0, more * further)))
        own, other = (column // np.gcd.reduce(column) for column in counts[rows].T)
        if equal == more and np.array_equal(own, other):
            others = min(others, _log_chance_of_counts(own))
        yield id_, exp(max(log(min(1.0, more * first)) + others, _SMALLEST_LOG))


def _chance_of_equal_labels(readings: pd.DataFrame) -> float:
    """For two people: as the labels' resolution and spread imply, or as it is seen to be, whichever is higher."""
    values = np.unique(readings["label"])
    if len(values) < 2:
        return 1.0
    resolution = max(1, np.gcd.reduce(np.rint(np.diff(values) * STEPS_PER_MMHG).astype(np.int64))) / STEPS_PER_MMHG
    implied = resolution / (2 * np.sqrt(np.pi) * readings["label"].std())
    holders = readings.drop_duplicates(["id", "label"])["label"].value_counts()
    pairs = (holders * (holders - 1)).sum() / 2
    seen = 2 * pairs / holders.sum() ** 2 if pairs >= MIN_EQUAL_PAIRS else 0
    return float(min(1.0, max(implied, seen)))


def _log_chance_of_counts(counts: Index) -> float:
    """Of drawing each value exactly so often, from the distribution that makes this likeliest."""
    total = int(counts.sum())
    return lgamma(total + 1) + sum(count * log(count / total) - lgamma(count + 1) for count in counts.tolist())
