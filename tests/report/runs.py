"""Runs whose errors are known by construction. Their folds, labels and evidence come from the real regimes."""

import dataclasses
import zlib
from functools import cache

import numpy as np
import pandas as pd

from bench.audit.cohort import CohortAudit, Recognition, Similarity
from bench.audit.duplicates import DuplicateGroup, Duplicates
from bench.audit.evidence import fold_evidence, fold_sizes
from bench.cell.evaluation import fit_folds
from bench.cell.task import predictions_table
from bench.learning.fitting import Method
from bench.records import CohortSummary, Record, Run
from bench.scoring.metrics import score
from bench.scoring.regime import LADDER, scored_splits
from bench.scoring.splits import BySubject
from tests import cohorts

HOSTILE = [
    "<img src=x onerror=alert(1)>",
    "</script><b>bold</b>",
    "=1+1",
    "007",
    "NA",
    r"a|b_c*[d] & 50% \input{x} $y$",
]
SEGMENTS_EACH = 4


def summary(fingerprint, subjects, simulated=False, **changes):
    copies = DuplicateGroup(len(HOSTILE), [f"{name}/1" for name in HOSTILE], HOSTILE, True, 4.0, None)
    audit = CohortAudit(
        Duplicates(1, len(HOSTILE), len(HOSTILE), 1, 1, [copies]),
        Recognition(0.62, 0.004, subjects, subjects * SEGMENTS_EACH, 45),
        {"sbp": 0.91, "dbp": 0.88},
        [Similarity(1, 500, 0.97, 0.61), Similarity(100, 400, 0.52, 0.012)],
    )
    kept = subjects * SEGMENTS_EACH
    fields = {
        "subject_ids": "known",
        "reference": "cuff",
        "read": kept + 9,
        "kept": kept,
        "subjects": subjects,
        "skipped": {"over the cap": 5},
        "rejected": {"flat signal": 7, "no beats": 2},
        "notes": ["A note on the cohort."],
        "audit": dataclasses.asdict(audit),
    }
    return CohortSummary(fingerprint, simulated, **fields | changes)


@cache
def folded(subjects, each, regime, folds):
    """Every run has the same people: their table, the regime, its folds, and predictions that are still to be made."""
    table, people = cohorts.made_up(subjects, SEGMENTS_EACH), np.random.default_rng(0)
    table[["sbp", "dbp"]] = 1.3 * table[["sbp", "dbp"]] - [37, 22]
    table["age"] = people.uniform(20, 85, subjects)[table.group]
    table["sex"] = people.integers(2, size=subjects).astype(float)[table.group]
    table = table.groupby("subject").head(each).reset_index(drop=True)
    if regime == "external":
        table["foreign"] = table.group < subjects // 2
    elif regime.startswith("official"):
        tested = table.index % each == 0 if regime == "official_calbased" else table.group < subjects // 2
        table["official"] = np.where(tested, cohorts.node("regime", regime)["test"], "Train")
    if regime in LADDER and regime != "given":
        regime = cohorts.regime(regime, **({"folds": folds} if folds else {}))
    else:
        regime = BySubject(name=regime)
    drawn = regime.draw(table)
    blank = [dict.fromkeys(("sbp", "dbp"), np.zeros(len(fold.test))) for fold in drawn]
    return table, regime, drawn, predictions_table(table, regime, drawn, blank)


def with_error(predictions, mae, seed):
    """The systolic MAE is exactly `mae`, and the diastolic half of that."""
    predictions, noise = predictions.copy(), np.random.default_rng(seed)
    for target, scale in (("sbp", 1.0), ("dbp", 0.5)):
        true, baseline = predictions[f"{target}_true"], predictions[f"{target}_baseline"]
        error = 0.5 * (baseline - true) + scale * noise.normal(0, 6, len(true))
        predictions[f"{target}_pred"] = baseline if mae is None else true + error * scale * mae / np.abs(error).mean()
    return predictions


def explanation_tables(order):
    """SHAP tables in which every fold ranks the features as in `order`."""
    rng = np.random.default_rng(0)
    weights = {feature: len(order) - place for place, feature in enumerate(order)}
    signal = {feature: "demographics" if feature == "age" else "ppg" for feature in order}
    importance = [(t, fold, f, signal[f], w) for t in ("sbp", "dbp") for fold in range(3) for f, w in weights.items()]
    shap = [(t, f, w * (v - 0.5), v) for t in ("sbp", "dbp") for f, w in weights.items() for v in rng.beta(3, 3, 80)]
    curve = [(t, fold, n, 14 + fold + abs(n - 8) / 4) for t in ("sbp", "dbp") for fold in range(3) for n in (2, 8, 16)]
    return {
        "importance": pd.DataFrame(importance, columns=["target", "fold", "feature", "signal", "mean_abs_shap"]),
        "shap": pd.DataFrame(shap, columns=["target", "feature", "shap", "value"]),
        "curve": pd.DataFrame(curve, columns=["target", "fold", "n_features", "error"]),
    }


def run(
    model,
    regime,
    mae,
    *,
    dataset="ward",
    features="ppg",
    subjects=60,
    each=SEGMENTS_EACH,
    folds=None,
    cohort=None,
    tables=None,
    **labels,
):
    """A scored run. With `mae` None it predicts its baseline."""
    cohort = cohort or summary(f"{zlib.crc32(dataset.encode()):08x}", subjects, simulated=dataset.startswith("sim_"))
    identity = zlib.crc32(repr((model, regime, dataset, features, cohort.fingerprint, labels)).encode())
    table, regime, drawn, blank = folded(cohort.subjects, each, regime, folds)
    names = {"dataset": dataset, "features": features, "model": model, "cell": f"cell{identity}"} | labels
    predictions = with_error(blank, mae, identity)
    record = recorded(table, regime, drawn, predictions, cohort, **names)
    return Run(f"run{identity:08x}", record, ({"predictions": predictions} | (tables or {})).get)


def fitted(table, x, estimator, regime):
    """A run of a real model on a cohort table and its features."""
    drawn, people = regime.draw(table), summary("fitted", table.subject.nunique())
    predictions = predictions_table(table, regime, drawn, fit_folds(table, x, drawn, Method(estimator)).estimates)
    record = recorded(table, regime, drawn, predictions, people, dataset="ward", features="given", model="m", cell="")
    return Run(regime.name, record, {"predictions": predictions}.get)


def recorded(table, regime, drawn, predictions, cohort, **labels):
    scores = score(predictions, subject_ids=cohort.subject_ids, reference=cohort.reference)
    return Record(
        regime=regime.name,
        leaky=regime.leaks(table, drawn),
        calibrated=regime.calibrated,
        cohort=cohort,
        scores={row["target"]: row for row in scores.to_dict("records")},
        evidence=fold_evidence(table, scored_splits(drawn)) | fold_sizes(scored_splits(drawn)),
        **labels,
    )


def sweep(dataset="ward"):
    """A small sweep: lightgbm leaks most, ridge is the best honest model, and demographics alone memorise."""
    errors = {
        ("mean", "ppg"): (None, None),
        ("ridge", "ppg"): (12.9, 13.0),
        ("lightgbm", "ppg"): (8.0, 16.0),
        ("lightgbm", "ppg_ecg"): (9.0, 13.1),
        ("rf", "demo"): (2.0, 20.0),
    }
    runs = [
        run(model, regime, mae, dataset=dataset, features=features)
        for (model, features), pair in errors.items()
        for regime, mae in zip(("intra", "inter"), pair, strict=True)
    ]
    return [*runs, run("lightgbm", "record", 11.0, dataset=dataset)]
