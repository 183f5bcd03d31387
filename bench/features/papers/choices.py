"""The values that the papers leave open. A feature group may change them, and is then cached apart."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, fields
from typing import Any

from bench.errors import InputError


def _choice(value: Any, paper: str, meaning: str) -> Any:
    return field(default=value, metadata={"paper": paper, "meaning": meaning})


@dataclass(frozen=True)
class Choices:
    percentile: float = _choice(75, "chowdhury2020", "Which percentile; the paper names two for one feature.")
    peak_band_hz: float = _choice(0.5, "chowdhury2020", "Half-width of the band around the strongest frequency.")
    lowest_divisor: float = _choice(0.02, "chowdhury2020", "Least height to divide by, as a share of the peak.")
    histogram_bins: int = _choice(16, "chowdhury2020, nour2023", "Bins for the Shannon entropy of the samples.")
    median_s: float = _choice(1.5, "nour2023", "Width of the running median, which must span a beat.")
    low_pass_order: int = _choice(4, "nour2023", "Order of the 5 Hz Butterworth filter.")
    myopulse_level: float = _choice(0.1, "nour2023", "Level that a sample must pass, with the PPG scaled to 0..1.")
    willison_step: float = _choice(0.01, "nour2023", "Step that two samples must differ by, on the same scale.")
    template_order: int = _choice(2, "nour2023", "m of the sample, approximate and fuzzy entropies.")
    tolerance_sd: float = _choice(0.2, "nour2023", "r of those entropies, in standard deviations.")
    longest_entropy_s: float = _choice(10.0, "nour2023", "Those entropies read only this much of a longer segment.")
    permutation_order: int = _choice(3, "nour2023", "Samples in each ordering of the permutation entropy.")
    higuchi_steps: int = _choice(10, "nour2023", "Longest step (kmax) of the Higuchi dimension.")
    rejection_sd: float = _choice(4.0, "applsci2023", "A pulse that strays further from the mean is left out.")
    chebyshev_order: int = _choice(4, "yang2020", "Order of the PPG's band-pass.")
    chebyshev_stop_db: float = _choice(20.0, "yang2020", "Its attenuation at 0.5 and 10 Hz.")
    leader_wavelet: str = _choice("db3", "yang2020", "Wavelet of the leaders.")
    leader_levels: tuple[int, int] = _choice((2, 4), "yang2020", "First and last level in the leaders' regression.")

    @classmethod
    def of(cls, changes: Mapping[str, Any]) -> "Choices":
        defaults = {choice.name: choice.default for choice in fields(cls)}
        values: dict[str, Any] = {name: tuple(new) if isinstance(new, list) else new for name, new in changes.items()}
        for name, value in values.items():
            if name not in defaults:
                raise InputError(f"features.choices has no {name!r}. Choose from: {', '.join(defaults)}.")
            if not isinstance(value, (int, float) if name in _REAL else type(defaults[name])):
                raise InputError(f"features.choices.{name} is {value!r}. Give a value like {defaults[name]!r}.")
        return cls(**values)


_REAL = {choice.name for choice in fields(Choices) if choice.type is float}
DEFAULTS = Choices()
_current = ContextVar("choices", default=DEFAULTS)


def chosen() -> Choices:
    """The values for the features being measured. They are ambient so that a definition takes only its view."""
    return _current.get()


@contextmanager
def choosing(choices: Choices) -> Iterator[None]:
    token = _current.set(choices)
    try:
        yield
    finally:
        _current.reset(token)
