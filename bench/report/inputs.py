"""What ECG, demographics and the pulse itself add, in honest runs only."""

from collections import Counter

from bench.records import Run
from bench.report import charts
from bench.report.comparisons import Comparison, Comparisons, added_input_pairs
from bench.report.drawing import Chart
from bench.report.grouping import CohortRuns, group
from bench.report.labels import PRESSURES, mark, method_label, number, regime_label, settings_label
from bench.report.rankings import difference_cell, verdict_cell
from bench.report.table import ReportTable, TableCell
from bench.scoring.skill import BETTER, WORSE

MAX_MODELS = 8


def inputs_table(cohort: CohortRuns, comparisons: Comparisons) -> ReportTable:
    rows = []
    for ranking in _honest_rankings(cohort):
        for added, richer, poorer in added_input_pairs(ranking):
            row: list[TableCell | str] = [added, method_label(richer.record), regime_label(richer.record)]
            for target in cohort.targets:
                row.append(difference_cell(comparisons.find(richer, poorer, target)))
                row.append(verdict_cell(comparisons.wording(richer, poorer, target)))
            rows.append(row)
    changes = [name for target in cohort.targets for name in (f"{PRESSURES[target]} change", "Verdict")]
    return ReportTable(
        f"{cohort.title}: the change in honest error when an input is added",
        ["Input", "Method", "Regime", *changes],
        rows,
        "In mmHg, with 95% intervals. Below zero, the input lowers the error. Verdicts are corrected for the number "
        "of comparisons, and intervals are not.",
    )


def inputs_summary(cohort: CohortRuns, comparisons: Comparisons) -> list[tuple[Chart, str]]:
    """A plot and a sentence for each input and target, from the honest ranking with the most such comparisons."""
    pairs = max((list(added_input_pairs(ranking)) for ranking in _honest_rankings(cohort)), key=len, default=[])
    tests = [
        (added, test)
        for added, richer, poorer in pairs
        for target in cohort.targets
        if (test := comparisons.find(richer, poorer, target))
    ]
    every_bar = [_bar(test) for _, test in tests]
    summary = []
    for (added, target), same in group(tests, lambda pair: (pair[0], pair[1].target)).items():
        own = sorted((test for _, test in same), key=lambda test: bool(settings_label(test.a.record)))
        subtitle = f"{PRESSURES[target]}, {mark(own[0].a.record)}"
        plot = charts.changes(added, subtitle, [_bar(test) for test in own[:MAX_MODELS]], every_bar)
        summary.append((plot, _sentence(own, target)))
    return summary


def _honest_rankings(cohort: CohortRuns) -> list[list[Run]]:
    return [ranking for ranking in cohort.rankings if ranking[0].record.protocol == "honest"]


def _bar(test: Comparison) -> charts.Bar:
    paired, label = test.paired, f"{test.a.record.model} {settings_label(test.a.record)}".strip()
    tone = "honest" if test.verdict in (BETTER, WORSE) else "guess"
    return charts.Bar(label, tone, paired.difference, paired.difference_lo, paired.difference_hi)


def _sentence(tests: list[Comparison], target: str) -> str:
    changes = [test.paired.difference for test in tests]
    span = " to ".join(dict.fromkeys(number(end, 1, "+") for end in (min(changes), max(changes))))
    tally = Counter(test.wording for test in tests).most_common()
    verdicts = ", ".join(f"{verdict} for {n} of {len(tests)} models" for verdict, n in tally)
    return f"{PRESSURES[target]} error changes by {span} mmHg: {verdicts if len(tests) > 1 else tests[0].wording}."
