"""A small SVG canvas.

Every sweep draws hundreds of plots. Written directly they take milliseconds each, keep their text as text, and go
into the page, the README and MLflow unchanged.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from markupsafe import Markup, escape
from numpy.typing import ArrayLike

from bench.report.labels import one_line
from bench.types import Array

INK, MUTED, GRID = "#1b2430", "#5a6472", "#e3e6ea"
COLOURS = {"leaky": "#c2410c", "honest": "#0b6a8f", "calibrated": "#6d45a8", "guess": "#8b939e", "simulated": "#7a5200"}
FONT = "-apple-system, 'Segoe UI', Roboto, 'Liberation Sans', Arial, sans-serif"
WIDTH = 380
DOT_GRID = 3  # pixels
DOT_SHADES = ((1, 0.45), (2, 0.6), (4, 0.8), (12, 1.0))  # (points in a grid cell, opacity)


@dataclass(frozen=True)
class Scale:
    """Maps values from `low`..`high` to pixels from `start`..`end`."""

    low: float
    high: float
    start: float
    end: float

    @classmethod
    def around(cls, values: ArrayLike, start: float, end: float) -> "Scale":
        """A scale that holds every finite value, with a margin."""
        numbers = np.asarray(values, dtype=float)
        finite = numbers[np.isfinite(numbers)]
        low, high = (finite.min(), finite.max()) if finite.size else (0.0, 1.0)
        margin = 0.05 * (high - low) if high - low > 1e-9 * max(abs(high), 1) else max(1.0, 0.01 * abs(high))
        return cls(low - margin, high + margin, start, end)

    def __call__(self, value: float) -> float:
        return self.start + (value - self.low) * (self.end - self.start) / (self.high - self.low)

    def each(self, values: Array) -> Array:
        return np.interp(values, (self.low, self.high), (self.start, self.end))

    def ticks(self, finest: float = 0.0) -> list[float]:
        rough = max((self.high - self.low) / 8, finest)
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
        return [index * step for index in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]


@dataclass
class Canvas:
    """A drawing with a description for those who cannot see it."""

    description: str
    height: float
    width: float = WIDTH
    parts: list[str] = field(default_factory=list)

    def add(self, tag: str, content: str = "", /, **attributes: str | float) -> None:
        written = " ".join(
            f'{name.replace("_", "-")}="{escape(value) if isinstance(value, str) else f"{round(value, 2):g}"}"'
            for name, value in attributes.items()
        )
        self.parts.append(f"<{tag} {written}>{escape(one_line(content))}</{tag}>")

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float = 12,
        fill: str = MUTED,
        anchor: str = "start",
        **attributes: str | float,
    ) -> None:
        self.add("text", text, x=x, y=y, font_size=size, fill=fill, text_anchor=anchor, **attributes)

    def line(self, x1: float, y1: float, x2: float, y2: float, stroke: str = GRID, **attributes: str | float) -> None:
        self.add("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke=stroke, **attributes)

    def heading(self, title: str, subtitle: str = "", colour: str = MUTED) -> None:
        self.text(0, 16, shorten(title, 46), 14, INK, font_weight=600)
        self.text(0, 33, shorten(subtitle, 60), fill=colour)

    def x_axis(self, x: Scale, top: float, bottom: float, label: str, finest: float = 0.0) -> None:
        for tick in x.ticks(finest):
            self.line(x(tick), top, x(tick), bottom)
            self.text(x(tick), bottom + 15, _tick(tick), anchor="middle")
        self.text((x.start + x.end) / 2, bottom + 32, label, anchor="middle")

    def y_axis(self, y: Scale, left: float, right: float, label: str) -> None:
        for tick in y.ticks():
            self.line(left, y(tick), right, y(tick))
            self.text(left - 5, y(tick) + 4, _tick(tick), anchor="end")
        self.text(-(y.start + y.end) / 2, 11, label, anchor="middle", transform="rotate(-90)")

    def dots(self, x: Array, y: Array, colour: str, opacity: float) -> None:
        """A dot at each pixel position, all in one path."""
        if len(x):
            across, down = (np.diff(np.rint(axis).astype(int), prepend=0).tolist() for axis in (x, y))
            path = "".join(f"m{dx} {dy}h0" for dx, dy in zip(across, down, strict=True))
            self.add("path", d=path, stroke=colour, stroke_width=3.6, stroke_linecap="round", opacity=opacity)

    def cloud(self, x: Array, y: Array, colour: str) -> None:
        """Points merged on a fine grid and shaded by count: no outlier is lost, and the size is bounded."""
        columns, rows = (np.rint(axis / DOT_GRID).astype(np.int64) for axis in (x, y))
        stride = int(self.width)
        cells, counts = np.unique(rows * stride + columns, return_counts=True)
        shades = np.searchsorted([least for least, _ in DOT_SHADES], counts, side="right") - 1
        for shade, (_, opacity) in enumerate(DOT_SHADES):
            chosen = cells[shades == shade]
            self.dots(chosen % stride * float(DOT_GRID), chosen // stride * float(DOT_GRID), colour, opacity)

    def place(self, other: "Canvas", x: float, y: float) -> None:
        self.parts.append(f'<g transform="translate({x:g} {y:g})">{"".join(other.parts)}</g>')

    def __html__(self) -> Markup:
        return Markup(
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {self.width:g} {self.height:g}" '
            f'width="{self.width:g}" height="{self.height:g}" font-family="{FONT}" role="img" '
            f'aria-label="{escape(one_line(self.description))}">{"".join(self.parts)}</svg>'
        )


def sheet(title: str, lines: Sequence[tuple[str, str]], rows: Sequence[Sequence[Canvas]]) -> str:
    """An SVG file: a title, (text, colour) lines and rows of plots, on a white card that reads on any background."""
    margin, gap = 24, 32
    columns = max([2, *map(len, rows)])
    card = Canvas(" ".join([f"{title}.", *(text for text, _ in lines)]), 0, 2 * margin + columns * (WIDTH + gap) - gap)
    content = Canvas("", 0)
    content.text(margin, margin + 16, shorten(title, 76), 18, INK, font_weight=700)
    top = margin + 16.0
    for text, colour in lines:
        top += 20
        content.text(margin, top, shorten(text, 120), 13, colour, font_weight=400 if colour == MUTED else 700)
    for row in rows:
        top += 20
        for column, plot in enumerate(row):
            content.place(plot, margin + column * (WIDTH + gap), top)
        top += max((plot.height for plot in row), default=0)
    card.height = top + margin
    card.add("rect", x=0.5, y=0.5, width=card.width - 1, height=card.height - 1, rx=10, fill="#fff", stroke=GRID)
    card.place(content, 0, 0)
    return f"{card.__html__()}\n"


def shorten(text: str, length: int) -> str:
    """Cut from the middle, since long names tend to differ at their ends."""
    tail = length // 3
    return text if len(text) <= length else f"{text[: length - tail - 1]}…{text[-tail:]}"


def _tick(value: float) -> str:
    return f"{value:g}".replace("-", "−")
