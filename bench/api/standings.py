"""`bench.compare` and `bench.leaderboard`: how methods stand against each other."""

import warnings
from os import PathLike
from pathlib import Path

import pandas as pd

from bench.cell.result import Result
from bench.errors import InputError
from bench.scoring.comparison import paired

_READING = ["segment", "subject", "sbp_true", "dbp_true"]
MIN_TRAINING_RATIO = 0.95


def compare(a: Result, b: Result) -> pd.DataFrame:
    """Test whether two results differ by more than noise, segment by segment, resampling subjects.

    Parameters
    ----------
    a, b : Result
        From `bench.evaluate` or `bench.submit`, on one cohort. If their regimes test different rows, those that both
        test are compared, with a warning.

    Returns
    -------
    pandas.DataFrame
        A row per `target`: `difference`, a's MAE less b's in mmHg; `lo` and `hi`, its 95% interval; and `p_value`,
        two-sided and not corrected for other comparisons. On different folds, both allow for the luck of the draw.

    Examples
    --------
    >>> cohort = bench.load("sim_ppgbp", subjects=20)
    >>> honest, leaky = (bench.evaluate("rf", cohort, regime=regime) for regime in ("inter", "intra"))
    >>> bench.compare(honest, leaky).eval("lo > 0").tolist()
    [True, True]
    """
    if not (isinstance(a, Result) and isinstance(b, Result)):
        raise InputError("compare takes two results of bench.evaluate or bench.submit.")
    first, second = (set(result.predictions[_READING].itertuples(index=False)) for result in (a, b))
    if first != second:
        if a.record.cohort.fingerprint != b.record.cohort.fingerprint or first.isdisjoint(second):
            raise InputError(
                f"{a.record.title} and {b.record.title} were tested on different rows, so their errors cannot be "
                "compared. Run both on one cohort and regime."
            )
        warnings.warn(
            f"The results test {len(first):,} and {len(second):,} segments. The {len(first & second):,} that both test "
            "were compared.",
            stacklevel=2,
        )
    sizes = sorted(result.record.evidence["training_rows"] for result in (a, b))
    if sizes[0] < MIN_TRAINING_RATIO * sizes[1]:
        warnings.warn(
            f"One result was trained on {1 - sizes[0] / sizes[1]:.0%} fewer rows, which counts in the difference.",
            stacklevel=2,
        )
    tests = {target: paired(a.predictions, b.predictions, target) for target in a.record.scores}
    rows = [(t, test.difference, test.difference_lo, test.difference_hi, test.p_value) for t, test in tests.items()]
    return pd.DataFrame(rows, columns=["target", "difference", "lo", "hi", "p_value"])


def leaderboard(out_dir: str | PathLike[str] = "results") -> pd.DataFrame:
    """The current runs in a results folder's store, whether swept, logged from Python or submitted.

    Parameters
    ----------
    out_dir : path
        The results folder. With MLFLOW_TRACKING_URI set, the runs come from there.

    Returns
    -------
    pandas.DataFrame
        As leaderboard.csv: a row per run and target, with errors in mmHg. `rank` counts only within one cohort,
        regime, split and target.

    Examples
    --------
    >>> cohort = bench.load("sim_ppgbp", subjects=20, out_dir="study")
    >>> result = bench.evaluate("ridge", cohort, log=True)
    >>> bench.leaderboard("study")[["model", "target", "rank", "source"]]
       model target  rank  source
    0  ridge    sbp     1  python
    1  ridge    dbp     1  python
    """
    from bench.report.build import Report
    from bench.tracking.store import Store

    return Report.of(Store.open(Path(out_dir)).runs()).leaderboard
