"""The seven chaotic features against antropy and NeuroKit2: agreement and CPU time, on the same windows."""

import time
from collections.abc import Callable
from pathlib import Path

import h5py
import numpy as np

from bench.features.papers import nour2023
from bench.features.papers.choices import chosen
from bench.types import Array

FS = 125.0
WINDOWS = 100
SAMPLES = 1000
REPEATS = 3


def peer_measures() -> dict[str, Callable[[Array], float]]:
    """For each chaotic feature, another library's function of one window, with our settings."""
    import antropy
    import neurokit2 as nk

    order, share = chosen().template_order, chosen().tolerance_sd
    return {
        "sample_entropy": lambda x: antropy.sample_entropy(x, order, share * x.std()),
        "approximate_entropy": lambda x: antropy.app_entropy(x, order, share * x.std()),
        "fuzzy_entropy": lambda x: nk.entropy_fuzzy(x, dimension=order, tolerance=share * x.std())[0],
        "shannon_entropy": lambda x: nk.entropy_shannon(freq=np.histogram(x, chosen().histogram_bins)[0])[0],
        "permutation_entropy": lambda x: antropy.perm_entropy(x, chosen().permutation_order, normalize=True),
        "higuchi_dimension": lambda x: antropy.higuchi_fd(x, chosen().higuchi_steps),
        "katz_dimension": antropy.katz_fd,
    }


def our_measures(windows: Array) -> dict[str, Array]:
    """The catalogue's chaotic features of windows that are preprocessed already."""
    trace = nour2023.Trace(windows, FS)
    return {name: getattr(nour2023, name)(trace) for name in nour2023.CHAOTIC.features}


def run(data_dir: Path | None) -> str:
    windows, source = _windows(data_dir)
    peers = peer_measures()
    ours, our_ms = _timed(our_measures, windows)
    theirs, their_ms = _timed(lambda rows: {name: np.array([*map(peers[name], rows)]) for name in peers}, windows)
    return "\n".join(
        [
            "## Chaotic features",
            "",
            f"{len(windows)} {source} PPG windows of 8 s, low-passed at 5 Hz. CPU time is the best of {REPEATS} runs.",
            "",
            "| All seven | ms per window | Ratio |",
            "|---|---|---|",
            f"| bpbench | {our_ms:.2f} | 1 |",
            f"| antropy and NeuroKit2 | {their_ms:.2f} | {their_ms / our_ms:.1f} |",
            "",
            "| Feature | Largest difference |",
            "|---|---|",
            *(f"| {name} | {np.abs(ours[name] - theirs[name]).max():.0e} |" for name in peers),
        ]
    )


def _timed(measure: Callable[[Array], dict[str, Array]], windows: Array) -> tuple[dict[str, Array], float]:
    values, seconds = measure(windows[:1]), []  # both sides compile on their first call
    for _ in range(REPEATS):
        start = time.process_time()
        values = measure(windows)
        seconds.append(time.process_time() - start)
    return values, 1000 * min(seconds) / len(windows)


def _windows(data_dir: Path | None) -> tuple[Array, str]:
    if data_dir is not None and (path := data_dir / "uci" / "Part_1.mat").is_file():
        with h5py.File(path) as file:
            raw, source = [file[reference][:SAMPLES, 0] for reference in file["Part_1"][:WINDOWS, 0]], "UCI"
    else:
        import neurokit2 as nk

        raw = [nk.ppg_simulate(8, int(FS), 60 + seed % 40, random_state=seed)[:SAMPLES] for seed in range(WINDOWS)]
        source = "simulated"
    return nour2023.preprocess(np.array(raw), FS), source
