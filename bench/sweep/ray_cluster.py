"""Connecting to Ray before Hydra's launcher does, so that a cluster of our own stays on this machine."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from unittest import mock

from bench.errors import InputError

OFFLINE = {"RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
"""The second binds Ray to loopback, on any system."""


@contextmanager
def without_dashboard() -> Iterator[None]:
    """Ray's dashboard process asks the clouds' metadata services where it is, even when both it and usage statistics
    are switched off. A sweep needs nothing from it."""
    with mock.patch("ray._private.node.Node.start_api_server"):
        yield


def connect(address: str, workers: int, options: Any) -> None:
    """Join the cluster at `address`, or start one if that is "local". `options` go to `ray.init`."""
    os.environ.update(OFFLINE if address == "local" else {"RAY_USAGE_STATS_ENABLED": "0"})
    import ray

    defaults = {"logging_level": logging.ERROR, "log_to_driver": False}
    if address == "local":
        defaults |= {"num_cpus": workers, "include_dashboard": False, "object_store_memory": 100 * 2**20}
    try:
        with without_dashboard():
            ray.init(**defaults | options | {"address": address})
    except ConnectionError as error:
        raise InputError(f"No Ray cluster answers at {address}. Start it, or correct RAY_ADDRESS.") from error
