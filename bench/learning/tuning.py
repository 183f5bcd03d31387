"""Hyperparameter search with Optuna, inside one training fold.

A space maps a parameter of the estimator to a list of choices, or to `{low, high, log}`. A range is of integers when
both its ends are.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from bench.errors import InputError
from bench.learning.notes import note
from bench.learning.validation import Inner, held_out_errors
from bench.types import Array

Space = dict[str, Any]


@dataclass(frozen=True)
class Tuner:
    """Minimises the MAE on the first `folds` inner splits (None: all) with a seeded TPE sampler.

    The first trial takes the model's own settings wherever the space holds them, so a small budget starts somewhere
    sound. `spaces` maps an estimator's class name to a space that replaces the model's own, such as a paper's.
    """

    trials: int = 20
    folds: int | None = None
    spaces: dict[str, Space] = field(default_factory=dict)

    def tune(
        self, estimator: Any, space: Space | None, x: Array, y: Array, inner: Inner, seed: int
    ) -> tuple[Any, pd.DataFrame | None]:
        """An unfitted copy of the estimator with the best parameters found, and the table of trials."""
        name = type(estimator).__name__
        space = self.spaces.get(name, space)
        if not space:
            note(f"{name} has no search space, so it was not tuned.")
            return estimator, None
        if self.trials < 1:
            raise InputError(f"tuning.tuner.trials is {self.trials}. Give at least 1, or use tuning=none.")
        rows = []
        with _study(seed, self.trials) as study:
            distributions = {parameter: _distribution(parameter, values) for parameter, values in space.items()}
            own = estimator.get_params()
            study.enqueue_trial({key: own[key] for key in space if key in own and _holds(space[key], own[key])})
            for number in range(self.trials):
                trial = study.ask(distributions)
                errors = held_out_errors(_with(estimator, trial.params), x, y, inner(), self.folds)
                mae = float(np.nan_to_num(np.abs(errors).mean(), nan=np.inf, posinf=np.inf))
                study.tell(trial, mae)
                rows.append({"trial": number, "mae": mae} | _loggable(trial.params, space))
            return _with(estimator, study.best_params), pd.DataFrame(rows)


@contextmanager
def _study(seed: int, trials: int) -> Iterator[Any]:
    import optuna

    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        # Optuna's ten random trials to start with would use up a quick budget.
        sampler = optuna.samplers.TPESampler(seed=seed, n_startup_trials=min(10, max(3, trials // 2)))
        yield optuna.create_study(sampler=sampler)
    finally:
        optuna.logging.set_verbosity(verbosity)


def _distribution(parameter: str, values: Any) -> Any:
    from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

    try:
        if isinstance(values, list):
            return CategoricalDistribution(values)
        whole = isinstance(values["low"], int) and isinstance(values["high"], int)
        return (IntDistribution if whole else FloatDistribution)(**values)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"The search space for '{parameter}' is {values}, which cannot be sampled ({error}). "
            "Give a list of choices, or {low: ..., high: ..., log: true or false}."
        ) from error


def _holds(values: Any, value: Any) -> bool:
    if isinstance(values, list):
        return value in values
    return isinstance(value, int | float) and values["low"] <= value <= values["high"]


def _with(estimator: Any, parameters: dict[str, Any]) -> Any:
    copy = clone(estimator)
    try:
        copy.set_params(**parameters)
    except ValueError as error:
        raise InputError(f"The search space does not fit the model. {error} Correct its `space`.") from error
    return copy


def _loggable(parameters: dict[str, Any], space: Space) -> dict[str, Any]:
    """Choices as text, since a list may mix words, numbers and None, and a stored column has one type."""
    return {name: str(value) if isinstance(space[name], list) else value for name, value in parameters.items()}
