"""What a paper's summary figures imply. They can be consistent with leakage; they never prove it."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

from bench.audit import published
from bench.audit.figures import Figures
from bench.audit.findings import IMPOSSIBLE, NOT_CHECKABLE, OK, WARNING, Check, Finding, plain, worst_first
from bench.errors import InputError
from bench.scoring.standards import AAMI_SUBJECTS

FAR_BELOW = 2 / 3  # of the best published MAE
HEAVY_TAILS = 1.7  # RMSE over MAE: 1.25 for normal errors, 1.41 for Laplace
NORMAL_MAE_PER_RMSE = math.sqrt(2 / math.pi)

ARITHMETIC = Check(
    "arithmetic",
    "Figures from one set of errors obey fixed relations. A breach means a slip, or figures from different runs.",
    "the predictions, and the formula behind each figure.",
)
SPREAD = Check(
    "label_spread",
    "An error means little without the spread of the pressures: in a narrow cohort even a constant does well.",
    "the SD of the test labels, and the error of predicting the training mean.",
)
TAILS = Check(
    "error_shape",
    "Many near-exact predictions beside a few large misses arise when some test subjects were seen, or from outliers.",
    "a histogram of the errors, apart for subjects that were and were not in training.",
)
OVERLAP = Check(
    "subject_overlap",
    "A model can recognise a person and recall their pressure, so its error says little about new people.",
    "results on a split by subject, and the predictions with subject ids, for `bpbench audit`.",
)
COMPARISON = Check(
    "published_results",
    "Cohorts differ, so this proves nothing alone; but a result far beyond careful benchmarks needs an explanation.",
    "the code that splits the data, and a test on a public dataset split by subject.",
)
SUBJECTS = Check(
    "subject_count",
    "The number of people, not of segments, sets how sure a result is.",
    f"the number of people in the test set; AAMI asks for {AAMI_SUBJECTS}.",
)


@dataclass(frozen=True)
class Study:
    split: str = "unknown"  # intra, record, inter, calibrated, external or unknown
    subjects: int | None = None
    segments: int | None = None
    records: int | None = None
    test_share: float | None = None


@dataclass(frozen=True)
class Claim:
    findings: tuple[Finding, ...]

    @property
    def consistent_with_leakage(self) -> bool:
        return any(f.status == WARNING and f.check in (OVERLAP.name, COMPARISON.name) for f in self.findings)

    @property
    def possible(self) -> bool:
        return all(finding.status != IMPOSSIBLE for finding in self.findings)

    @property
    def verdict(self) -> str:
        slip = "" if self.possible else "These figures cannot all be true together. "
        if self.consistent_with_leakage:
            return f"{slip}The claim is consistent with leakage. Summary figures cannot prove it."
        return f"{slip}Nothing given here points to leakage. Summary figures cannot rule it out."

    def to_dict(self) -> dict[str, Any]:
        return plain(
            {
                "verdict": self.verdict,
                "possible": self.possible,
                "consistent_with_leakage": self.consistent_with_leakage,
                "findings": [asdict(finding) for finding in self.findings],
                "published": [asdict(result) for result in published.RESULTS],
            }
        )


def check_claim(reported: dict[str, Figures], study: Study) -> Claim:
    """`reported` holds the figures of sbp, dbp or both."""
    findings = [_overlap(study), _subjects(study)]
    for target, figures in reported.items():
        _check_ranges(figures)
        findings += [_arithmetic(target, figures, study), _spread(target, figures), _compare(target, figures, study)]
        findings += _tails(target, figures)
    return Claim(worst_first(findings))


def expected_overlap(units: int, subjects: int, test_share: float) -> float:
    """The expected share of test units whose subject is also in training, when units are shuffled.

    Subjects are taken to have equal numbers of units, as nearly as whole numbers allow.
    """
    each, larger = divmod(units, subjects)
    tested = max(1, min(round(units * test_share), units - 1))

    def alone(size: int) -> float:
        """The chance that a test unit's `size - 1` fellows are all in the test set too."""
        if size > tested:
            return 0.0
        log = math.lgamma(tested) - math.lgamma(tested - size + 1) - math.lgamma(units) + math.lgamma(units - size + 1)
        return math.exp(log)

    return max(0.0, 1 - (larger * (each + 1) * alone(each + 1) + (subjects - larger) * each * alone(each)) / units)


def _check_ranges(figures: Figures) -> None:
    for name in ("mae", "rmse", "sd", "label_sd"):
        if (figure := getattr(figures, name)) and figure.value < 0:
            raise InputError(f"{name} is {figure}, but cannot be negative. Check the figure.")
    if (figures.r and abs(figures.r.value) > 1) or (figures.r2 and figures.r2.value > 1):
        raise InputError("r must be from -1 to 1, and R2 at most 1. Write 95% as 0.95.")


def _arithmetic(target: str, figures: Figures, study: Study) -> Finding:
    relations = list(figures.relations(study.segments))
    if broken := [problem for holds, problem in relations if not holds]:
        return ARITHMETIC(IMPOSSIBLE, " ".join(broken), target)
    if figures.sd_is_of_absolute_errors:
        if figures.rmse is None and figures.me is None:
            return ARITHMETIC(
                WARNING, "MAE exceeds SD: either there is a bias, or the SD is of absolute errors.", target
            )
        seen = "The SD fits only as that of the absolute errors, which is smaller than the SD that AAMI limits."
        return ARITHMETIC(WARNING, seen, target)
    if relations or (figures.mae and figures.sd):
        return ARITHMETIC(OK, "The figures can be true together, allowing for rounding.", target)
    return ARITHMETIC(NOT_CHECKABLE, "No two of these figures constrain each other.", target)


