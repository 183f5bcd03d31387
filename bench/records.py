"""What a finished cell leaves behind. The report is built from these alone."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

FORMAT_VERSION = 1
REGIME_SETTING = r"\bregime\.\S+"
"""Finds the settings in a `variant` that belong to the regime and not to the method."""


@dataclass(frozen=True)
class CohortSummary:
    """The rows that every cell of a dataset shares, and how they were chosen."""

    fingerprint: str
    simulated: bool
    subject_ids: str  # known, assumed or unknown
    reference: str  # arterial, cuff or unknown
    read: int
    kept: int
    subjects: int
    skipped: dict[str, int]  # never read, by reason
    rejected: dict[str, int]  # read and dropped, by reason
    notes: list[str]
    audit: dict[str, Any]  # see `bench.audit.cohort.CohortAudit`
    warnings: list[str] = field(default_factory=list)  # reasons to doubt even the honest scores


@dataclass(frozen=True)
class Record:
    """One cell's identity and results, stored with its run as record.json."""

    cell: str  # hash of settings, data and code
    dataset: str
    features: str
    model: str
    regime: str
    leaky: bool
    cohort: CohortSummary
    scores: dict[str, dict[str, Any]]  # target -> the row of `bench.score`
    evidence: dict[str, float]  # see `bench.audit.evidence.fold_evidence`
    selection: str = "none"
    tuning: str = "none"
    peek: bool = False
    calibrated: bool = False  # predictions were corrected by each test subject's first readings
    seed: int = 0
    split: str = ""  # hash of the folds that were used: cells are comparable when it and the fingerprint agree
    trained_on: str = ""  # the other dataset, under `external`
    variant: str = ""  # other settings that differ from the defaults, such as "model.estimator.alpha=3"
    # For each axis of the method, a hash of its settings and code: an edited model keeps its name, but not its hash.
    versions: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    seconds: float = 0.0
    format_version: int = FORMAT_VERSION


@dataclass(frozen=True)
class Run:
    """A record in the store. `table(name)` loads one of its tables, or gives None if the run has no such table.

    predictions  a row per scored segment: subject, record, segment, time, fold, split, cluster (the unit that
                 intervals resample), age, sex, and per target `_true`, `_pred` and `_baseline` (the fold's training
                 mean; under `calibrated`, the calibration value carried forward)
    importance   target, fold, feature, signal, mean_abs_shap
    shap         target, feature, shap, value (the feature's value as a rank from 0 to 1): a sample of held-out rows
    selected     target, fold, feature
    curve        target, fold, n_features, error: validation error against feature count
    trials       target, fold, trial, mae, and a column per tuned parameter
    """

    run_id: str
    record: Record
    table: Callable[[str], pd.DataFrame | None]
