"""The plots, each drawn from arrays or one small table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bench.report.labels import interval, number, percent
from bench.report.svg import COLOURS, INK, MUTED, WIDTH, Canvas, Scale, shorten
from bench.types import Array

LEFT, RIGHT, TOP, BOTTOM = 48, WIDTH - 8, 44, 284
AXIS_HEIGHT = 38
TRACK = "#f1f3f5"
SWARM_FEATURES = 12
SWARM_POINTS = 200
LOW_TO_HIGH = ("#2563c9", "#7d95d6", "#b9a7bd", "#d9709a", "#c2185b")
SIGNALS = {"ppg": "PPG", "ecg": "ECG", "arrival": "Arrival time"}


@dataclass(frozen=True)
class Bar:
    """An error in mmHg, with its 95% interval where there is one."""

    label: str
    kind: str  # a key of COLOURS
    value: float
    low: float = math.nan
    high: float = math.nan


@dataclass(frozen=True)
class Readings:
    """The references and predictions of one target's scored segments, in mmHg."""

    true: Array
    predicted: Array

    @classmethod
    def of(cls, predictions: pd.DataFrame, target: str) -> "Readings":
        true, predicted = (predictions[f"{target}_{column}"].to_numpy(float) for column in ("true", "pred"))
        scored = np.isfinite(true) & np.isfinite(predicted)
        return cls(true[scored], predicted[scored])

    @property
    def error(self) -> Array:
        return self.predicted - self.true

    @property
    def level(self) -> Array:
        return (self.predicted + self.true) / 2

    @property
    def limits(self) -> dict[str, float]:
        """The bias and the 95% limits of agreement, from the top."""
        if len(self.true) < 2:
            return {}
        bias, reach = self.error.mean(), 1.96 * self.error.std(ddof=1)
        return {"+1.96 SD": bias + reach, "mean": bias, "−1.96 SD": bias - reach}


def ladder(title: str, subtitle: str, bars: Sequence[Bar]) -> Canvas:
    """One model's error on each rung, beside guessing. Bars start at zero, and leaky ones are hatched."""
    pitch, thickness = 46, 21
    names = [bar.label if bar.kind == "guess" else f"{bar.kind.capitalize()}: {bar.label}" for bar in bars]
    spoken = "; ".join(f"{name} {number(bar.value, 1)}" for name, bar in zip(names, bars, strict=True))
    canvas = Canvas(f"{title}, {subtitle}. Mean absolute error in mmHg. {spoken}.", TOP + pitch * len(bars) - 4)
    canvas.heading(title, subtitle)
    longest = max((end for bar in bars for end in (bar.value, bar.high) if math.isfinite(end)), default=0)
    x = Scale(0, longest or 1, 0, WIDTH - 54)
    for row, (name, bar) in enumerate(zip(names, bars, strict=True)):
        top, colour = TOP + pitch * row + 18, COLOURS[bar.kind]
        ink, middle = MUTED if bar.kind == "guess" else colour, top + thickness / 2
        canvas.text(0, top - 5, shorten(name, 56), 12.5, ink)
        end = x(bar.value) if math.isfinite(bar.value) else 0
        canvas.add("rect", x=0, y=top, width=x.end, height=thickness, rx=2, fill=TRACK)
        canvas.add("rect", x=0, y=top, width=end, height=thickness, rx=2, fill=colour)
        if bar.kind == "leaky":
            hatch = "".join(f"M{left} {top + thickness}l8 -{thickness}" for left in range(2, int(end) - 8, 8))
            canvas.add("path", d=hatch, stroke="#fff", opacity=0.45)
        if interval(bar.low, bar.high):
            whisker = f"M{x(bar.low):.1f} {middle - 4}v8v-4H{x(bar.high):.1f}v-4v8"
            canvas.add("path", d=whisker, stroke=INK, stroke_width=1.3, fill="none")
        canvas.text(WIDTH - 4, middle + 6, number(bar.value, 1), 18, ink, "end", font_weight=700)
    return canvas


