"""Stores as a user's own MLflow code sees them."""

import tarfile
from pathlib import Path

from mlflow import MlflowClient

from tests.sweep.harness import SMALL

ONE_CELL = [*SMALL, "model=mean", "regime=inter"]


def uri_of(folder):
    return f"sqlite:///{folder / 'mlflow.db'}"


def client_of(folder):
    return MlflowClient(uri_of(folder))


def unpack_released(folder):
    """The first release's `results`, and its recording."""
    with tarfile.open(Path(__file__).parents[1] / "released" / "format_1.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder
