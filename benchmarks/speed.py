"""The cost of `bench.extract`, as ratios to NeuroKit2, to reading and filtering alone, and from one core to two."""

import multiprocessing
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from scipy import signal as dsp

import bench
from bench.types import Array
from benchmarks import windows

FS = 125
WINDOWS = 12_000
PEER_WINDOWS = 40
REPEATS = 3


def run(data_dir: Path | None) -> str:
    with windows.uci_or_simulated(data_dir) as source:
        read = list(windows.batches(source))
        count = sum(len(batch.ppg) for batch in read)
        reading = _best(lambda: list(windows.batches(source)), time.process_time) / count
    rows = np.arange(WINDOWS) % count
    ppg = np.concatenate([batch.ppg for batch in read])[rows]
    ecg = np.concatenate([batch.ecg for batch in read if batch.ecg is not None])[rows]

    _extract(ppg[:10], ecg[:10])
    ours = _best(partial(_extract, ppg, ecg), time.process_time) / WINDOWS
    filtering = _best(partial(_filter, ppg, ecg), time.process_time) / WINDOWS
    peer = _neurokit(ppg[:: WINDOWS // PEER_WINDOWS], ecg[:: WINDOWS // PEER_WINDOWS])
    one, two = (_best(partial(_extract, ppg, ecg, workers), time.perf_counter) for workers in (1, 2))
    threads, processes = one / two, 2 * one / _side_by_side(ppg, ecg)

    table = windows.markdown_table(
        ["Measure", "Per window", "Ratio"],
        [
            ["`bench.extract`, `ppg_ecg`, one core", f"{1000 * ours:.3f} ms", ""],
            ["NeuroKit2 `ppg_process` and `ecg_process`", f"{1000 * peer:.1f} ms", f"{peer / ours:.0f} times slower"],
            [
                "Floor: reading, and two SciPy filters",
                f"{1000 * (reading + filtering):.3f} ms",
                f"reading and features take {(reading + ours) / (reading + filtering):.1f} times the floor",
            ],
            ["Two independent processes", f"{1000 * one / processes / WINDOWS:.3f} ms", f"{processes:.2f} times one"],
            [
                "`workers=2`",
                f"{1000 * two / WINDOWS:.3f} ms",
                f"{threads:.2f} times one, {threads / processes:.0%} of what two processes get",
            ],
        ],
    )
    return (
        f"## Speed of the features\n\nA batch of {WINDOWS:,} rows from {windows.described(source, count)}."
        f" NeuroKit2 ran on {PEER_WINDOWS} of them.\nBest of {REPEATS} after a warm-up."
        f" The first three rows are CPU time, and the last two are wall time.\n\n{table}"
    )


def _best(job: Callable[[], object], clock: Callable[[], float]) -> float:
    times = []
    for _ in range(REPEATS):
        start = clock()
        job()
        times.append(clock() - start)
    return min(times)


def _extract(ppg: Array, ecg: Array, workers: int = 1) -> None:
    bench.extract(ppg, FS, ecg, "ppg_ecg", workers=workers)


def _filter(ppg: Array, ecg: Array) -> None:
    pulse = dsp.cheby2(4, 20, (0.5, 12), "bandpass", fs=FS, output="sos")
    heart = dsp.butter(2, (0.5, 40), "bandpass", fs=FS, output="sos")
    for start in range(0, len(ppg), 500):
        dsp.sosfiltfilt(pulse, ppg[start : start + 500])
        dsp.sosfiltfilt(heart, ecg[start : start + 500])


def _neurokit(ppg: Array, ecg: Array) -> float:
    """CPU seconds per window, over the windows that it does not fail on."""
    import neurokit2 as nk

    def process(row: int) -> None:
        nk.ppg_process(ppg[row], sampling_rate=FS)
        nk.ecg_process(ecg[row], sampling_rate=FS)

    times = []
    with warnings.catch_warnings(action="ignore"):
        for row in range(len(ppg)):
            try:
                times.append(_best(partial(process, row), time.process_time))
            except (IndexError, KeyError, ValueError, ZeroDivisionError):
                continue
    return float(np.mean(times))


def _side_by_side(ppg: Array, ecg: Array) -> float:
    """Wall seconds that each of two processes takes for the whole batch, when they start together."""
    context = multiprocessing.get_context("spawn")
    with context.Manager() as manager, ProcessPoolExecutor(2, mp_context=context) as pool:
        barrier = manager.Barrier(2)
        jobs = [pool.submit(_timed_with_another, ppg, ecg, barrier.wait) for _ in range(2)]
        return float(np.max([job.result() for job in jobs], axis=0).min())


def _timed_with_another(ppg: Array, ecg: Array, wait: Callable[[float], object]) -> list[float]:
    _extract(ppg[:10], ecg[:10])
    times = []
    for _ in range(REPEATS):
        wait(300)
        start = time.perf_counter()
        _extract(ppg, ecg)
        times.append(time.perf_counter() - start)
    return times
