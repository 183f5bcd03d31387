"""How much a cohort can leak, before any model is fitted to it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bench.audit.duplicates import Duplicates, find_duplicates
from bench.types import TARGETS, Array, Index, Mask

MAX_SUBJECTS = 500
MAX_SEGMENTS_PER_SUBJECT = 5
DISTANCES = (1, 2, 5, 10, 20, 50, 100, 200, 500)
MIN_PAIRS = 30
MAX_PAIRS = 20_000
STRANGER_DISTANCE = 200
STRANGERS_ALIKE = 0.01


@dataclass(frozen=True)
class Recognition:
    """How often the segment with the nearest features belongs to the same subject.

    Measured on a sample of up to 500 subjects with up to 5 segments each, no two of which share signal.
    """

    accuracy: float  # 0 to 1
    chance: float  # the accuracy of picking another sampled segment at random
    subjects: int  # in the sample
    segments: int
    features: int  # columns that were compared


@dataclass(frozen=True)
class Similarity:
    """How alike the ECGs of two records are, at one distance in the dataset's order."""

    distance: int  # in records
    pairs: int
    correlation: float  # the median, between the two records' typical beats
    share_alike: float  # pairs more alike than 99% of records 200 or more apart: 0.01 is what strangers give


@dataclass(frozen=True)
class CohortAudit:
    """Duplicates are counted over every segment read, and the rest over kept segments. None: cannot be measured."""

    duplicates: Duplicates
    recognition: Recognition | None  # None without features, or without two subjects that have two segments
    between_subject_variance: dict[str, float | None]  # target -> share of label variance, 0 to 1 (ICC(1))
    similarity: list[Similarity]  # by rising distance; empty without `position`, an ECG or enough distant records


def audit_cohort(
    table: pd.DataFrame, kept: Mask, features: list[str], signatures: NDArray[np.floating] | None, seed: int = 0
) -> CohortAudit:
    """Audit a table of `META`, `waveform` and feature columns that holds every segment read.

    `features` should name signal features only, as demographics identify a subject trivially. `signatures` comes from
    `bench.signals.waveform_hashes.signatures`, row for row with `table`.
    """
    kept = np.asarray(kept, dtype=bool)
    rows = np.flatnonzero(kept)
    subjects = pd.factorize(table["subject"])[0]
    recognition_rng, similarity_rng = np.random.default_rng(seed).spawn(2)
    return CohortAudit(
        duplicates=find_duplicates(table, kept),
        recognition=_recognition(table, rows, subjects, features, recognition_rng),
        between_subject_variance={
            target: _between_share(table[target].to_numpy(np.float64)[rows], subjects[rows]) for target in TARGETS
        },
        similarity=[] if signatures is None else _similarity(table, rows, signatures, similarity_rng),
    )


def _recognition(
    table: pd.DataFrame, rows: Index, subjects: Index, features: list[str], rng: np.random.Generator
) -> Recognition | None:
    rows = rng.permutation(rows)
    rows = rows[~table["waveform"].iloc[rows].duplicated().to_numpy()]
    repeated = np.flatnonzero(np.bincount(subjects[rows]) > 1)
    chosen = rng.permutation(repeated)[:MAX_SUBJECTS]
    rows = rows[np.isin(subjects[rows], chosen)]
    rows = rows[pd.Series(rows).groupby(subjects[rows]).cumcount().to_numpy() < MAX_SEGMENTS_PER_SUBJECT]
    values = table.iloc[rows][features]
    values = values.loc[:, values.nunique() > 1]
    if len(chosen) < 2 or values.empty:
        return None
    # Ranks give every feature the same weight, whatever its unit and outliers.
    points = values.rank(pct=True).fillna(0.5).to_numpy(np.float64)
    distances = (points**2).sum(axis=1) - 2 * points @ points.T
    np.fill_diagonal(distances, np.inf)
    owners = subjects[rows]
    return Recognition(
        accuracy=float((owners[distances.argmin(axis=1)] == owners).mean()),
        chance=float((np.bincount(owners)[owners] - 1).mean() / (len(rows) - 1)),
        subjects=len(chosen),
        segments=len(rows),
        features=values.shape[1],
    )


def _between_share(labels: Array, subjects: Index) -> float | None:
    """The one-way intraclass correlation. The plain ratio of sums of squares is high whenever segments are few."""
    known = np.isfinite(labels)
    labels, subjects = labels[known], pd.factorize(subjects[known])[0]
    counts = np.bincount(subjects)
    if not 1 < len(counts) < len(labels) or np.ptp(labels) == 0:
        return None
    means = np.bincount(subjects, labels) / counts
    within = ((labels - means[subjects]) ** 2).sum() / (len(labels) - len(counts))
    mean_square = (counts * (means - labels.mean()) ** 2).sum() / (len(counts) - 1)
    typical_count = (len(labels) - (counts**2).sum() / len(labels)) / (len(counts) - 1)
    between = max(0.0, (mean_square - within) / typical_count)
    return float(between / (between + within))


def _similarity(
    table: pd.DataFrame, rows: Index, signatures: NDArray[np.floating], rng: np.random.Generator
) -> list[Similarity]:
    position = table["position"].to_numpy(np.float64)
    rows = rows[np.isfinite(position[rows])]
    rows = rows[np.isfinite(signatures[rows]).all(axis=1)]
    if not len(rows) or not signatures.shape[1]:
        return []
    records = pd.DataFrame(signatures[rows]).groupby(position[rows]).median()
    places, shapes = records.index.to_numpy(), records.to_numpy(np.float64)
    shapes = shapes - shapes.mean(axis=1, keepdims=True)
    shapes /= np.maximum(np.linalg.norm(shapes, axis=1, keepdims=True), np.finfo(float).tiny)

    def correlations(first: Index, second: Index) -> Array:
        return (shapes[first] * shapes[second]).sum(axis=1)

    first, second = rng.integers(len(places), size=(2, MAX_PAIRS))
    far = np.abs(places[first] - places[second]) >= STRANGER_DISTANCE
    if far.sum() < 10 / STRANGERS_ALIKE:
        return []
    threshold = np.quantile(correlations(first[far], second[far]), 1 - STRANGERS_ALIKE)
    curve = []
    for distance in DISTANCES:
        first = rng.permutation(np.flatnonzero(np.isin(places + distance, places)))[:MAX_PAIRS]
        if len(first) >= MIN_PAIRS:
            r = correlations(first, np.searchsorted(places, places[first] + distance))
            curve.append(Similarity(distance, len(r), float(np.median(r)), float((r > threshold).mean())))
    return curve
