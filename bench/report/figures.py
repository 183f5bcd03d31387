"""The plots of one run. They are stored with it, and the report shows those of its featured runs."""

from collections.abc import Callable, Mapping, Sequence

import pandas as pd

from bench.records import Record
from bench.report import charts
from bench.report.labels import PRESSURES, baseline_label, both, kind, mark, method_label, number
from bench.report.stability import fold_importance, rank_agreement
from bench.report.svg import COLOURS, MUTED, Canvas, sheet

VERDICTS = {
    "leaky": "LEAKY: the test data was not kept apart from training. This is not the error on new people.",
    "calibrated": "CALIBRATED: each person's first readings were used. Compare with repeating those readings.",
    "honest": "HONEST: the test data was kept apart from training.",
}
EXPLANATIONS: dict[str, tuple[str, str, Callable[[str, str, str, pd.DataFrame], Canvas]]] = {
    "shap": ("shap_beeswarm.svg", "SHAP values of held-out rows", charts.beeswarm),
    "importance": ("importance_by_signal.svg", "share of importance by signal", charts.by_signal),
    "curve": ("selection_curve.svg", "error against feature count", charts.selection_curve),
}
"""Table -> the file name, title and drawing of its plot."""


def run_figures(record: Record, tables: Mapping[str, pd.DataFrame]) -> dict[str, bytes]:
    """SVG files by name, for whichever of a run's tables exist."""
    sheets = {}
    if (predictions := tables.get("predictions")) is not None:
        plots = [agreement_plots(record, predictions, target) for target in record.scores]
        sheets["scatter.svg"] = [pair[0] for pair in plots]
        sheets["bland_altman.svg"] = [pair[1] for pair in plots]
    for name, (file_name, _, _) in EXPLANATIONS.items():
        sheets[file_name] = explanation_plots(record, name, tables.get(name))

    title = f"{record.dataset}: {method_label(record)}"
    lines = [(VERDICTS[kind(record)], COLOURS[kind(record)])]
    if record.cohort.simulated:
        lines.append(("SIMULATED DATA: this says nothing about real people.", COLOURS["simulated"]))
    errors = f"Mean absolute error {both(record)} mmHg. {baseline_label(record)}: {both(record, 'baseline_mae')}."
    lines.append((errors, MUTED))
    extra = {"importance_by_signal.svg": _stability(tables.get("importance"))}
    return {name: sheet(title, lines + extra.get(name, []), [row]).encode() for name, row in sheets.items() if row}


def agreement_plots(
    record: Record, predictions: pd.DataFrame, target: str, beside: Sequence[pd.DataFrame] = ()
) -> tuple[Canvas, Canvas]:
    """The scatter plot and the Bland-Altman plot of one target, on axes that also hold the predictions `beside`."""
    own, *others = (charts.Readings.of(table, target) for table in (predictions, *beside))
    pressure = PRESSURES[target]
    return (
        charts.scatter(f"{pressure}: prediction against reference", mark(record), kind(record), own, others),
        charts.bland_altman(f"{pressure}: Bland-Altman", mark(record), kind(record), own, others),
    )


def explanation_plots(record: Record, name: str, table: pd.DataFrame | None) -> list[Canvas]:
    """A plot per target of one of the `EXPLANATIONS` tables."""
    if table is None or table.empty:
        return []
    _, title, draw = EXPLANATIONS[name]
    by_target = ((pressure, table[table["target"] == target]) for target, pressure in PRESSURES.items())
    return [draw(f"{pressure}: {title}", mark(record), kind(record), rows) for pressure, rows in by_target if len(rows)]


def _stability(importance: pd.DataFrame | None) -> list[tuple[str, str]]:
    if importance is None or importance.empty:
        return []
    agreements = " / ".join(number(rank_agreement(fold_importance(importance, target))) for target in PRESSURES)
    return [(f"Folds agree on the order of features with a mean rank correlation of {agreements}.", MUTED)]
