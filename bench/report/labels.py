"""What runs, regimes and numbers are called, so that every page, table and plot says the same thing."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from bench.records import Record

Kind = Literal["leaky", "calibrated", "honest"]

PRESSURES = {"sbp": "Systolic", "dbp": "Diastolic"}
MEAN_MODEL = "mean"
CONTROL_FEATURES = "demo"
MISSING = "–"


@dataclass(frozen=True)
class Rung:
    """A regime in plain words."""

    name: str
    meaning: str


LADDER = {
    "intra": Rung("Segments shuffled", "Segments are shuffled into folds, so test people are in training too."),
    "holdout_segments": Rung(
        "Segments held out", "One random share of segments is tested; their people are in training."
    ),
    "official_calbased": Rung("Official calibration-based", "PulseDB's test segments from people who are in training."),
    "record": Rung("Records shuffled", "A record stays whole, but a person's other records may be in training."),
    "calibrated": Rung(
        "From each person's first readings",
        "Trained on other people, corrected by each person's first readings and scored on later ones.",
    ),
    "inter": Rung("New people", "Folds share no person. Without ids, they are blocks of records with a gap between."),
    "holdout": Rung("People held out", "One share of people is tested, and none of them is in training."),
    "official_calfree": Rung("Official calibration-free", "PulseDB's test people, none of whom is in training."),
    "official_aami": Rung("Official AAMI set", "PulseDB's test people with a wide spread of pressures."),
    "external": Rung("Trained elsewhere", "Trained on one dataset and tested on another."),
}
"""From the regime that shares most between training and test to the one that shares least."""

HONEST_TWIN = {"intra": "inter", "holdout_segments": "holdout", "official_calbased": "official_calfree"}

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def kind(record: Record) -> Kind:
    if record.leaky or record.peek:
        return "leaky"
    return "calibrated" if record.calibrated else "honest"


def rung_order(regime: str) -> int:
    return list(LADDER).index(regime) if regime in LADDER else len(LADDER)


def regime_label(record: Record) -> str:
    """The regime as it is configured, such as `inter + peek` or `external from uci`."""
    source = f" from {record.trained_on}" if record.trained_on else ""
    return record.regime + source + (" + peek" if record.peek else "")


def protocol_label(record: Record) -> str:
    """The regime with its verdict in front, such as `Leaky: intra`."""
    return "Calibrated" if kind(record) == "calibrated" else f"{kind(record).capitalize()}: {regime_label(record)}"


def rung_label(record: Record) -> str:
    """The regime in plain words."""
    name = LADDER[record.regime].name if record.regime in LADDER else record.regime
    if record.trained_on:
        name = f"Trained on {record.trained_on}"
    return name + (", with a peek" if record.peek else "")


def baseline_label(record: Record) -> str:
    return "Repeating the calibration reading" if record.calibrated else "Guessing the average"


def settings_label(record: Record) -> str:
    """Whatever sets a run apart from the defaults, beyond its features, model and regime."""
    parts = [f"{axis}={value}" for axis in ("selection", "tuning") if (value := getattr(record, axis)) != "none"]
    parts += [record.variant] if record.variant else []
    parts += [f"seed={record.seed}"] if record.seed else []
    return ", ".join(parts)


def method_label(record: Record) -> str:
    settings = settings_label(record)
    return f"{record.model} on {record.features}" + (f" ({settings})" if settings else "")


def mark(record: Record) -> str:
    """What a plot or table must still say when it is cropped out of its page."""
    simulated = "SIMULATED, " if record.cohort.simulated else ""
    return f"{simulated}{kind(record).upper()} ({regime_label(record)}), {record.dataset}"


def score(record: Record, target: str, name: str = "mae") -> float:
    """One of a run's numbers, or NaN if it has none."""
    value = record.scores.get(target, {}).get(name)
    return math.nan if value is None else float(value)


def number(value: float | None, digits: int = 2, sign: str = "") -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    return f"{round(value, digits) + 0.0:{sign}.{digits}f}".replace("-", "−")


def percent(share: float | None, digits: int = 0) -> str:
    """A share as a percentage that never rounds some to none, or most to all."""
    if share is None or not math.isfinite(share):
        return MISSING
    step = 10.0**-digits
    if 0 < share * 100 < step:
        return f"<{step:.{digits}f}%"
    if 100 - step < share * 100 < 100:
        return f">{100 - step:.{digits}f}%"
    return f"{share:.{digits}%}"


def interval(low: float, high: float, digits: int = 2) -> str:
    return f"{number(low, digits)} to {number(high, digits)}" if math.isfinite(low) and math.isfinite(high) else ""


def both(record: Record, name: str = "mae", digits: int = 2) -> str:
    """A score for each target, as systolic / diastolic."""
    return " / ".join(number(score(record, target, name), digits) for target in PRESSURES)


def one_line(text: str) -> str:
    """Text without the control characters that break a table row or an XML file."""
    return _UNPRINTABLE.sub(" ", text)