def changes(title: str, subtitle: str, bars: Sequence[Bar], beside: Sequence[Bar]) -> Canvas:
    """Differences in error around zero, on a scale that also holds those `beside`."""
    left, pitch = 100, 22
    bottom = TOP + pitch * len(bars)
    canvas = _frame(title, subtitle, "honest", bottom + AXIS_HEIGHT)
    x = Scale.around([0, *(end for bar in (*bars, *beside) for end in (bar.value, bar.low, bar.high))], left, RIGHT)
    canvas.x_axis(x, TOP, bottom, "Change in error (mmHg): left of 0 is better")
    canvas.line(x(0), TOP, x(0), bottom, INK)
    for row, bar in enumerate(bars):
        middle, colour = TOP + pitch * (row + 0.5), COLOURS[bar.kind]
        canvas.text(left - 8, middle + 4, shorten(bar.label, 15), fill=INK, anchor="end")
        if interval(bar.low, bar.high):
            canvas.line(x(bar.low), middle, x(bar.high), middle, colour, stroke_width=2)
        if math.isfinite(bar.value):
            fill = "#fff" if bar.kind == "guess" else colour
            canvas.add("circle", cx=x(bar.value), cy=middle, r=4, fill=fill, stroke=colour, stroke_width=2)
    return canvas


def scatter(title: str, subtitle: str, kind: str, readings: Readings, beside: Sequence[Readings] = ()) -> Canvas:
    """`beside` holds the readings of neighbouring plots, so that all of them get the same axes."""
    canvas = _frame(title, subtitle, kind)
    pressures = np.concatenate([np.r_[each.true, each.predicted] for each in (readings, *beside)])
    x, y = Scale.around(pressures, LEFT, RIGHT), Scale.around(pressures, BOTTOM, TOP)
    canvas.x_axis(x, TOP, BOTTOM, "Reference (mmHg)")
    canvas.y_axis(y, LEFT, RIGHT, "Prediction (mmHg)")
    canvas.cloud(x.each(readings.true), y.each(readings.predicted), COLOURS[kind])
    canvas.line(LEFT, BOTTOM, RIGHT, TOP, INK, stroke_dasharray="4 3")
    return canvas


def bland_altman(title: str, subtitle: str, kind: str, readings: Readings, beside: Sequence[Readings] = ()) -> Canvas:
    canvas = _frame(title, subtitle, kind)
    together, lines = (readings, *beside), readings.limits
    x = Scale.around(np.concatenate([each.level for each in together]), LEFT, RIGHT)
    y = Scale.around(np.concatenate([np.r_[each.error, list(each.limits.values())] for each in together]), BOTTOM, TOP)
    canvas.x_axis(x, TOP, BOTTOM, "Mean of prediction and reference (mmHg)")
    canvas.y_axis(y, LEFT, RIGHT, "Prediction − reference (mmHg)")
    canvas.cloud(x.each(readings.level), y.each(readings.error), COLOURS[kind])
    previous = -math.inf
    for name, value in lines.items():
        canvas.line(LEFT, y(value), RIGHT, y(value), INK, stroke_dasharray="none" if name == "mean" else "4 3")
        previous = max(y(value) - 4, previous + 13)  # labels stay apart when the limits are tight
        label = f"{name} {number(value, 1, '+')}"
        canvas.text(RIGHT, previous, label, 11.5, INK, "end", stroke="#fff", stroke_width=3, paint_order="stroke")
    return canvas


