import sys

import pytest

import bench
from tests.api.tables import people
from tests.sweep.harness import results


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working directory, with the default results folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    results(tmp_path / "results")
    return tmp_path


@pytest.fixture
def cohort(here):
    return bench.load(people())
