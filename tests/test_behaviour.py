"""Cache keys follow what code does, and not how it is worded."""

import shutil
import subprocess
import sys

import pytest

from bench.behaviour import behaviour
from bench.paths import PACKAGE_DIR

SOURCE = '''
def slope(table, least=2):
    """The rise of a pulse."""
    if len(table) < least:  # too short
        raise ValueError(f"Only {len(table)} beats. " + "Record for longer.")
    print("Measuring")
    return table.query("peak above onset").rise / 2
'''


def same(old, new, ours=False):
    assert old in SOURCE
    before, after = (
        behaviour(text.encode(), sentences_are_messages=ours) for text in (SOURCE, SOURCE.replace(old, new))
    )
    return before == after


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("too short", "nothing to measure"),
        ("The rise of a pulse.", "How steep it is."),
        ('"""The rise of a pulse."""', ""),
        ("Only {len(table)} beats", "Fewer than {least}"),
        ("Measuring", "Working"),
        ("(table, least=2)", "(\n    table,\n    least=2,\n)"),
    ],
)
def test_rewording_is_no_change(old, new):
    assert same(old, new)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("/ 2", "/ 3"),
        ("/ 2", "/ 2.0"),
        ("< least", "<= least"),
        ("=2", "=0"),
        ("ValueError", "KeyError"),
        (".rise", ".x"),
    ],
)
def test_a_changed_formula_is_a_change(old, new):
    assert not same(old, new)
    assert not same(old, new, ours=True)


def test_a_users_text_may_be_a_formula():
    assert not same("peak above onset", "peak below onset")


def test_cells_run_again_for_bpbenchs_formulas_and_not_for_its_wording(tmp_path):
    package = shutil.copytree(PACKAGE_DIR, tmp_path / "bench", ignore=shutil.ignore_patterns("*.pyc", "*.nb?"))

    def version_after(file, old, new):
        text = (package / file).read_text()
        assert old in text
        (package / file).write_text(text.replace(old, new))
        script = "from bench.cell.identity import code_version; print(code_version())"
        return subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path)

    first = version_after("scoring/regime.py", "Segments held out", "Some segments are held out")
    assert version_after("signals/fiducials.py", "Find the pulses", "Detect the beats") == first
    assert version_after("scoring/regime.py", ".mean())", ".max())") != first
