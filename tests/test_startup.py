import subprocess
import sys

import pytest

from bench.cli import COMMANDS

HEAVY = {"mlflow", "shap", "numba", "lightgbm", "catboost", "torch"}
ASK_FOR_HELP = f"""
from bench.cli import main
for words in [[], *([name] for name in {list(COMMANDS)})]:
    try:
        main([*words, "--help"])
    except SystemExit as exit:
        assert exit.code == 0
"""


@pytest.mark.parametrize("code", ["import bench", ASK_FOR_HELP], ids=["import", "help"])
def test_starting_imports_nothing_heavy(code):
    script = f"{code}\nimport sys\nprint(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "bench" in loaded.split()
    assert not HEAVY & set(loaded.splitlines()[-1].split())
