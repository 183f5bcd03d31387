"""A study as its paper describes it: who was tested, and whether its split can put a person on both sides."""

import math
from dataclasses import dataclass, replace

from bench.audit.findings import IMPOSSIBLE, NOT_CHECKABLE, OK, WARNING, Check, Finding
from bench.scoring.standards import AAMI_SUBJECTS

USUAL_TEST_SHARE = 0.2

OVERLAP = Check(
    "subject_overlap",
    "A model can recognise a person and recall their pressure, so its error says little about new people.",
    "results on a split by subject, and the predictions with subject ids, for `bpbench audit`.",
)
SUBJECTS = Check(
    "subject_count",
    "The number of people, not of segments, sets how sure a result is.",
    f"the number of people in the test set; AAMI asks for {AAMI_SUBJECTS}.",
)


@dataclass(frozen=True)
class Study:
    """The counts are of the whole study."""

    split: str = "unknown"  # intra, record, inter, calibrated, external or unknown
    subjects: int | None = None
    segments: int | None = None
    records: int | None = None
    test_share: float | None = None  # of one fold, under cross-validation
    cross_validated: bool = False

    def in_one_test(self, count: int | None) -> int | None:
        """How many of the study's `count` subjects or segments a hold-out, or one fold, tests."""
        return max(1, round(count * (self.test_share or USUAL_TEST_SHARE))) if count else None

    @property
    def may_share_people(self) -> bool:
        """Whether it is shuffled, and not known to have one segment or record for each subject."""
        units = _shuffled_units(self)[1]
        return self.split in ("intra", "record") and (units is None or units != self.subjects)

    @property
    def tested_subjects(self) -> int | None:
        return self.subjects if self.cross_validated else self.in_one_test(self.subjects)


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


def check_overlap(study: Study) -> Finding:
    """A warning only where the description itself puts people on both sides."""
    if study.split in ("inter", "external"):
        return OVERLAP(NOT_CHECKABLE, "As described, no subject is on both sides; only the predictions can confirm it.")
    if study.split == "calibrated":
        return OVERLAP(
            NOT_CHECKABLE, "Each test subject gives calibration readings by design; more overlap cannot be seen."
        )
    noun, units = _shuffled_units(study)
    if not (units and study.subjects):
        if study.split == "unknown":
            return OVERLAP(NOT_CHECKABLE, "The kind of split is not stated.")
        missing = [f"--{name}" for name, count in (("subjects", study.subjects), (noun, units)) if not count]
        seen = f"Shuffled {noun} put people on both sides, unless each has only one."
        return OVERLAP(NOT_CHECKABLE, f"{seen} Give {' and '.join(missing)}.", give=missing)
    if units < study.subjects:
        return OVERLAP(IMPOSSIBLE, f"{study.subjects:,} subjects cannot come from {units:,} {noun}.")
    if units == study.subjects:
        return OVERLAP(OK, f"There are as many subjects as {noun}, so none can be on both sides.", expected_overlap=0.0)
    test_share = study.test_share or USUAL_TEST_SHARE
    share = expected_overlap(units, study.subjects, test_share)
    seen = (
        f"With {units / study.subjects:.1f} {noun} for each subject and {test_share:.0%} held out"
        f"{'' if study.test_share else ' (assumed)'}, shuffling puts the subject of about {share:.0%} of test {noun} "
        "in training too."
    )
    finding = OVERLAP(WARNING, seen, expected_overlap=share)
    if study.split == "unknown":
        return replace(finding, status=NOT_CHECKABLE, seen=f"The kind of split is not stated. {seen}")
    return finding


def _shuffled_units(study: Study) -> tuple[str, int | None]:
    """What is shuffled, and how many. Nobody has more records than segments, so one count can stand for the other."""
    if study.split == "record":
        if not study.records and study.segments and study.segments == study.subjects:
            return "segments", study.segments
        return "records", study.records
    if not study.segments and study.records and study.subjects and study.records > study.subjects:
        return "records", study.records
    return "segments", study.segments


def check_subjects(study: Study) -> Finding:
    if not study.subjects:
        return SUBJECTS(NOT_CHECKABLE, "The number of subjects is not given.")
    if study.subjects > min(study.segments or math.inf, study.records or math.inf):
        return SUBJECTS(IMPOSSIBLE, f"There are more subjects ({study.subjects:,}) than segments or records.")
    if study.subjects < AAMI_SUBJECTS:
        return SUBJECTS(WARNING, f"Too few subjects for AAMI's thresholds to apply: {study.subjects}.")
    tested = "" if study.cross_validated else "; a hold-out tests only some of them"
    return SUBJECTS(OK, f"There are {study.subjects:,} subjects in all{tested}.")
