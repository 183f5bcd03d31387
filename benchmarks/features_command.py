"""What `bpbench features` costs beyond its kernels: reading, labelling, screening, auditing, caching and writing."""

import tempfile
import time
from pathlib import Path

import numpy as np

import bench
from bench.data.recordings import WINDOW_SECONDS, Recordings
from bench.data.simulator.people import Population, draw_person
from bench.data.simulator.waves import draw_waves
from bench.types import Array
from benchmarks import commands
from benchmarks.windows import batches

SAMPLE = "vitaldb_sample"
SIMULATED_SUBJECTS, SIMULATED_WINDOWS, SIMULATED_HZ = 42, 1500, 50  # as large as the sample
FEATURES = "ppg"


def measure(data_dir: Path | None) -> tuple[str, float, float]:
    """The work in words, the command's CPU seconds, and those of a warm `bench.extract` on the same windows."""
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if data_dir is not None and (data_dir / SAMPLE).is_dir():
            folder, origin = data_dir / SAMPLE, "VitalDB"
        else:
            folder, origin = _simulate(scratch / "recordings"), "simulated"
        read = list(batches(Recordings(path=folder)))
        windows, fs = np.concatenate([batch.ppg for batch in read]), read[0].fs

        _command_seconds(folder, scratch / "warm", "dataset.max_subjects=2")  # compiles the kernels
        _extract_seconds(read[0].ppg, fs)
        rounds = [
            (_command_seconds(folder, scratch / f"results {number}"), _extract_seconds(windows, fs))
            for number in range(commands.ROUNDS)
        ]
        command, floor = np.median(rounds, axis=0)
    return f"`bpbench features`, with one worker and no cache, on {len(windows):,} {origin} windows", command, floor


def _command_seconds(folder: Path, out_dir: Path, *overrides: str) -> float:
    settings = ["dataset=recordings", f"dataset.path={folder}", f"features={FEATURES}", f"out_dir={out_dir}"]
    return commands.measure("features", "workers=1", *settings, *overrides).cpu_seconds


def _extract_seconds(windows: Array, fs: float) -> float:
    started = time.process_time()
    bench.extract(windows, fs, features=FEATURES, workers=1)
    return time.process_time() - started


def _simulate(folder: Path) -> Path:
    """Recordings in the sample's layout: a manifest, and a compressed archive of PPG and pressure for each subject."""
    folder.mkdir()
    population, manifest = Population(), ["subject,file"]
    for subject in range(SIMULATED_SUBJECTS):
        rng = population.generator("recordings", subject)
        person = draw_person(population, rng, [SIMULATED_WINDOWS])
        waves = draw_waves(person, slice(None), rng, SIMULATED_HZ, round(WINDOW_SECONDS * SIMULATED_HZ), bad=0.1)
        ppg, abp = (wave.ravel().astype(np.float32) for wave in (waves.ppg, waves.abp))
        np.savez_compressed(folder / f"{subject}.npz", ppg=ppg, abp=abp, fs=SIMULATED_HZ)
        manifest.append(f"{subject},{subject}.npz")
    (folder / "manifest.csv").write_text("\n".join(manifest), encoding="utf-8")
    return folder
