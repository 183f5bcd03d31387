"""bpbench's use of what Hydra does not promise is in one module, and was checked against one series of Hydra."""

import inspect
import pkgutil
import re
import subprocess
import sys
from importlib.metadata import version

import pytest

from bench.paths import PACKAGE_DIR
from bench.sweep import hydra_internals

ADVICE = "Read bench/sweep/hydra_internals.py against this Hydra's source, mend it, then update this test."


def test_hydra_is_of_the_series_that_was_checked():
    assert version("hydra-core").startswith("1.3."), ADVICE


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("hydra._internal.callbacks.Callbacks", "config"),
        ("hydra._internal.config_loader_impl.ConfigLoaderImpl", "config_search_path"),
        ("hydra._internal.config_loader_impl.ConfigLoaderImpl.load_sweep_config", "self master_config sweep_overrides"),
        ("hydra._internal.config_loader_impl.ConfigLoaderImpl._apply_overrides_to_config", "overrides cfg"),
        ("hydra._internal.hydra.Hydra.show_info", "self info config_name overrides run_mode"),
        ("hydra._internal.hydra.Hydra.hydra_help", "self config_name args_parser args"),
        ("hydra.core.plugins.Plugins.instantiate_launcher", "self hydra_context task_function config"),
        ("hydra.core.singleton.Singleton.set_state", "state"),
        ("hydra.core.utils.configure_log", "log_config verbose_config"),
        (hydra_internals.BASIC_LAUNCHER, ""),
        (hydra_internals.BASIC_SWEEPER, "max_batch_size params"),
    ],
)
def test_what_is_used_has_not_changed(name, parameters):
    assert list(inspect.signature(pkgutil.resolve_name(name)).parameters) == parameters.split(), ADVICE


def test_no_other_module_goes_beyond_hydras_documented_api():
    beyond = re.compile(r"hydra\._|hydra\.core|omegaconf\._|(from|import) hydra_plugins|from hydra import .*\b(_|core)")
    users = [file.name for file in PACKAGE_DIR.rglob("*.py") if beyond.search(file.read_text(encoding="utf-8"))]
    assert users == ["hydra_internals.py"]


def test_planning_and_the_engine_import_no_library_for_fitting_or_for_pools():
    script = "import sys, bench.sweep.engine, bench.settings.choice; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert not {"sklearn", "scipy", "numba", "matplotlib", "joblib", "psutil", "mlflow"} & set(loaded.split())
