"""Each run's absolute errors, prepared once for the many paired tests that use them, in bounded memory."""

from collections import OrderedDict

from bench.records import Run
from bench.report.grouping import CohortRuns
from bench.scoring.comparison import ClusterErrors, SegmentOrder

MAX_ERRORS = 32_000_000  # about 256 MB; beyond it, the run that was used longest ago is read again when needed


class ErrorCache:
    """For the runs of one cohort. A run without a predictions table has no errors."""

    def __init__(self, cohort: CohortRuns) -> None:
        self._capacity = max(4, MAX_ERRORS // max(cohort.summary.kept * len(cohort.targets), 1))
        self._runs: OrderedDict[str, dict[str, ClusterErrors]] = OrderedDict()
        self._baselines: tuple[tuple, dict[str, ClusterErrors]] = (), {}
        self._order: SegmentOrder | None = None

    def of(self, run: Run, target: str) -> ClusterErrors | None:
        if run.run_id not in self._runs:
            self._runs[run.run_id] = self._read(run, "pred")
            if len(self._runs) > self._capacity:
                self._runs.popitem(last=False)
        self._runs.move_to_end(run.run_id)
        return self._runs[run.run_id].get(target)

    def of_baseline(self, run: Run, target: str) -> ClusterErrors | None:
        """The errors of the run's baseline. Runs on the same folds have the same one, so the latest is kept."""
        record = run.record
        identity = record.regime, record.split, *(row["baseline_mae"] for row in record.scores.values())
        if self._baselines[0] != identity or target not in self._baselines[1]:
            self._baselines = identity, self._read(run, "baseline")
        return self._baselines[1].get(target)

    def _read(self, run: Run, column: str) -> dict[str, ClusterErrors]:
        predictions = run.table("predictions")
        if predictions is None:
            return {}
        if self._order is None or not self._order.fits(predictions):
            self._order = SegmentOrder(predictions)
        return {target: self._order.errors(predictions, target, column) for target in run.record.scores}
