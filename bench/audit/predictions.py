"""Audit a table of predictions, with no dataset and no model."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from bench.audit import table_checks
from bench.audit.findings import LEAKAGE, OK, Finding, describe, paragraph, plain, worst_first
from bench.audit.overlap import OVERLAP, overlap_findings
from bench.audit.performance import Scored, performance_findings
from bench.scoring.metrics import score
from bench.scoring.predictions import sides
from bench.scoring.standards import NOT_ASSESSABLE


@dataclass(frozen=True)
class Audit:
    """The findings, worst first, and a row of `bench.score` per target. Print it to read it."""

    findings: tuple[Finding, ...]
    scores: dict[str, dict[str, Any]]

    @property
    def leakage(self) -> bool:
        """Whether the table proves leakage. False does not mean clean: see `verdict`."""
        return any(finding.status == LEAKAGE for finding in self.findings)

    @property
    def verdict(self) -> str:
        if self.leakage:
            return "Leakage found: these scores do not measure the error on new people."
        if any(finding.check == OVERLAP["subject"].name and finding.status == OK for finding in self.findings):
            return "No leakage found in the split. A table cannot show leaks in scaling, selection or tuning."
        return "Leakage is not checkable: this table cannot show whether training and test share people."

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values; None where a figure does not exist."""
        findings = [asdict(finding) for finding in self.findings]
        return plain({"leakage": self.leakage, "verdict": self.verdict, "scores": self.scores, "findings": findings})

    def __str__(self) -> str:
        scores = "\n".join(_score_line(row) for row in self.scores.values())
        return "\n\n".join([paragraph(self.verdict), scores, describe(self.findings)])


def audit_predictions(
    predictions: pd.DataFrame, *, seed: int = 0, subject_ids: str = "known", reference: str = "unknown"
) -> Audit:
    """Check a predictions table for leakage, and for what else makes a score misleading.

    Parameters
    ----------
    predictions : pandas.DataFrame
        As for `bench.score`, in mmHg. `record`, `segment` and `repeat` columns are used too.
    seed, subject_ids, reference
        As for `bench.score`.

    Returns
    -------
    Audit
        Its `findings`, worst first, and the `scores` of each target.

    Examples
    --------
    >>> import pandas as pd
    >>> rows = {"subject": list("aabb"), "fold": [0, 1, 0, 1], "sbp_true": [110, 112, 140, 143]}
    >>> audit = bench.audit_predictions(pd.DataFrame(rows).assign(sbp_pred=[112, 110, 143, 140]))
    >>> audit.findings[0].status, audit.findings[0].check
    ('leakage', 'subject_overlap')
    """
    if _records_stand_in(predictions):
        subject_ids = "unknown"
    table = score(predictions, seed=seed, subject_ids=subject_ids, reference=reference)
    scores = {row["target"]: row for row in table.to_dict("records")}
    test = sides(predictions)[1]
    findings = [*overlap_findings(predictions, subject_ids), *table_checks.unit_findings(predictions, test)]
    other_units = {finding.target for finding in findings if finding.check == table_checks.UNITS.name}
    for target, row in scores.items():
        if target in other_units:
            row |= dict.fromkeys(("bhs", "ieee1708", "aami", "aami_criterion_2", "aami_cohort"), NOT_ASSESSABLE)
            row |= dict.fromkeys(("within_5", "within_10", "within_15"), np.nan)
        findings += performance_findings(Scored.of(predictions, row, in_mmhg=target not in other_units), seed)
    findings += table_checks.unscored_findings(predictions, test)
    findings.append(table_checks.subject_count(min(row["n_subjects"] for row in scores.values()), subject_ids))
    return Audit(worst_first(findings), scores)


def _records_stand_in(predictions: pd.DataFrame) -> bool:
    """A sweep on data without ids, such as UCI, repeats the record as the subject and clusters its neighbours."""
    if not {"subject", "record", "cluster"} <= set(predictions.columns):
        return False
    subject, record = (predictions[name].astype("str") for name in ("subject", "record"))
    return subject.equals(record) and 2 * predictions["cluster"].nunique() < subject.nunique()


def _score_line(row: dict[str, Any]) -> str:
    interval = "" if np.isnan(row["mae_lo"]) else f" ({row['mae_lo']:.2f} to {row['mae_hi']:.2f})"
    others = {"mean error": row["me"], "SD": row["sd"], "RMSE": row["rmse"], "r": row["r"]}
    figures = ", ".join(f"{name} {value:.2f}" for name, value in others.items() if not np.isnan(value))
    return f"{row['target'].upper()}: MAE {row['mae']:.2f}{interval}, {figures}, n = {row['n_segments']:,}"
