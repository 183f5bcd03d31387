"""Each run's absolute errors, prepared once for the many paired tests that use them, in bounded memory."""

from collections import OrderedDict
from dataclasses import replace

import numpy as np

from bench.records import Run
from bench.report.grouping import Cohort
from bench.report.labels import score
from bench.scoring.comparison import ClusterErrors, cluster_errors

MAX_ERRORS = 32_000_000  # about 256 MB; beyond it, the run that was used longest ago is read again when needed


class ErrorCache:
    """For the runs of one cohort. A run without a predictions table has no errors."""

    def __init__(self, cohort: Cohort) -> None:
        self._capacity = max(4, MAX_ERRORS // max(cohort.summary.kept * len(cohort.targets), 1))
        self._runs: OrderedDict[str, dict[str, ClusterErrors]] = OrderedDict()
        self._baselines: dict[str, tuple[tuple, ClusterErrors]] = {}
        self._latest: ClusterErrors | None = None

    def of(self, run: Run, target: str) -> ClusterErrors | None:
        if run.run_id not in self._runs:
            predictions = run.table("predictions")
            self._runs[run.run_id] = {
                name: self._share_rows(cluster_errors(predictions, name))
                for name in run.record.scores
                if predictions is not None
            }
            if len(self._runs) > self._capacity:
                self._runs.popitem(last=False)
        self._runs.move_to_end(run.run_id)
        return self._runs[run.run_id].get(target)

    def of_baseline(self, run: Run, target: str) -> ClusterErrors | None:
        """The errors of the run's baseline. Runs on the same folds have the same one, so the latest is kept."""
        record = run.record
        identity = record.regime, record.split, score(record, target, "baseline_mae")
        if target not in self._baselines or self._baselines[target][0] != identity:
            predictions = run.table("predictions")
            if predictions is None:
                return None
            guesses = predictions.assign(**{f"{target}_pred": predictions[f"{target}_baseline"]})
            self._baselines[target] = identity, cluster_errors(guesses, target)
        return self._baselines[target][1]

    def _share_rows(self, errors: ClusterErrors) -> ClusterErrors:
        """Most runs score the same rows, so they can share one copy of what identifies them."""
        latest = self._latest
        if latest and np.array_equal(latest.key, errors.key) and np.array_equal(latest.cluster, errors.cluster):
            errors = replace(latest, error=errors.error)
        self._latest = errors
        return errors
