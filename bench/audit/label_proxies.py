"""Columns of a feature table that are really a label or an identifier."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from bench.types import Array

MAX_ROWS = 20_000
FALSE_ALARM = 1e-6
"""How rarely unrelated values may fit as well by luck. Small, as a table has many columns and more pairs."""
CLOSE_FIT = 0.9
"""R² with a pressure that no cuffless measurement reaches between subjects."""
EXACT_FIT = 0.995
MIN_POINTS, MANY_POINTS = 5, 10  # fewer values than these fit one column, or two, by luck
MAX_CLASSES, MAX_MISCLASSIFIED = 6, 0.05
MAX_CHANCE = 1e-3
LONG_CODE = 10_000

_PRESSURE_NAME = re.compile(
    r"\b(sbp|dbp|mbp|abp|nibp|bp|mmhg|hypertensi\w+|hypotensi\w+|htn)\b"
    r"|\b(systolic|diastolic|sys|dia|pulse|arterial|blood|mean) ?pressure\b"
    r"|^((mean|avg|ref|true|cuff) )?(map|systolic|diastolic|sys|dia|label|target)( (mean|avg|ref|true|\d+))?$"
)
_ID_NAME = re.compile(
    r"\b(id|uid|uuid|mrn)$|^unnamed \d+$|^(index|idx|row|no|num|number|serial|fold|split)$"
    r"|^(subject|subj|patient|participant|person|case|record|recording|segment|file|row)"
    r" ?(id|no|nr|num|number|code|index|idx)?$"
)


def proxy_columns(table: pd.DataFrame, columns: Sequence[str]) -> list[str]:
    """A sentence for each of `columns` that gives away `sbp`, `dbp`, the subject or the row, in the order given."""
    values = table[list(columns)].apply(pd.to_numeric, errors="coerce").astype(np.float64)
    values = values.where(np.isfinite(values))
    pressures = _pressures(table).dropna(axis=1, how="all")
    labelled = np.flatnonzero(np.isfinite(pressures.to_numpy(np.float64)).all(axis=1))
    rows = np.random.default_rng(0).permutation(labelled)[:MAX_ROWS]
    sample, pressures = values.iloc[rows], pressures.iloc[rows]
    subjects = pd.factorize(table["subject"])[0][rows]
    owners = {name: pd.factorize(table[name]) for name in ("subject", "record") if name in table}

    reasons = {
        name: _as_label(sample[name].to_numpy(), pressures, subjects)
        or _as_class(sample[name].to_numpy(), pressures, subjects)
        or _as_row_number(values[name].dropna().to_numpy())
        or _as_code(values[name].to_numpy(), owners)
        or _by_name(name)
        for name in columns
    }
    reasons |= _as_pairs(sample[[name for name in columns if not reasons[name]]], pressures)
    return [f"Column '{name}' {reason}." for name, reason in reasons.items() if reason]


def _pressures(table: pd.DataFrame) -> pd.DataFrame:
    sbp, dbp = table["sbp"], table["dbp"]
    return pd.DataFrame(
        {"SBP": sbp, "DBP": dbp, "mean arterial pressure": (sbp + 2 * dbp) / 3, "pulse pressure": sbp - dbp}
    )


def _by_name(name: str) -> str | None:
    words = " ".join(re.findall(r"[a-z]+|\d+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])(?!Hg)", " ", str(name)).lower()))
    if _PRESSURE_NAME.search(words):
        return "is named like a blood pressure: if it comes from the reference reading, it gives the label away"
    if _ID_NAME.search(words):
        return "is named like an identifier: a model can use it to look up a subject's pressure"
    return None


def _beyond_luck(fit: float, points: int, predictors: int) -> bool:
    """Whether an R² is significant. The bound on its p-value is exact for two predictors and cautious for one."""
    spare = points - predictors - 1
    return spare > 0 and max(1 - fit, 1e-12) ** (spare / 2) < FALSE_ALARM


def _as_label(column: Array, pressures: pd.DataFrame, subjects: Array) -> str | None:
    known = np.isfinite(column)
    column, pressures = column[known], pressures[known]
    readings = len(pressures.drop_duplicates())
    if readings < MIN_POINTS or np.ptp(column) == 0:
        return None
    varying = pressures.loc[:, pressures.std() > 1e-9]
    linear = np.corrcoef(column, varying.T)[0, 1:] ** 2
    ranked = np.corrcoef(pd.Series(column).rank(), varying.rank().T)[0, 1:] ** 2
    fits = np.maximum(linear, ranked)
    design = np.column_stack([np.ones(len(column)), pressures.filter(["SBP", "DBP"])])
    mixed = 1 - np.var(column - design @ np.linalg.lstsq(design, column)[0]) / np.var(column)
    fit, source = fits.max(), varying.columns[fits.argmax()]
    if mixed > fit + 0.005:
        fit, source = mixed, "a weighted sum of SBP and DBP"
    # Among a few subjects any trait can follow pressure closely, so a loose fit counts subjects, not readings.
    points = min(readings, len(np.unique(column))) if fit >= EXACT_FIT else len(np.unique(subjects[known]))
    if fit >= CLOSE_FIT and _beyond_luck(max(mixed, CLOSE_FIT), points, 2):
        return f"follows {source} almost exactly (R² {fit:.3f}): it is a label in disguise"
    return None


def _as_class(column: Array, pressures: pd.DataFrame, subjects: Array) -> str | None:
    """A few categories that thresholds on the labels reproduce, such as a stage of hypertension."""
    known = np.isfinite(column)
    classes, codes = np.unique(column[known], return_inverse=True)
    if not 2 <= len(classes) <= MAX_CLASSES:
        return None
    outside_largest = codes != np.bincount(codes).argmax()
    fewest_subjects = min(len(np.unique(subjects[known][side])) for side in (outside_largest, ~outside_largest))
    if fewest_subjects < MIN_POINTS * len(classes):
        return None
    from sklearn.tree import DecisionTreeClassifier

    labels = pressures[known].filter(["SBP", "DBP"])
    tree = DecisionTreeClassifier(max_leaf_nodes=2 * len(classes) - 1, random_state=0).fit(labels, codes)
    if (tree.predict(labels) != codes).sum() <= MAX_MISCLASSIFIED * outside_largest.sum():
        return "sorts rows into classes of blood pressure: it is a label in disguise"
    return None


def _as_pairs(values: pd.DataFrame, pressures: pd.DataFrame) -> dict[str, str]:
    """Two columns whose weighted sum, product or ratio is a pressure."""
    reasons: dict[str, str] = {}
    readings, width = len(pressures.drop_duplicates()), values.shape[1]
    if readings < MANY_POINTS or width < 2:
        return reasons
    plain = pd.concat([values, pressures], axis=1)
    for frame in (plain, np.log(plain.where(plain > 0))):
        r = _correlations(frame.to_numpy(np.float64))
        between = r[:width, :width]
        for source, with_label in zip(pressures.columns, r[width:, :width], strict=True):
            explained = with_label[:, None] ** 2 + with_label**2 - 2 * np.outer(with_label, with_label) * between
            fits = explained / np.maximum(1 - between**2, 1e-9)
            for first, second in np.argwhere(np.triu(fits >= 0.9 * EXACT_FIT, k=1))[: 10 * width]:
                pair = frame.iloc[:, [first, second, width + pressures.columns.get_loc(source)]]
                if _determines(pair.dropna().drop_duplicates().to_numpy()):
                    for one, other in (pair.columns[:2], pair.columns[1::-1]):
                        reasons.setdefault(one, f"gives {source} together with '{other}': they are a label in disguise")
    return reasons


def _correlations(values: Array) -> Array:
    """Correlations between columns, each pair over the rows that have both; 0 where there is none."""
    known = np.isfinite(values).astype(np.float64)
    values = np.nan_to_num(values - np.nansum(values, axis=0) / np.maximum(known.sum(axis=0), 1))
    counts, sums = np.maximum(known.T @ known, 1), values.T @ known
    spread = np.maximum((values**2).T @ known - sums**2 / counts, 0)
    scale = np.sqrt(spread * spread.T)
    return np.divide(values.T @ values - sums * sums.T / counts, scale, out=np.zeros_like(scale), where=scale > 0)


def _determines(rows: Array) -> bool:
    """Whether the last column is a linear function of the others."""
    if len(rows) < MANY_POINTS or (np.ptp(rows, axis=0) == 0).any():
        return False
    rows = (rows - rows.mean(axis=0)) / rows.std(axis=0)
    fit = 1 - np.var(rows[:, -1] - rows[:, :-1] @ np.linalg.lstsq(rows[:, :-1], rows[:, -1])[0])
    return bool(fit >= EXACT_FIT) and _beyond_luck(float(fit), len(np.unique(rows[:, -1])), 2)


def _counts_off(numbers: Array) -> bool:
    """Whether distinct numbers are in order, or are whole and too tightly packed to have missed each other by luck."""
    if len(numbers) < MIN_POINTS or len(np.unique(numbers)) < len(numbers):
        return False
    steps = np.diff(numbers)
    if (steps == 1).all() or (len(numbers) >= MANY_POINTS and abs(np.sign(steps).sum()) == len(steps)):
        return True
    if (numbers != np.round(numbers)).any():
        return False
    log_chance = np.log1p(-np.arange(len(numbers)) / (np.ptp(numbers) + 1)).sum()
    return bool(log_chance < np.log(MAX_CHANCE))


def _as_row_number(column: Array) -> str | None:
    if _counts_off(column):
        return "numbers or orders the rows: neighbouring rows are often one subject, so it is an identifier in disguise"
    return None


def _as_code(column: Array, owners: dict[str, tuple[Array, pd.Index]]) -> str | None:
    known = np.isfinite(column)
    for kind, (codes, ids) in owners.items():
        per_owner = pd.Series(column[known]).groupby(codes[known]).agg(["min", "max"])
        numbers = per_owner["min"].to_numpy()
        if (numbers != per_owner["max"]).any() or len(numbers) < 3 or len(np.unique(numbers)) < len(numbers):
            continue
        digits = pd.to_numeric(ids[per_owner.index].astype(str).str.replace(r"\D", "", regex=True), errors="coerce")
        long_codes = len(numbers) >= MANY_POINTS and (numbers == np.round(numbers)).all() and numbers.min() >= LONG_CODE
        if (digits == numbers).all() or long_codes or _counts_off(numbers) or _counts_off(numbers[digits.argsort()]):
            return f"has its own number for each {kind}: it is an identifier in disguise"
    return None
