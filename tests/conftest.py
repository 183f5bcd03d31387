import os
from pathlib import Path

import pytest
from hypothesis import settings

# Tests run side by side, so each keeps to one thread; and none may reach a developer's own tracking server.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
os.environ.pop("MLFLOW_TRACKING_URI", None)
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def samples():
    """The folder of real recordings and people's marks."""
    if not os.environ.get("BPBENCH_SAMPLES"):
        pytest.skip("needs real data: set BPBENCH_SAMPLES to the samples folder")
    return Path(os.environ["BPBENCH_SAMPLES"]).resolve()
