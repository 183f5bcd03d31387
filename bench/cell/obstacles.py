"""Why a cell cannot exist, as far as is known before any waveform is read."""

import importlib.util

from bench.cohort.dataset import Dataset
from bench.features.groups import Group
from bench.scoring.regime import Regime
from bench.settings import Settings
from bench.settings.files import install_command


def obstacle(datasets: list[Dataset], group: Group, model: Settings, regime: Regime) -> str:
    """The reason, or an empty text. `datasets` are the tested one, then any that it trains on."""
    for reason in (*(dataset.lack(group) for dataset in datasets), regime.obstacle(datasets[0].inventory)):
        if reason:
            return reason
    if group.name not in model.get("features", [group.name]):
        return f"{model['name']} takes only features={','.join(model['features'])}"
    for need in model.get("requires", []):
        if not importlib.util.find_spec(need["module"]):
            return f"{need['module']} is not installed. {install_command(need['extra'])}"
    return ""
