'''How features are defined.

A `Section` holds the features that are read from one view of a batch, and lends its `feature` decorator:

    PULSE = Section(family="core", signal="ppg", view=lambda analysis: analysis.beats)
    feature = PULSE.feature

    @feature(unit="s")
    def crest_time(beats: Beats) -> Array:
        """Time from the pulse's foot to its systolic peak."""
        return beats.peak - beats.onset

The function's name is the column, and the first line of its docstring is the meaning. The view is any function of an
`Analysis`, runs once per batch, and is the place for a family's own preprocessing. If it returns a `BeatTable`,
definitions give a value per beat and the segment gets the mean of their middle half; otherwise they give a value
per segment. A definition need not guard against bad segments or division by zero: `catalogue.measure` gives NaN.

To add a family, write one module with its sections and list them in `catalogue.SECTIONS`. Use `Section.add` for a run
of features that differ by a number. A quantity that is defined already is not defined again: name its column in the
group's file in conf/features.
'''

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from bench.signals.beats import BeatTable
from bench.types import Array

if TYPE_CHECKING:
    from bench.features.analysis import Analysis

Signal = Literal["ppg", "ecg", "arrival", "demographics"]
Definition = TypeVar("Definition", bound=Callable[[Any], Array])


@dataclass(frozen=True)
class Feature:
    """One column of the feature table."""

    name: str
    unit: str  # "1" for a ratio
    meaning: str
    signal: Signal
    needs: frozenset[str]  # of ppg, ecg, demographics
    family: str  # the features that are computed and cached together


@dataclass(frozen=True)
class Section:
    """Features of one family that read the same view of a batch."""

    family: str
    signal: Signal
    view: Callable[["Analysis"], Any]
    needs: tuple[str, ...] = ()  # by default, what `signal` implies
    features: dict[str, Feature] = field(default_factory=dict, init=False)
    _definitions: dict[str, Callable[[Any], Array]] = field(default_factory=dict, init=False)

    def feature(self, unit: str, per_segment: bool = False) -> Callable[[Definition], Definition]:
        """Register the decorated function. `per_segment` says that it reads beats but gives one value per segment."""

        def register(definition: Definition) -> Definition:
            meaning = (definition.__doc__ or "").strip().partition("\n")[0]
            self.add(definition.__name__, unit, meaning, definition, per_segment)
            return definition

        return register

    def add(
        self, name: str, unit: str, meaning: str, definition: Callable[[Any], Array], per_segment: bool = False
    ) -> None:
        """Register a feature without the decorator."""
        if name in self.features:
            raise ValueError(f"the feature {name} is defined twice")

        def by_segment(view: Any) -> Array:
            values = definition(view)
            return view.typical(values) if isinstance(view, BeatTable) and not per_segment else values

        needs = self.needs or (("ppg", "ecg") if self.signal == "arrival" else (self.signal,))
        self.features[name] = Feature(name, unit, meaning, self.signal, frozenset(needs), self.family)
        self._definitions[name] = by_segment

    def compute(self, name: str, analysis: "Analysis") -> Array:
        """One feature's value for each segment."""
        return self._definitions[name](analysis.shared(self.view))
