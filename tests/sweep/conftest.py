import sys

import pytest

from tests.sweep.harness import results


@pytest.fixture
def out(tmp_path, monkeypatch):
    """A results folder, with an empty working directory around it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    return results(tmp_path / "results")


@pytest.fixture
def cwd(tmp_path, monkeypatch):
    """An empty working directory, from which the user's modules can be imported."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    return tmp_path
