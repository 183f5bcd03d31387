"""The regime and the feature group that a Python call means."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from bench.cohort.dataset import Dataset
from bench.errors import InputError
from bench.features.groups import Group
from bench.scoring.regime import Regime
from bench.settings.choice import Choice
from bench.settings.files import check_seed
from bench.settings.objects import build, describe


def regime_from(regime: str | Mapping[str, Any] | Regime, seed: int) -> tuple[Regime, Choice]:
    """An object keeps a seed of its own, unless that is the default of 0."""
    check_seed(seed := describe(seed))
    match regime:
        case Regime():
            seeded = regime if regime.seed or not seed else replace(regime, seed=seed)
            return seeded, Choice.of_object("regime", seeded, seed=seed)
        case str():
            choice = Choice.of_file("regime", regime, seed=seed)
        case {"name": str(name)}:
            choice = Choice.of_file("regime", name, regime, seed=seed)
        case _:
            raise InputError(
                f"regime={regime!r:.80} is not understood. Give a name, such as 'inter'; a name with its settings, "
                "such as {'name': 'given', 'file': 'folds.csv'}; or a Regime."
            )
    return build(choice.node), choice


def group_from(features: str | Sequence[str] | Group | None, dataset: Dataset) -> tuple[Group, Choice]:
    if features is None:
        features = "given" if dataset.is_table else "ppg"
    if isinstance(features, str):
        choice = Choice.of_file("features", features)
        return build(choice.node), choice
    if not isinstance(features, Group | list | tuple) or not features:
        raise InputError(
            f"features is a {type(features).__name__} that names no feature. Give a group's name, such as 'ppg', or a "
            "list of names. With features of your own, predict on cohort.folds() and call bench.submit."
        )
    group = features if isinstance(features, Group) else Group("custom", features, given=dataset.is_table)
    return group, Choice.of_object("features", group)
