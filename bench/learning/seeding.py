"""Makes anyone's estimator repeatable, single-threaded and silent."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

SEEDS = ("random_state", "random_seed", "seed")
THREADS = ("n_jobs", "nthread", "num_threads", "thread_count")
CATBOOST_VERBOSITY = {"verbose", "silent", "logging_level", "verbose_eval"}


def parts(estimator: Any) -> Iterator[Any]:
    """An estimator and every estimator nested in its parameters."""
    if isinstance(estimator, list | tuple | dict):
        for item in estimator.values() if isinstance(estimator, dict) else estimator:
            yield from parts(item)
    elif hasattr(estimator, "get_params") and not isinstance(estimator, type):
        yield estimator
        yield from parts(estimator.get_params(deep=False))


def libraries(estimator: Any) -> set[str]:
    """The packages that define an estimator's class and its bases. Unlike `isinstance`, this imports none of them."""
    return {kind.__module__.partition(".")[0] for kind in type(estimator).__mro__}


def seeded(estimator: Any, seed: int) -> Any:
    """A clone in which every part has this seed and one thread, prints nothing and writes no file.

    Parts that differ in nothing but their seed, as in an ensemble of networks, get this one and those after it.
    """
    from sklearn.base import clone  # late: planning a sweep needs only the names above

    copy = clone(estimator)
    twins: Counter[str] = Counter()
    for part in parts(copy):
        kind = repr([type(part), {k: v for k, v in part.get_params(deep=False).items() if k not in SEEDS}])
        if settings := _settings(part, seed + twins[kind]):
            part.set_params(**settings)
        twins[kind] += 1
    return copy


def _settings(part: Any, seed: int) -> dict[str, Any]:
    given = part.get_params(deep=False)
    settings: dict[str, Any] = {name: seed for name in SEEDS if name in given}
    settings |= {name: 1 for name in THREADS if name in given}
    if "catboost" in libraries(part):
        # CatBoost lists only the parameters that were given, and refuses two synonyms at once.
        settings |= {"thread_count": 1, "allow_writing_files": False}
        if given.keys().isdisjoint(SEEDS):
            settings["random_seed"] = seed
        if given.keys().isdisjoint(CATBOOST_VERBOSITY):
            settings["logging_level"] = "Silent"
    elif "lightgbm" in libraries(part):
        # Left alone, LightGBM picks its histogram layout by timing both.
        settings |= {"verbose": -1, "deterministic": True, "force_col_wise": not given.get("force_row_wise")}
    return settings
