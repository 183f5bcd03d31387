"""Timing the real command, and watching its memory."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil

ROUNDS = 5  # for a median: one timing of a short command can be off by a tenth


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
        started = time.perf_counter()
        process = psutil.Popen([sys.executable, *map(str, arguments)], stdout=log, stderr=subprocess.STDOUT)
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            with suppress(psutil.Error):
                main = max(main, process.memory_info().rss)
                worker = max([worker, *(child.memory_info().rss for child in process.children(recursive=True))])
            time.sleep(0.2)
        seconds, (_, status, used) = time.perf_counter() - started, ended
        process.poll()  # or Python warns that it is still running
        if status:
            log.seek(0)
            raise RuntimeError(log.read())
    return Cost(seconds, used.ru_utime + used.ru_stime, main / 1e6, worker / 1e6)
