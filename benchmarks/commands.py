"""Timing the real command, and watching its memory."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float  # user and system, with every worker
    main_mb: float  # peak resident memory, sampled five times a second
    worker_mb: float


def measure(*arguments: object) -> Cost:
    """Run `bpbench` with these arguments."""
    return measure_python("-m", "bench", *arguments)


def measure_python(*arguments: object) -> Cost:
    main = worker = 0
    with tempfile.TemporaryFile("w+") as log:
        started, cpu_before = time.perf_counter(), _children_cpu_seconds()
        process = psutil.Popen([sys.executable, *map(str, arguments)], stdout=log, stderr=subprocess.STDOUT)
        while process.poll() is None:
            with suppress(psutil.Error):
                main = max(main, process.memory_info().rss)
                worker = max([worker, *(child.memory_info().rss for child in process.children(recursive=True))])
            time.sleep(0.2)
        seconds = time.perf_counter() - started
        if process.returncode:
            log.seek(0)
            raise RuntimeError(log.read())
    return Cost(seconds, _children_cpu_seconds() - cpu_before, main / 1e6, worker / 1e6)


def _children_cpu_seconds() -> float:
    """Of the processes that have ended and were waited for, and of theirs."""
    used = os.times()
    return used.children_user + used.children_system
