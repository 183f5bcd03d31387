import shutil

import pytest

from tests.sweep.harness import sweep
from tests.tracking.stores import ONE_CELL, unpack_released


@pytest.fixture(scope="session")
def one_cell(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one_cell")
    assert sweep(folder, *ONE_CELL) == 0
    return folder


@pytest.fixture
def out(one_cell, tmp_path):
    """A results folder of the test's own, in which ONE_CELL is finished."""
    return shutil.copytree(one_cell, tmp_path / "results")


@pytest.fixture
def released(tmp_path):
    return unpack_released(tmp_path)
