"""Timing the real command, and watching its memory."""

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
    main_mb: float  # peak resident memory, sampled five times a second
    worker_mb: float


def measure(*arguments: object) -> Cost:
    """Run `bpbench` with these arguments."""
    main = worker = 0
    with tempfile.TemporaryFile("w+") as log:
        started = time.perf_counter()
        process = psutil.Popen(
            [sys.executable, "-m", "bench", *map(str, arguments)], stdout=log, stderr=subprocess.STDOUT
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                main = max(main, process.memory_info().rss)
                worker = max([worker, *(child.memory_info().rss for child in process.children(recursive=True))])
            time.sleep(0.2)
        seconds = time.perf_counter() - started
        if process.returncode:
            log.seek(0)
            raise RuntimeError(log.read())
    return Cost(seconds, main / 1e6, worker / 1e6)
