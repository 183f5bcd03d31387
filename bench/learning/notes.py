"""How a part of a pipeline, however deeply nested, tells the run something that its reader should know."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from sklearn.exceptions import ConvergenceWarning


class FitNote(UserWarning):
    """A departure from what a method's name promises, such as an approximation."""


def note(text: str) -> None:
    """Add a sentence to the notes of the fit in progress. Outside one, it is an ordinary warning."""
    warnings.warn(text, FitNote, stacklevel=2)


@contextmanager
def collected_notes() -> Iterator[list[str]]:
    """Yield a list that, when the block ends, holds each note and each library's warning once. None is printed."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield notes
    notes.extend(dict.fromkeys(_sentence(warning) for warning in caught))


def _sentence(warning: warnings.WarningMessage) -> str:
    if warning.category is FitNote:
        return str(warning.message)
    if issubclass(warning.category, ConvergenceWarning):
        return "An optimiser stopped at its iteration limit or at a bound."
    first_line = str(warning.message).strip().partition("\n")[0]
    return f"{warning.category.__name__}: {first_line}"
