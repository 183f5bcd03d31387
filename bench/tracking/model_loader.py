"""Copied into every saved model as code/bpbench_loader.py, so that MLflow can load it where bpbench is not installed.

An installed bpbench comes first: a model must not put its own, older copy in the place of the one that a user runs.
"""

import atexit
import shutil
import sys
import tempfile
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

ARCHIVE = "bpbench.zip"


def _load_pyfunc(data_path: str) -> Any:
    installed = find_spec("bench")
    if installed is None or installed.origin is None:  # the latter is any folder that happens to have the name
        folder = tempfile.mkdtemp(prefix="bpbench-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        shutil.unpack_archive(Path(data_path).parents[1] / "code" / ARCHIVE, folder)
        sys.path.append(folder)
    return import_module("bench.tracking.models")._load_pyfunc(data_path)
