"""Write the leaderboard, the report and their companions, from tracked runs alone."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from bench.paths import write_text
from bench.records import Run
from bench.report import grouping, page, provenance, rankings
from bench.report.claims import claims_table, load_claims, reproductions
from bench.report.comparisons import compare, with_verdicts
from bench.report.headline import find, headliners, main_chart
from bench.report.inputs import inputs_table
from bench.report.leaderboard import leaderboard
from bench.report.table import latex, markdown
from bench.tables.writer import write_csv


@dataclass(frozen=True)
class Report:
    """`effects` has a row per `inter` run and target that has an `intra` twin: see `comparisons.EFFECT_COLUMNS`."""

    leaderboard: pd.DataFrame
    effects: pd.DataFrame


def build_report(runs: list[Run], out_dir: Path) -> Report:
    """Write leaderboard.csv, comparisons.csv, report.html, leakage.svg and tables/, each all at once."""
    cohorts = grouping.cohorts(runs)
    comparisons = compare(cohorts)
    board = with_verdicts(leaderboard(runs), cohorts, comparisons)
    write_csv(board, out_dir / "leaderboard.csv")
    write_csv(comparisons.frame(), out_dir / "comparisons.csv")

    boards = [ranking for cohort in cohorts for ranking in rankings.boards(cohort, comparisons)]
    reproduced = reproductions(load_claims(), cohorts)
    exports = {
        "leaderboard": [ranking.table for ranking in boards],
        "leakage": [rankings.ladder_table(cohort, t, comparisons) for cohort in cohorts for t in cohort.targets],
        "inputs": [inputs_table(cohort, comparisons) for cohort in cohorts],
        "claims": [claims_table(reproduced)],
        "cohorts": [provenance.flow_table(cohort) for cohort in cohorts],
        "evidence": [provenance.evidence_table(cohort) for cohort in cohorts],
    }
    for name, tables in exports.items():
        filled = [table for table in tables if table.rows]
        write_text(out_dir / "tables" / f"{name}.md", markdown(filled))
        write_text(out_dir / "tables" / f"{name}.tex", latex(filled))

    findings = [finding for cohort in cohorts if (finding := find(cohort, comparisons))]
    write_text(out_dir / "leakage.svg", main_chart(headliners(findings)))
    write_text(out_dir / "report.html", page.render(cohorts, findings, comparisons, boards, reproduced))
    return Report(board, comparisons.effects())
