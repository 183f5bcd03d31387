"""Segments that hold the same stretch of signal, whole or shifted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from bench.types import Index, Mask

MAX_EXAMPLES = 20
MAX_EXAMPLE_SEGMENTS = 6


@dataclass(frozen=True)
class DuplicateGroup:
    """Segments joined by shared signal."""

    size: int  # how many segments
    segments: list[str]  # the ids of up to six of them
    subjects: list[str]  # the subject of each of those
    across_subjects: bool
    sbp_spread: float | None  # highest minus lowest label, in mmHg; None with fewer than two labels
    dbp_spread: float | None


@dataclass(frozen=True)
class Duplicates:
    """Shared signal among every segment that was read, rejected ones included."""

    groups: int  # sets of two or more segments joined by shared signal
    segments: int  # segments in those sets
    kept_segments: int  # kept segments that share signal with another kept segment
    groups_across_records: int
    groups_across_subjects: int  # where ids are unknown, the record stands in for the subject
    examples: list[DuplicateGroup]  # up to twenty, those across subjects first


def waveform_groups(hashed: pd.DataFrame, n_rows: int) -> Index:
    """A number per row, equal for rows joined by a chain of shared `bench.signals.waveform_hashes.waveform_hashes`.

    `hashed.row` counts rows of the whole table. Groups are numbered from 0 in order of their first row.
    """
    hashes = hashed["hash"].to_numpy(np.int64)
    order = np.argsort(hashes)
    repeats = np.flatnonzero(np.diff(hashes[order]) == 0)
    rows = hashed["row"].to_numpy(np.int64)
    return linked_groups(rows[order[repeats]], rows[order[repeats + 1]], n_rows)


def linked_groups(first: Index, second: Index, nodes: int) -> Index:
    """A number per node, equal for those that a chain of links joins. Each `first` is linked to its `second`."""
    links = scipy.sparse.coo_array((np.ones(len(first), dtype=bool), (first, second)), shape=(nodes, nodes))
    return scipy.sparse.csgraph.connected_components(links, directed=False)[1].astype(np.int64)


def find_duplicates(table: pd.DataFrame, kept: Mask) -> Duplicates:
    """Counts and examples of the rows of a cohort table that share a `waveform`."""
    shared = table.loc[
        table["waveform"].duplicated(keep=False).to_numpy(), ["waveform", "segment", "subject", "record", "sbp", "dbp"]
    ]
    spans = shared.groupby("waveform", sort=False)[["subject", "record"]].nunique() > 1
    shown = spans.sort_values(["subject", "record"], ascending=False, kind="stable").index[:MAX_EXAMPLES]
    return Duplicates(
        groups=len(spans),
        segments=len(shared),
        kept_segments=int(table["waveform"][kept].duplicated(keep=False).sum()),
        groups_across_records=int(spans["record"].sum()),
        groups_across_subjects=int(spans["subject"].sum()),
        examples=[_describe(shared[shared["waveform"] == waveform]) for waveform in shown],
    )


def _describe(group: pd.DataFrame) -> DuplicateGroup:
    subjects_in_turn = np.argsort(group.groupby("subject").cumcount().to_numpy(), kind="stable")
    shown = group.iloc[subjects_in_turn[:MAX_EXAMPLE_SEGMENTS]]
    return DuplicateGroup(
        size=len(group),
        segments=shown["segment"].tolist(),
        subjects=shown["subject"].tolist(),
        across_subjects=group["subject"].nunique() > 1,
        sbp_spread=_spread(group["sbp"]),
        dbp_spread=_spread(group["dbp"]),
    )


def _spread(labels: pd.Series) -> float | None:
    known = labels[np.isfinite(labels)]
    return float(known.max() - known.min()) if len(known) > 1 else None
