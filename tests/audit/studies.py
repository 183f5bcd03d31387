"""Random study designs as people would write them down. Whether one leaks is known from how it was built."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

HEADERS = {
    "subject": ["subject", "Patient ID", "pid", "participant"],
    "segment": ["segment", "window", "seg_id"],
    "fold": ["fold", "cv_fold", "Fold", "kfold"],
    "outer_fold": ["outer_fold", "Outer Fold", "outer"],
    "inner_fold": ["inner_fold", "Inner Fold", "inner"],
    "repeat": ["repeat", "seed", "random_state", "iteration", "cv_repeat", "Seed", "run", "trial", "repetition"],
    "holdout": ["seed", "iteration", "split_id", "Split No", "repeat", "random_seed", "run", "trial"],
    "split": ["split", "set", "phase", "subset"],
    "model": ["model", "algorithm", "Model name", "method"],
    "dataset": ["dataset", "cohort", "Database", "source", "site"],
    "time": ["time", "Time (s)", "timestamp", "elapsed"],
    "recording": ["repetition", "trial", "session", "visit", "run"],
    "sbp_true": ["sbp_true", "True SBP (mmHg)", "SBP", "map_true"],
}
PREDICTED = {"sbp_true": "sbp_pred", "True SBP (mmHg)": "Predicted SBP", "SBP": "sbp_hat", "map_true": "map_pred"}
DESIGNS = (
    "hold-out",
    "k-fold",
    "leave one subject out",
    "repeated k-fold",
    "repeated hold-out",
    "nested",
    "fold models",
    "two datasets",
    "calibrated",
)


@dataclass(frozen=True)
class Generated:
    table: pd.DataFrame
    design: str
    leak: str  # how it was planted, or ""


def outcome(audit):
    if audit.leakage:
        return "leakage"
    return "not checkable" if "not checkable" in audit.verdict else "clean"


def seen(audit, check):
    return " ".join(finding.seen for finding in audit.findings if finding.check == check)


def people(rng, subjects, each, one_label=False, decimals=2):
    """A row per reading. `each` is one size, or a size for every subject."""
    subject = np.repeat(np.arange(subjects), each)
    true = rng.normal(125, 17, subjects)[subject] + (0 if one_label else rng.normal(0, 5, len(subject)))
    table = pd.DataFrame({"subject": subject + 1, "sbp_true": true.round(decimals)})
    return table.assign(time=table.groupby("subject").cumcount() * 60)


def predicted(rng, table, error=10):
    return table.assign(sbp_pred=(table.sbp_true + rng.normal(0, error, len(table))).round(1))


def folds_of(rng, units, folds):
    """A fold for each row, the same for all the rows of a unit."""
    code, distinct = pd.factorize(units)
    return rng.permutation(len(distinct))[code] % folds


def listed(table, fold, column="fold"):
    """Each fold's training and test rows."""
    sides = (table.assign(**{column: k}, split=np.where(fold == k, "test", "train")) for k in np.unique(fold))
    return pd.concat(sides, ignore_index=True)


def generate(seed):
    rng = np.random.default_rng(seed)
    design, leaky = DESIGNS[seed % len(DESIGNS)], seed // len(DESIGNS) % 2 == 1
    subjects = int(rng.integers(12, 25) if design == "leave one subject out" else rng.integers(20, 70))
    sizes = rng.integers(4, 10, subjects) if rng.random() < 0.5 else rng.integers(4, 10)
    one_label = design != "calibrated" and rng.random() < 0.3
    rows = people(rng, subjects, sizes, one_label, decimals=rng.choice([0, 1, 2]))
    if (ids := rng.choice(["none", "unique", "restarting"])) != "none":
        rows["segment"] = rows.index if ids == "unique" else rows.groupby("subject").cumcount()
    if rng.random() < 0.3:  # columns that explain nothing
        rows = rows.assign(posture=rng.choice(["sitting", "lying"], len(rows)), age=20 + rows.subject * 7 % 50)

    if design == "calibrated":
        table, leak = _calibrated(rng, rows, leaky)
    elif design == "two datasets":
        table, leak = _two_datasets(rng, rows, leaky)
    else:
        leak = str(rng.choice(["one row", "by row", "by recording"], p=[0.5, 0.3, 0.2])) if leaky else ""
        table = _split(rng, rows, design, leak)
    return Generated(_written(rng, table), design, leak)