def beeswarm(title: str, subtitle: str, kind: str, shap: pd.DataFrame) -> Canvas:
    """The most important features of one target's `shap` table, a dot per held-out row."""
    shap = shap[np.isfinite(shap["shap"])]
    strongest = shap["shap"].abs().groupby(shap["feature"], observed=True).mean().nlargest(SWARM_FEATURES).index
    left, pitch = 170, 22
    bottom = TOP + pitch * len(strongest)
    canvas = _frame(title, subtitle, kind, bottom + AXIS_HEIGHT + 20)
    shown = shap[shap["feature"].isin(strongest)]
    x = Scale.around(np.r_[shown["shap"], 0], left, RIGHT)
    canvas.x_axis(x, TOP, bottom, "Effect on the prediction (mmHg)")
    canvas.line(x(0), TOP, x(0), bottom, MUTED)
    for row, feature in enumerate(strongest):
        points = shown[shown["feature"] == feature].sort_values("shap")
        points = points.iloc[np.linspace(0, len(points) - 1, min(len(points), SWARM_POINTS)).round().astype(int)]
        middle = TOP + pitch * (row + 0.5)
        canvas.text(left - 6, middle + 4, shorten(str(feature), 29), 11, INK, "end")
        across = x.each(points["shap"].to_numpy(float))
        down = middle + _swarm(across, pitch / 2 - 3)
        shades = np.clip(np.floor(points["value"].to_numpy(float) * len(LOW_TO_HIGH)), 0, len(LOW_TO_HIGH) - 1)
        canvas.dots(across[np.isnan(shades)], down[np.isnan(shades)], COLOURS["guess"], 0.5)
        for shade, colour in enumerate(LOW_TO_HIGH):
            canvas.dots(across[shades == shade], down[shades == shade], colour, 0.8)
    key = canvas.height - 6
    canvas.text(left + 74, key, "Feature value: low", 11, anchor="end")
    for shade, colour in enumerate(LOW_TO_HIGH):
        canvas.add("rect", x=left + 80 + 14 * shade, y=key - 8, width=14, height=8, fill=colour)
    canvas.text(left + 86 + 14 * len(LOW_TO_HIGH), key, "high", 11)
    return canvas


def by_signal(title: str, subtitle: str, kind: str, importance: pd.DataFrame) -> Canvas:
    """Each signal's share of the summed mean |SHAP| in one target's `importance` table."""
    sums = importance.groupby("signal", observed=True)["mean_abs_shap"].sum().sort_values(ascending=False)
    shares = sums / (sums.sum() or 1)
    left, pitch = 100, 24
    canvas = _frame(title, subtitle, kind, TOP + pitch * len(shares) + 4)
    x = Scale(0, 1, 0, RIGHT - left - 44)
    for row, (signal, share) in enumerate(shares.items()):
        top = TOP + pitch * row + 4
        canvas.text(left - 8, top + 12, shorten(signal_name(str(signal)), 14), fill=INK, anchor="end")
        canvas.add("rect", x=left, y=top, width=x(share), height=15, rx=2, fill=COLOURS[kind])
        canvas.text(left + x(share) + 6, top + 12, percent(share), fill=INK)
    return canvas


def selection_curve(title: str, subtitle: str, kind: str, curve: pd.DataFrame) -> Canvas:
    """Validation error against feature count, a line per fold with its lowest point marked."""
    curve = curve[np.isfinite(curve["error"])].sort_values("n_features")
    canvas = _frame(title, subtitle, kind)
    x, y = Scale.around(curve["n_features"], LEFT, RIGHT), Scale.around(curve["error"], BOTTOM, TOP)
    canvas.x_axis(x, TOP, BOTTOM, "Features kept (a line per fold, a dot at its best)", finest=1)
    canvas.y_axis(y, LEFT, RIGHT, "Validation error (mmHg)")
    for _, fold in curve.groupby("fold"):
        across, down = x.each(fold["n_features"].to_numpy(float)), y.each(fold["error"].to_numpy(float))
        points = " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(across, down, strict=True))
        canvas.add("polyline", points=points, fill="none", stroke=COLOURS[kind], stroke_width=1.5, opacity=0.6)
        best = fold["error"].argmin()
        canvas.add("circle", cx=across[best], cy=down[best], r=3.5, fill=COLOURS[kind])
    return canvas


def signal_name(signal: str) -> str:
    return SIGNALS.get(signal, signal.capitalize())


def _frame(title: str, subtitle: str, kind: str, height: float = BOTTOM + AXIS_HEIGHT) -> Canvas:
    canvas = Canvas(f"{title}. {subtitle}.", height)
    canvas.heading(title, subtitle, COLOURS[kind])
    return canvas


def _swarm(across: Array, reach: float) -> Array:
    """Vertical offsets that pile up points of nearly the same (sorted) position, alternately above and below."""
    columns = np.rint(across / 3)
    place = np.arange(len(columns)) - np.searchsorted(columns, columns)
    offsets = np.ceil(place / 2) * np.where(place % 2, 1, -1)
    return offsets * min(2.5, reach / max(np.abs(offsets).max(), 1))
