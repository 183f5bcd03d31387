"""Whether a paper's figures can be true together, and which SD it printed."""

import math
from collections.abc import Iterator

from bench.audit.claim_study import Study
from bench.audit.figures import FOLD_SLACK, Figure, Figures, fits, root_sum_of_squares
from bench.audit.findings import IMPOSSIBLE, NOT_CHECKABLE, OK, WARNING, Check, Finding

HEAVY_TAILS = 1.7  # RMSE over MAE: 1.25 for normal errors, 1.41 for Laplace
ASSUMED_TEST_SUBJECTS = 15  # where no count is given: a small test set
RARELY = 0.0001  # a test set this unlike its cohort is taken not to occur

ARITHMETIC = Check(
    "arithmetic",
    "Figures from one set of errors obey fixed relations. A breach means a slip, or figures from different runs.",
    "the predictions, and the formula behind each figure.",
)
PLUS_MINUS = Check(
    "mae_plus_minus",
    "AAMI limits the SD of the signed errors. That of the absolute errors is smaller, and that over folds far smaller.",
    "the mean and the SD of the signed errors.",
)
TAILS = Check(
    "error_shape",
    "Many near-exact predictions beside a few large misses arise when some test subjects were seen, or from outliers.",
    "a histogram of the errors, apart for subjects that were and were not in training.",
)


def check_arithmetic(target: str, figures: Figures, study: Study) -> Finding:
    always, pooled = list(figures.relations(study.segments)), list(_pooled_relations(figures, study))
    if broken := [problem for holds, problem in always if not holds]:
        return ARITHMETIC(IMPOSSIBLE, " ".join(broken), target)
    if broken := [problem for holds, problem in pooled if not holds]:
        if study.cross_validated:
            return ARITHMETIC(WARNING, f"{' '.join(broken)} Averaging the figures over folds can do that.", target)
        return ARITHMETIC(IMPOSSIBLE, f"{' '.join(broken)} If the figures are means over folds, give --folds.", target)
    against_labels = _against_label_sd(target, figures, study)
    if against_labels and against_labels.status != OK:
        return against_labels
    if figures.sd_is_of_absolute_errors:
        if figures.me is None:
            return ARITHMETIC(WARNING, "Either there is a bias, or the SD is that of the absolute errors.", target)
        seen = "The SD is not that of the pooled signed errors, which AAMI limits. It fits the absolute errors."
        return ARITHMETIC(WARNING, seen, target)
    if always or pooled or against_labels or (figures.mae and figures.sd):
        return ARITHMETIC(OK, "The figures can be true together, allowing for rounding.", target)
    return ARITHMETIC(NOT_CHECKABLE, "No two of these figures constrain each other.", target)


def check_plus_minus(target: str, figures: Figures) -> Iterator[Finding]:
    """Which SD follows the MAE. It is never impossible, because it may also be a spread over folds or subjects."""
    mae, spread = figures.mae, figures.after_mae
    if not (mae and spread):
        return
    rmse = figures.rmse
    if not rmse and figures.sd and figures.me and not figures.sd_is_of_absolute_errors:
        rmse = root_sum_of_squares(figures.me, figures.sd)
    signed_rmse = root_sum_of_squares(_bias(figures), spread)
    signed = fits(rmse, _bias(figures), spread) if rmse else mae.lo <= signed_rmse.hi
    absolute = not rmse or fits(rmse, mae, spread)
    readings = [name for name, possible in (("signed", signed), ("absolute", absolute)) if possible]
    if signed and absolute:
        status, seen = NOT_CHECKABLE, "may be the SD of the signed errors or of the absolute errors"
    elif signed:
        status, seen = OK, "fits as the SD of the signed errors, and not of the absolute errors"
    elif absolute:
        status, seen = WARNING, "fits as the SD of the absolute errors, and not of the signed errors"
    else:
        status, seen = WARNING, "fits as the SD of neither the signed nor the absolute errors"
    if not (rmse and readings):
        seen += "; it may be a spread over folds or subjects"
    missing = [f"--{name}" for name, figure in (("rmse", rmse), ("me", figures.me)) if not figure]
    ask = f" Give {' and '.join(missing)} to tell." if missing and status == NOT_CHECKABLE else ""
    yield PLUS_MINUS(status, f"The ±{spread} after MAE {mae} {seen}.{ask}", target, readings=readings)


def check_tails(target: str, figures: Figures) -> Iterator[Finding]:
    if figures.mae and figures.rmse and figures.mae.value > 0 and figures.rmse.lo > HEAVY_TAILS * figures.mae.hi:
        ratio = figures.rmse.value / figures.mae.value
        yield TAILS(WARNING, f"RMSE is {ratio:.1f} times MAE; for normal errors it is 1.25.", target, ratio=ratio)


def _bias(figures: Figures) -> Figure:
    """The mean error; where it is not given, anything that the MAE or the RMSE leaves room for."""
    if figures.me:
        return figures.me
    largest = min(figure.hi for figure in (figures.mae, figures.rmse) if figure)
    return Figure(0, -largest, largest)


def _pooled_relations(figures: Figures, study: Study) -> Iterator[tuple[bool, str]]:
    """Relations that one set of errors obeys, and that means over small folds need not."""
    rmse, sd, r, r2 = figures.rmse, figures.sd, figures.r, figures.r2
    if rmse and sd and not figures.sd_is_of_absolute_errors:
        # An SD divides by n - 1 and an RMSE by n, which shows in a handful of rows.
        slack = max(FOLD_SLACK, 1 / (study.in_one_test(study.segments or study.subjects) or math.inf))
        yield (
            fits(rmse, _bias(figures), sd, slack),
            f"RMSE {rmse} squared is not the mean error squared plus SD {sd} squared.",
        )
    if r and r2:
        yield r2.lo <= r.most_square + FOLD_SLACK / 2, f"R2 {r2} exceeds the square of r {r}."


def _against_label_sd(target: str, figures: Figures, study: Study) -> Finding | None:
    """No line through the predictions explains more than r² of the labels, and none that falls explains any."""
    from scipy.special import chdtri

    r, r2, label_sd = figures.r, figures.r2, figures.label_sd
    # R2 may be 1 - SSE/SST or the square of r; the bound holds for both.
    explained = max(r.hi, 0) ** 2 if r else r2.hi if r2 else None
    # A bias lowers R2 but not the SD, and beside an MAE the SD may be that of the absolute errors.
    error = figures.rmse or (figures.sd if r and not figures.mae else None)
    if not (label_sd and error) or explained is None:
        return None
    least = max(label_sd.lo, 0) * math.sqrt(max(1 - explained, 0))
    if error.hi >= least * (1 - FOLD_SLACK):
        return ARITHMETIC(OK, "", target)
    seen = (
        f"With a label SD of {label_sd} and that correlation, the error's spread is at least {least:.2f}, not {error}."
    )
    # Papers print the SD of the whole cohort, and a few test subjects can be much more alike than that.
    freedom = (study.in_one_test(study.subjects) or ASSUMED_TEST_SUBJECTS) - 1
    narrowest = math.sqrt(chdtri(freedom, 1 - RARELY) / freedom) if freedom else 0
    if error.hi >= least * narrowest * (1 - FOLD_SLACK) or study.split == "external":
        return ARITHMETIC(WARNING, f"{seen} The test set may be narrower than the cohort that has this SD.", target)
    return ARITHMETIC(IMPOSSIBLE, f"{seen} A test set drawn at random from that cohort is not so narrow.", target)