def _spread(target: str, figures: Figures) -> Finding:
    error, explained = figures.typical_rmse(), _explained(figures)
    if figures.label_sd:
        sd, seen = figures.label_sd.value, f"The label SD is given as {figures.label_sd}."
    elif error and explained is not None and explained < 1:
        sd = error[0] / math.sqrt(1 - explained)
        seen = f"The figures imply a label SD of {'about' if figures.r2 else 'at most about'} {sd:.1f}{error[1]}."
    else:
        return SPREAD(NOT_CHECKABLE, "It takes an error figure and an r or R2 below 1 to derive the label SD.", target)
    guess, usual = sd * NORMAL_MAE_PER_RMSE, published.LABEL_SD[target]
    seen += f" With normal labels, predicting their mean would have an MAE of {guess:.1f}."
    if sd < usual / 2:
        seen += f" That cohort is narrow: PPG-BP's SD is {usual}."
    return SPREAD(WARNING if sd < usual / 2 else OK, seen, target, label_sd=sd, mean_predictor_mae=guess)


def _explained(figures: Figures) -> float | None:
    return figures.r2.value if figures.r2 else figures.r.value**2 if figures.r else None


def _tails(target: str, figures: Figures) -> Iterator[Finding]:
    if figures.mae and figures.rmse and figures.mae.value > 0 and figures.rmse.lo > HEAVY_TAILS * figures.mae.hi:
        ratio = figures.rmse.value / figures.mae.value
        yield TAILS(WARNING, f"RMSE is {ratio:.1f} times MAE; for normal errors it is 1.25.", target, ratio=ratio)


def _compare(target: str, figures: Figures, study: Study) -> Finding:
    error, explained = figures.typical_rmse(), _explained(figures)
    calibrated = study.split == "calibrated"
    best, best_ratio = published.best_mae(target, calibrated), published.best_mase(target)
    ratio = None if explained is None else math.sqrt(1 - explained)
    if error and figures.label_sd and figures.label_sd.value > 0:
        ratio = error[0] / figures.label_sd.value
    parts, suspicious = [], False
    if error:
        mae = figures.mae.value if figures.mae else error[0] * NORMAL_MAE_PER_RMSE
        stated = f"{mae:g}" if figures.mae else f"about {mae:.1f} if the errors are normal"
        parts.append(f"MAE is {stated}; the best listed {'with' if calibrated else 'without'} calibration is {best}.")
        suspicious = mae < FAR_BELOW * best
    if ratio is not None and not calibrated:  # a calibrated model has the calibration value to beat, not the mean
        parts.append(
            f"The error is about {ratio:.2f} of the mean predictor's; bp-benchmark's best is {best_ratio:.2f}."
        )
        if suspicious and ratio >= best_ratio:
            parts.append("A narrow cohort is enough to explain the small error.")
        suspicious = ratio < published.SUSPICIOUS_MASE or (suspicious and ratio < best_ratio)
    if not parts:
        return COMPARISON(NOT_CHECKABLE, "No figure is given that the published results can be set beside.", target)
    if suspicious:
        parts.append("That is consistent with leakage.")
    return COMPARISON(WARNING if suspicious else OK, " ".join(parts), target, error_ratio=ratio)


def _overlap(study: Study) -> Finding:
    if study.split in ("inter", "external"):
        return OVERLAP(NOT_CHECKABLE, "As described, no subject is on both sides; only the predictions can confirm it.")
    if study.split == "calibrated":
        return OVERLAP(
            NOT_CHECKABLE, "Each test subject gives calibration readings by design; more overlap cannot be seen."
        )
    noun, units = ("records", study.records) if study.split == "record" else ("segments", study.segments)
    if not (units and study.subjects):
        if study.split == "unknown":
            return OVERLAP(NOT_CHECKABLE, "The kind of split is not stated.")
        seen = f"Shuffled {noun} put a person with several on both sides. Give --subjects and --{noun} for how often."
        return OVERLAP(WARNING, seen)
    if units < study.subjects:
        return OVERLAP(IMPOSSIBLE, f"{study.subjects:,} subjects cannot come from {units:,} {noun}.")
    if units == study.subjects:
        return OVERLAP(OK, f"There are as many subjects as {noun}, so none can be on both sides.", expected_overlap=0.0)
    share = expected_overlap(units, study.subjects, study.test_share or 0.2)
    seen = (
        f"With {units / study.subjects:.1f} {noun} for each subject and {study.test_share or 0.2:.0%} held out"
        f"{'' if study.test_share else ' (assumed)'}, shuffling puts the subject of about {share:.0%} of test {noun} "
        "in training too."
    )
    finding = OVERLAP(WARNING, seen, expected_overlap=share)
    if study.split == "unknown":
        return replace(finding, status=NOT_CHECKABLE, seen=f"The kind of split is not stated. {seen}")
    return finding


def _subjects(study: Study) -> Finding:
    if not study.subjects:
        return SUBJECTS(NOT_CHECKABLE, "The number of subjects is not given.")
    if study.subjects > min(study.segments or math.inf, study.records or math.inf):
        return SUBJECTS(IMPOSSIBLE, f"There are more subjects ({study.subjects:,}) than segments or records.")
    if study.subjects < AAMI_SUBJECTS:
        return SUBJECTS(WARNING, f"Too few subjects for AAMI's thresholds to apply: {study.subjects}.")
    return SUBJECTS(OK, f"There are {study.subjects:,} subjects in all; a hold-out tests only some of them.")
