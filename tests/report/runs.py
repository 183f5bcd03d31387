"""Runs built by hand, whose errors are known by construction."""

import dataclasses
import zlib

import numpy as np
import pandas as pd

from bench.audit.cohort import CohortAudit, Recognition, Similarity
from bench.audit.duplicates import DuplicateGroup, Duplicates
from bench.records import CohortSummary, Record, Run
from bench.scoring.metrics import score

LEAKY = ("intra", "record", "holdout_segments", "official_calbased")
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


def predictions(mae, subjects, regime, seed):
    """Every run has the same people. Its systolic MAE is exactly `mae`, and its diastolic MAE half of that."""
    people, noise = np.random.default_rng(0), np.random.default_rng(seed)
    person = np.repeat(np.arange(subjects), SEGMENTS_EACH)
    names = np.array([f"s{index}" for index in range(subjects)])[person]
    table = pd.DataFrame({"subject": names, "record": names, "cluster": names, "split": "test"})
    table["segment"] = [f"{name}/{row}" for row, name in enumerate(names)]
    table["fold"] = (np.arange(len(person)) if regime in LEAKY else person) % 5
    table["age"] = people.uniform(20, 85, subjects)[person]
    table["sex"] = people.integers(2, size=subjects).astype(float)[person]
    for target, level, scale in (("sbp", 125, 1.0), ("dbp", 72, 0.5)):
        true = level + scale * (people.normal(0, 22, subjects)[person] + people.normal(0, 4, len(person)))
        error = 0.5 * (level - true) + scale * noise.normal(0, 6, len(person))
        table[f"{target}_true"] = true
        table[f"{target}_baseline"] = true + people.normal(0, 5, len(person)) if regime == "calibrated" else level
        table[f"{target}_pred"] = (
            table[f"{target}_baseline"] if mae is None else true + error * scale * mae / np.abs(error).mean()
        )
    return table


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


def run(model, regime, mae, *, dataset="ward", features="ppg", subjects=60, cohort=None, tables=None, **labels):
    """A scored run. With `mae` None it predicts its baseline."""
    cohort = cohort or summary(f"{zlib.crc32(dataset.encode()):08x}", subjects, simulated=dataset.startswith("sim_"))
    identity = zlib.crc32(repr((model, regime, dataset, features, cohort.fingerprint, labels)).encode())
    table = predictions(mae, cohort.subjects, regime, identity)
    overlap = float(regime in LEAKY)
    evidence = {"subject_overlap": overlap, "record_overlap": overlap, "waveform_overlap": 0.0}
    record = Record(
        cell=f"cell{identity}",
        dataset=dataset,
        features=features,
        model=model,
        regime=regime,
        leaky=regime in LEAKY or labels.get("peek", False),
        calibrated=regime == "calibrated",
        cohort=cohort,
        scores={row["target"]: row for row in score(table).to_dict("records")},
        evidence=evidence | {"sbp_memory_mae": 17.0 - 13 * overlap, "dbp_memory_mae": 9.0 - 7 * overlap},
        **labels,
    )
    return Run(f"run{identity:08x}", record, ({"predictions": table} | (tables or {})).get)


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
