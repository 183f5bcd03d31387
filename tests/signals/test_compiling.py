import subprocess
import sys

import pytest

KERNEL = "from bench.signals.compiling import kernel\n{imports}\n@kernel\ndef {name}(x):\n    return {value}\n"


@pytest.mark.slow
def test_a_cached_kernel_follows_an_edit_to_a_kernel_that_it_calls_in_another_file(tmp_path):
    outer = KERNEL.format(imports="from callee import inner", name="outer", value="inner(x) + 1")
    (tmp_path / "caller.py").write_text(outer)
    command = [sys.executable, "-B", "-c", "from caller import outer; print(outer(10))"]
    for factor in (2, 3):
        (tmp_path / "callee.py").write_text(KERNEL.format(imports="", name="inner", value=f"{factor} * x"))
        printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
        assert int(printed) == factor * 10 + 1
