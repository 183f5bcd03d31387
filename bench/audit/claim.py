"""What a paper's summary figures imply. They can be consistent with leakage; they never prove it."""

from dataclasses import asdict, dataclass
from typing import Any

from bench.audit import published
from bench.audit.claim_arithmetic import check_arithmetic, check_plus_minus, check_tails
from bench.audit.claim_comparison import COMPARISON, check_against_published, check_spread, explained_by
from bench.audit.claim_study import OVERLAP, Study, check_overlap, check_subjects, expected_overlap
from bench.audit.figures import Figures
from bench.audit.findings import IMPOSSIBLE, WARNING, Finding, plain, worst_first
from bench.errors import InputError

__all__ = ["Claim", "Study", "check_claim", "expected_overlap"]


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
    def explanations(self) -> list[str]:
        """What could make the error so small, where the figures cannot tell."""
        return self._listed("explanations")

    @property
    def give(self) -> list[str]:
        """The options that would settle what is open."""
        return self._listed("give")

    @property
    def verdict(self) -> str:
        slip = "" if self.possible else "These figures cannot all be true together. "
        if self.consistent_with_leakage:
            return f"{slip}The claim is consistent with leakage. Summary figures cannot prove it."
        if self.explanations:
            causes = explained_by(self.explanations, self.give)
            return f"{slip}No verdict. The figures are far better than published results on new people. {causes}"
        if self.give:
            options = " and ".join(self.give)
            return f"{slip}No verdict. A shuffled split leaks if people have several readings. Give {options}."
        return f"{slip}Nothing given here points to leakage. Summary figures cannot rule it out."

    def to_dict(self) -> dict[str, Any]:
        return plain(
            {
                "verdict": self.verdict,
                "possible": self.possible,
                "consistent_with_leakage": self.consistent_with_leakage,
                "explanations": self.explanations,
                "give": self.give,
                "findings": [asdict(finding) for finding in self.findings],
                "published": [asdict(result) for result in published.RESULTS],
            }
        )

    def _listed(self, name: str) -> list[str]:
        return list(dict.fromkeys(item for finding in self.findings for item in finding.figures.get(name, [])))


def check_claim(reported: dict[str, Figures], study: Study) -> Claim:
    """`reported` holds the figures of sbp, dbp or both."""
    findings = [check_overlap(study), check_subjects(study)]
    for target, figures in reported.items():
        _check_ranges(figures)
        findings += [check_arithmetic(target, figures, study), *check_plus_minus(target, figures)]
        findings += [check_spread(target, figures), check_against_published(target, figures, study)]
        findings += check_tails(target, figures)
    return Claim(worst_first(findings))


def _check_ranges(figures: Figures) -> None:
    for name in ("mae", "rmse", "sd", "label_sd", "after_mae"):
        if (figure := getattr(figures, name)) and figure.value < 0:
            raise InputError(f"{name.replace('_', ' ')} is {figure}, but cannot be negative. Check the figure.")
    if (figures.r and abs(figures.r.value) > 1) or (figures.r2 and figures.r2.value > 1):
        raise InputError("r must be from -1 to 1, and R2 at most 1. Write 95% as 0.95.")
