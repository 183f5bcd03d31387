"""The 10 demographic features: 5 of the person alone, and 5 that divide a body measure by a time of the pulse."""

from dataclasses import dataclass

import numpy as np

from bench.data.segments import DEMOGRAPHICS
from bench.features.analysis import Analysis
from bench.features.core import ppg
from bench.features.definition import Section
from bench.signals.beats import BeatTable
from bench.signals.ppg import Beats
from bench.types import Array


@dataclass(frozen=True)
class Person:
    """One value per segment."""

    age: Array
    sex: Array
    height: Array
    weight: Array


@dataclass(frozen=True)
class BodyBeats(BeatTable):
    """Pulses, each with its person's measures."""

    pulse: Beats
    height: Array
    weight: Array
    bmi: Array


def people(analysis: Analysis) -> Person:
    return Person(**{name: analysis.batch.meta[name].to_numpy(dtype=np.float64) for name in DEMOGRAPHICS})


def body_beats(analysis: Analysis) -> BodyBeats:
    pulses, person = analysis.beats, analysis.shared(people)
    owner = pulses.segment
    return BodyBeats(
        pulses.rows, owner, pulses.fs, pulses, person.height[owner], person.weight[owner], bmi(person)[owner]
    )


PERSON = Section(family="core", signal="demographics", view=people)
BODY_AND_PULSE = Section(family="core", signal="demographics", view=body_beats, needs=("demographics", "ppg"))

PERSON.add("age", "years", "Age.", lambda person: person.age)
PERSON.add("sex", "1", "1 for male, 0 for female.", lambda person: person.sex)
PERSON.add("height", "cm", "Body height.", lambda person: person.height)
PERSON.add("weight", "kg", "Body weight.", lambda person: person.weight)


@PERSON.feature(unit="kg/m^2")
def bmi(person: Person) -> Array:
    """Body mass index: weight over height squared."""
    return person.weight / (person.height / 100) ** 2


@BODY_AND_PULSE.feature(unit="kg/m^2/s")
def bmi_over_crest_time(beats: BodyBeats) -> Array:
    """Body mass index over the time from the foot to the systolic peak."""
    return beats.bmi / ppg.crest_time(beats.pulse)


@BODY_AND_PULSE.feature(unit="kg/s")
def weight_over_pulse_interval(beats: BodyBeats) -> Array:
    """Weight over the time from one foot to the next."""
    return beats.weight / beats.pulse.duration


@BODY_AND_PULSE.feature(unit="kg/s")
def weight_over_peak_interval(beats: BodyBeats) -> Array:
    """Weight over the time from one systolic peak to the next."""
    return beats.weight / ppg.peak_interval(beats.pulse)


@BODY_AND_PULSE.feature(unit="kg/s")
def weight_over_crest_time(beats: BodyBeats) -> Array:
    """Weight over the time from the foot to the systolic peak."""
    return beats.weight / ppg.crest_time(beats.pulse)


@BODY_AND_PULSE.feature(unit="kg/m^2/s")
def bmi_over_peak_interval(beats: BodyBeats) -> Array:
    """Body mass index over the time from one systolic peak to the next."""
    return beats.bmi / ppg.peak_interval(beats.pulse)