def _split(rng, rows, design, leak):
    if leak == "by recording":
        rows = rows.assign(recording=rows.groupby("subject").cumcount() // 2)
    folds = rows.subject.nunique() if design == "leave one subject out" else int(rng.integers(3, 6))

    def draw(first=True):
        """Where a leak is planted in the first draw, some subject is both in fold 0 and outside it."""
        units = {"by row": rows.index, "by recording": rows.subject * 100 + rows.get("recording", 0)}
        fold = folds_of(rng, units.get(leak, rows.subject), folds)
        if leak and first and not set(rows.subject[fold == 0]) & set(rows.subject[fold != 0]):
            fold[rng.choice(np.flatnonzero(fold != 0))] = 0
        return fold

    with_training = rng.random() < 0.5
    if design == "hold-out":
        return rows.assign(split=np.where(draw() == 0, "test", "train"))
    if design in ("k-fold", "leave one subject out"):
        return listed(rows, draw()) if with_training else rows.assign(fold=draw())
    if design == "repeated hold-out":
        draws = range(rng.integers(2, 6))
        return pd.concat(rows.assign(holdout=n, split=np.where(draw(n == 0) == 0, "test", "train")) for n in draws)
    if design == "repeated k-fold":
        step = rng.choice([0, folds])  # fold numbers restart, or run on
        draws = [draw(n == 0) + n * step for n in range(rng.integers(2, 4))]
        tables = (listed(rows, fold) if with_training else rows.assign(fold=fold) for fold in draws)
        return pd.concat(table.assign(repeat=n) for n, table in enumerate(tables))
    outer = draw()
    if design == "fold models":
        return _tuned(rng, rows, outer == 0, "fold", with_training, each_scores=True)
    each_scores = rng.random() < 0.3
    tables = (_tuned(rng, rows, outer == k, "inner_fold", with_training, each_scores) for k in np.unique(outer))
    return pd.concat(table.assign(outer_fold=k) for k, table in enumerate(tables))


def _tuned(rng, rows, tested, column, with_training, each_scores):
    """Cross-validation on the rows that are not `tested`, then those rows: once, or for each fold's model."""
    development, test = rows[~tested], rows[tested].assign(split="test")
    fold = folds_of(rng, development.subject, 3)
    tuning = listed(development, fold, column).replace({"split": {"test": "val"}})
    tests = [test.assign(**{column: k}) for k in range(3)] if each_scores else [test]
    return pd.concat([tuning if with_training else tuning[tuning.split == "val"], *tests])


def _two_datasets(rng, rows, leaky):
    """Trained on one and tested on the other. Ids start at 1 in each."""
    last = rows.subject.max() * 3 // 5
    second = rows.subject > last
    table = rows.assign(subject=rows.subject - last * second, dataset=np.where(second, "own", "MIMIC"))
    table["split"] = np.where(second, "test", "train")
    if not leaky:
        return table, ""
    if rng.random() < 0.5:
        wrist = rows.groupby("subject").cumcount() < 2
        sides = {"dataset": np.where(wrist, "wrist", "finger"), "split": np.where(wrist, "test", "train")}
        return rows.assign(**sides), "the same people at two sites"
    copies = table[~second & (table.subject <= 6)].assign(dataset="own", split="test")
    return pd.concat([table[~second | (table.subject > 6)], copies]), "six subjects copied"


def _calibrated(rng, rows, leaky):
    place, fold = rows.groupby("subject").cumcount(), folds_of(rng, rows.subject, 3)
    calibrating = place % rng.choice([3, 100]) == 0  # periodic, or once
    leak = str(rng.choice(["calibrated at random", "one subject calibrated late"])) if leaky else ""
    if leak == "calibrated at random":
        calibrating = pd.Series(rng.random(len(rows)) < 0.6)
    if leak:
        late = rows.subject == rng.choice(rows.subject[fold == 0])
        calibrating = calibrating.mask(late, place == 2)
    split = np.where(calibrating, "calibration", "test")
    if rng.random() < 0.5:
        return rows.assign(split=np.where(fold == 0, split, "train")), leak
    return rows.assign(split=split, fold=fold), leak


def _written(rng, table):
    """With its models, its headers and the order of its rows."""
    table = table.reset_index(drop=True)
    if "split" not in table or not (table.split == "calibration").any():
        table = table if rng.random() < 0.3 else table.drop(columns="time")
    if rng.random() < 0.5:
        table["subject"] = "P" + table.subject.astype("str")
    headers = {name: str(rng.choice(choices)) for name, choices in HEADERS.items()}
    while headers["recording"] in (headers["repeat"], headers["holdout"]):
        headers["recording"] = str(rng.choice(HEADERS["recording"]))
    headers["sbp_pred"] = PREDICTED[headers["sbp_true"]]
    layout = rng.choice(["one model", "long", "wide"], p=[0.7, 0.2, 0.1])
    if layout == "long":
        table = pd.concat(predicted(rng, table).assign(model=name) for name in ("cnn", "forest"))
    elif layout == "wide":
        table = table.assign(**{f"{headers['sbp_pred']}_{name}": predicted(rng, table).sbp_pred for name in ("a", "b")})
    else:
        table = predicted(rng, table)
    if rng.random() < 0.5:
        table = table.sample(frac=1, random_state=rng)
    return table.rename(columns=headers)
