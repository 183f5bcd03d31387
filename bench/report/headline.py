"""The finding that the report opens with: one model, leaky against honest against the control, in plain words."""

import math
from dataclasses import dataclass

from bench.records import UNSEEN, Run
from bench.report import charts, leakage, wording
from bench.report.comparisons import Comparison, Comparisons
from bench.report.drawing import COLOURS, MUTED, Chart, ChartSheet
from bench.report.figures import SIMULATED
from bench.report.grouping import CohortRuns, best, by_error, uses_signal
from bench.report.labels import (
    PRESSURES,
    control_label,
    method_label,
    rung_label,
    score,
)
from bench.scoring.skill import UNTESTED, WORSE

MAX_HEADLINERS = 4
MAX_RUNGS = 10
SAME_CONTROL = 0.05


@dataclass(frozen=True)
class FeaturedMethod:
    """A cohort's featured method: the lowest MAE under a leaky split or, without one, the best there is."""

    cohort: CohortRuns
    target: str
    ladder: list[Run]
    leaky: Run | None
    honest: Run | None
    effect: Comparison | None
    sentences: list[str]
    control: str  # what demographics alone score, if they were run

    @property
    def caveat(self) -> str:
        warnings = dict.fromkeys(text for run in self.featured for text in run.record.all_warnings)
        return " ".join([*warnings, UNSEEN] if self.ladder[0].record.submitted else warnings)

    @property
    def featured(self) -> list[Run]:
        """The runs whose errors are shown in detail."""
        calibrated = [run for run in self.ladder if run.record.protocol == "calibrated"]
        return [run for run in (self.honest, self.leaky, *calibrated[:1]) if run]

    def plots(self) -> list[Chart]:
        name = method_label(self.ladder[0].record)
        return [
            charts.ladder(f"{PRESSURES[target]} error, {self.cohort.title}", name, self._bars(target))
            for target in self.ladder[0].record.scores
        ]

    def _bars(self, target: str) -> list[charts.Bar]:
        """Each rung, with the control after the main one and after any other whose control is not the same."""
        bars = []
        main = self.featured[0]
        usual = score(main.record, target, "control_mae")
        for run in (run for place, run in enumerate(self.ladder) if place < MAX_RUNGS or run is main):
            record, name = run.record, rung_label(run.record)
            *scores, control = (score(record, target, name) for name in ("mae", "mae_lo", "mae_hi", "control_mae"))
            bars.append(charts.Bar(name[0].lower() + name[1:], record.protocol, *scores))
            if run is main or record.calibrated:
                bars.append(charts.Bar(f"Control: {control_label(record)}", "guess", control))
            elif not math.isclose(control, usual, rel_tol=SAME_CONTROL):
                bars.append(charts.Bar("Control, in that split", "guess", control))
        return bars


def find(cohort: CohortRuns, comparisons: Comparisons) -> FeaturedMethod | None:
    """None if no run of the cohort has a score."""
    target = next((target for target in cohort.targets if by_error(cohort.runs, target)), None)
    if target is None:
        return None
    runs = by_error(cohort.runs, target)
    pairs = [run for run in runs if run.record.protocol == "leaky" and cohort.twin(run)]
    honest_runs = [run for run in runs if run.record.protocol == "honest"]
    lead = best([run for run in pairs if uses_signal(run)] or honest_runs or runs, target)
    ladder = cohort.ladder_of[lead.run_id]
    leaky = lead if lead.record.protocol == "leaky" else _best_of(ladder, "leaky", target)
    honest = (cohort.twin(leaky) if leaky else None) or _best_of(ladder, "honest", target)
    # Shuffled folds that share nobody are honest, and the reason for having no effect is still worth a sentence.
    rivals = [leaky] if leaky else [run for run in ladder if run is not honest]
    effects = (comparisons.find(honest, run, target) for run in rivals if honest)
    effect = next((test for test in effects if test), None)

    if leaky and honest:
        sentences = [wording.contrast(leaky, honest, target)]
    else:
        sentences = (
            [wording.alone(lead, target)]
            if effect
            else [f"{wording.alone(lead, target)} {wording.ADVICE[lead.record.protocol]}"]
        )
    sentences += [wording.leakage_effect(effect)] if effect else []
    control = ""
    if honest:
        ranking = next(ranking for ranking in cohort.rankings if any(run is honest for run in ranking))
        rivals = [run for run in by_error(ranking, target) if uses_signal(run)]
        sentences += [wording.best_honest(rivals, honest, target, comparisons)] if rivals else []
        control = wording.demographics(
            cohort, pairs, [run for run in honest_runs if uses_signal(run)], target, comparisons
        )
    return FeaturedMethod(cohort, target, ladder, leaky, honest, effect, sentences, control)


def headliners(findings: list[FeaturedMethod]) -> list[FeaturedMethod]:
    """The main cohort of each real dataset or, if there is none, of each simulated one."""
    real = [finding for finding in findings if not finding.cohort.summary.simulated]
    return [finding for finding in real or findings if finding.cohort.main][:MAX_HEADLINERS]


def headline(findings: list[FeaturedMethod]) -> str:
    """One sentence for these cohorts, which are all real or all simulated."""
    if not findings:
        return "No run has finished yet"
    prefix = "Simulated data: " if findings[0].cohort.summary.simulated else ""
    effects = [finding.effect for finding in findings if finding.effect and finding.effect.verdict != UNTESTED]
    if rises := [effect for effect in effects if effect.verdict == WORSE]:
        largest = max(rises, key=lambda effect: effect.paired.ratio)
        rise = largest.paired.ratio - 1
        size = f"{'up to ' if len(findings) > 1 else ''}{rise:.0%}" if math.isfinite(rise) else "far"
        error = f"{PRESSURES[largest.target].lower()} error"
        return f"{prefix}On new people, the same model’s {error} is {size} higher than a leaky split shows"
    if effects:
        return f"{prefix}The model that wins a leaky split is not measurably worse on new people"
    if all(finding.effect and finding.effect.obstacle == leakage.NOTHING_SHARED for finding in findings):
        return f"{prefix}No person can be in both training and test here, so no split leaks"
    if any(finding.leaky and finding.honest for finding in findings):
        return f"{prefix}The same model, scored with and without leakage"
    if all(run.record.protocol == "leaky" for finding in findings for run in finding.cohort.runs):
        return f"{prefix}These scores are leaky: none shows how a model does on new people"
    return f"{prefix}Leakage is not measured here: no model ran under both a leaky and an honest split"


def main_chart(findings: list[FeaturedMethod]) -> ChartSheet:
    """The opening charts on one sheet."""
    lines = [("Mean absolute error in mmHg; shorter is better. Whiskers are 95% intervals.", MUTED)]
    if any(finding.cohort.summary.simulated for finding in findings):
        lines.append((SIMULATED, COLOURS["simulated"]))
    lines += [(f"{finding.cohort.title}: {finding.caveat}", MUTED) for finding in findings if finding.caveat]
    return ChartSheet("The same model: leaky, honest and the control", lines, [finding.plots() for finding in findings])


def _best_of(ladder: list[Run], protocol: str, target: str) -> Run | None:
    runs = [run for run in ladder if run.record.protocol == protocol]
    return best(runs, target) if runs else None
