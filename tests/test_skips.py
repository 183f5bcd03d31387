"""Each case runs pytest on a small suite that has this project's conftest.py."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

MODULE = 'import pytest\npytest.importorskip("an_absent_extra")\ndef test_never(): ...'
TESTS = """
import pytest
def test_data(samples): ...
@pytest.mark.skipif(True, reason="needs LaTeX")
def test_marked(): ...
def test_called(): pytest.skip("needs chromium")
@pytest.mark.xfail
def test_known_fault(): assert False
def test_plain(): ...
"""


@pytest.mark.parametrize(
    ("no_skips", "status", "summary"),
    [("", 0, "1 passed, 4 skipped, 1 xfailed"), ("1", 1, "1 failed, 1 passed, 1 xfailed, 3 errors")],
)
def test_what_is_missing_skips_with_its_reason_but_fails_in_ci(no_skips, status, summary, tmp_path):
    shutil.copy(Path(__file__).with_name("conftest.py"), tmp_path)
    (tmp_path / "test_module.py").write_text(MODULE)
    (tmp_path / "test_each.py").write_text(TESTS)
    settings = {"BPBENCH_NO_SKIPS": no_skips, "BPBENCH_SAMPLES": "absent", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-m", "pytest", "-ra", "--continue-on-collection-errors"]
    run = subprocess.run(command, cwd=tmp_path, env=os.environ | settings, capture_output=True, text=True)

    assert run.returncode == status and summary in run.stdout
    for reason in ("an_absent_extra", "needs real data", "needs LaTeX", "needs chromium"):
        assert reason in run.stdout
