"""How time and memory grow, on simulated files in PulseDB's two real layouts."""

import shutil
import tempfile
from pathlib import Path

from joblib import Parallel, delayed

from bench.data.simulator.people import Population
from bench.data.simulator.pulsedb import write_segment_files, write_subset_files
from benchmarks.commands import measure

SIZES = (10_000, 100_000)
SEGMENTS_PER_SUBJECT = 200
ALL_OF_PULSEDB = 5_245_454
WRITERS = {"subset files": write_subset_files, "segment files": write_segment_files}


def run(data_dir: Path | None) -> str:
    lines = [
        "## Scale\n\nSimulated files in PulseDB's layouts, with the caps lifted, on every core. Extraction is "
        "`bpbench features` for all 78 features: start-up, fingerprint, shards, duplicate search and cohort audit. "
        "The sweep is LightGBM on them under `intra` and `inter`, with its report.\n",
        "| Layout | Segments | Extraction, s | Growth | Worker peak, MB | Main peak, MB | Cache, MB | Sweep, s | "
        "Sweep's worker peak, MB |\n|---|" + "---:|" * 8,
    ]
    projections = []
    with tempfile.TemporaryDirectory() as scratch:
        folders = {(layout, size): Path(scratch) / f"{layout} {size}" for size in SIZES[::-1] for layout in WRITERS}
        Parallel(n_jobs=-1)(delayed(_write)(folder, *key) for key, folder in folders.items())
        measure("features", "dataset=sim_pulsedb", f"out_dir={scratch}/warm")  # compile the kernels
        for layout in WRITERS:
            seconds, cache_mb = [], 0.0
            for size in SIZES:
                folder = folders[layout, size]
                common = ["dataset=pulsedb", "features=all", f"data_dir={folder}", f"out_dir={scratch}/out"]
                common += ["dataset.max_subjects=null", "dataset.max_segments=null"]
                extraction = measure("features", *common, "--output", f"{scratch}/out/table.parquet")
                cache_mb = sum(file.stat().st_size for file in Path(scratch, "out", "cache").rglob("*.parquet")) / 1e6
                sweep = measure("sweep", *common, "model=lightgbm")
                seconds.append(extraction.seconds)
                lines.append(
                    f"| {layout} | {size:,} | {extraction.seconds:.0f} | {seconds[-1] / seconds[0]:.1f} | "
                    f"{extraction.worker_mb:.0f} | {max(extraction.main_mb, sweep.main_mb):.0f} | {cache_mb:.0f} | "
                    f"{sweep.seconds:.0f} | {sweep.worker_mb:.0f} |"
                )
                shutil.rmtree(Path(scratch, "out"))
            hours = (seconds[1] - seconds[0]) / (SIZES[1] - SIZES[0]) * ALL_OF_PULSEDB / 3600
            projections.append(f"{hours:.1f} hours from {layout}")
    cache_gb = cache_mb / SIZES[1] * ALL_OF_PULSEDB / 1000
    lines.append(
        f"\nProjection, not a measurement: extracting all {ALL_OF_PULSEDB:,} segments on this machine would take "
        f"{' or '.join(projections)}, and {cache_gb:.0f} GB of cache."
    )
    return "\n".join(lines)


def _write(folder: Path, layout: str, size: int) -> None:
    (folder / "pulsedb").mkdir(parents=True)
    WRITERS[layout](folder / "pulsedb", Population(), size // SEGMENTS_PER_SUBJECT, SEGMENTS_PER_SUBJECT)
