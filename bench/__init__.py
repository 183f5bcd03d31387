"""bpbench: how good is a cuffless blood-pressure method on people it has never seen?

The names in `__all__` are the whole public Python surface. They load on first use, so `import bench` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bench import former_names

if TYPE_CHECKING:
    from bench.api.loading import load
    from bench.api.methods import evaluate, submit
    from bench.api.standings import compare, leaderboard
    from bench.audit.predictions import audit_predictions
    from bench.features.extraction import extract
    from bench.scoring.metrics import score
    from bench.signals.fiducials import ecg_fiducials, ppg_fiducials

__all__ = [
    "audit_predictions",
    "compare",
    "ecg_fiducials",
    "evaluate",
    "extract",
    "leaderboard",
    "load",
    "ppg_fiducials",
    "score",
    "submit",
]

_HOMES = {
    "audit_predictions": "bench.audit.predictions",
    "compare": "bench.api.standings",
    "ecg_fiducials": "bench.signals.fiducials",
    "evaluate": "bench.api.methods",
    "extract": "bench.features.extraction",
    "leaderboard": "bench.api.standings",
    "load": "bench.api.loading",
    "ppg_fiducials": "bench.signals.fiducials",
    "score": "bench.scoring.metrics",
    "submit": "bench.api.methods",
}

former_names.install()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bench' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
