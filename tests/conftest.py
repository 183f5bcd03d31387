import os
from pathlib import Path

import pytest
from hypothesis import settings

# Tests run side by side, so each keeps to one thread; and none may reach a developer's own tracking server.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
for variable in ("MLFLOW_TRACKING_URI", "MLFLOW_REGISTRY_URI", "MLFLOW_EXPERIMENT_NAME", "MLFLOW_EXPERIMENT_ID"):
    os.environ.pop(variable, None)
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")


def fail_if_skipped(report):
    """CI sets BPBENCH_NO_SKIPS: it installs all that the tests need, so a skip there would hide a missing piece."""
    if os.environ.get("BPBENCH_NO_SKIPS") and report.skipped and not hasattr(report, "wasxfail"):
        path, line, reason = report.longrepr
        report.outcome = "failed"
        report.longrepr = f"{path}:{line}: {reason}\nBPBENCH_NO_SKIPS is set, so nothing may be skipped."
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return fail_if_skipped((yield))


@pytest.fixture(scope="session")
def samples():
    """The folder of real recordings and people's marks."""
    if not os.environ.get("BPBENCH_SAMPLES"):
        pytest.skip("needs real data: set BPBENCH_SAMPLES to the samples folder")
    folder = Path(os.environ["BPBENCH_SAMPLES"]).resolve()
    if not folder.is_dir():
        pytest.skip(f"needs real data: BPBENCH_SAMPLES is {folder}, which is not a folder")
    return folder
