"""Running jobs through a Hydra launcher: local processes, Ray or Slurm."""

import os
import pickle
import platform
import tempfile
import time
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import joblib
import psutil
from hydra._internal.callbacks import Callbacks
from hydra.core.global_hydra import GlobalHydra
from hydra.core.plugins import Plugins
from hydra.types import HydraContext
from joblib.externals.loky import get_reusable_executor
from omegaconf import DictConfig, OmegaConf

from bench.errors import InputError, describe_error
from bench.sweep.grid import Grid
from bench.sweep.jobs import Job
from bench.sweep.overrides import quoted
from bench.sweep.progress import watching
from bench.sweep.worker import ONE_THREAD, SweepFolder

if TYPE_CHECKING:
    from bench.tracking.store import Store


class Engine:
    """Use as a context manager: leaving it ends the workers."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._launcher = grid.composer.compose([]).hydra.launcher
        self.kind = next((k for k in ("joblib", "ray", "slurm") if k in self._launcher._target_.lower()), "other")
        self._workers = (
            grid.top["workers"] or (self.kind == "joblib" and max(self._launcher.n_jobs, 0)) or joblib.cpu_count()
        )
        self._shared: SweepFolder | None = None
        self._launched = 0

    @property
    def ray_address(self) -> str:
        return self._launcher.ray.init.address or os.environ.get("RAY_ADDRESS") or "local"

    @property
    def spans_hosts(self) -> bool:
        return self.kind == "slurm" or (self.kind == "ray" and self.ray_address != "local")

    def __str__(self) -> str:
        if self.kind == "joblib":
            return f"{self._workers} local worker{'s' if self._workers > 1 else ''}"
        return f"Ray ({self.ray_address})" if self.kind == "ray" else self._launcher._target_.rpartition(".")[2]

    def __enter__(self) -> "Engine":
        self._earlier_children = set(psutil.Process().children(recursive=True))
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if self._shared is None:
            return
        if kind is KeyboardInterrupt:
            with suppress(OSError):
                self._shared.stop.touch()
                self._shared.interrupted.touch()
        if self.kind == "ray":
            import ray

            ray.shutdown()
        elif self.kind == "joblib" and self._workers > 1:
            get_reusable_executor(reuse=True).shutdown(kill_workers=True)
        elif kind is KeyboardInterrupt:
            for child in set(psutil.Process().children(recursive=True)) - self._earlier_children:
                with suppress(psutil.Error):
                    child.kill()

    def run(self, jobs: Sequence[Job], what: str, store: "Store | None" = None) -> list[str]:
        """Run the jobs, showing progress and each failure as it happens. Returns what went wrong, a text per job."""
        if not jobs:
            return []
        shared = self._shared = self._shared or self._start()
        named = {f"{what}-{number:04d}": job for number, job in enumerate(jobs)}
        for name, job in named.items():
            shared.file(name, "job").write_bytes(pickle.dumps((job, store)))
        with watching(shared, {name: job.title for name, job in named.items()}, what):
            self._run_all(shared, named)
        if shared.stop.exists():
            raise InputError(f"{shared.stop.read_text(encoding='utf-8')}\nFinished work is kept for the next run.")
        outcomes = [shared.file(name, "outcome") for name in named]
        if not all(file.exists() for file in outcomes):
            raise InputError(f"Some workers could not write to {shared.folder}. Free some space, then run again.")
        return [failure for file in outcomes if (failure := file.read_text(encoding="utf-8"))]

    def _run_all(self, shared: SweepFolder, jobs: dict[str, Job]) -> None:
        """One dead process brings down the local pool. Go on without it, and try each job that was running alone."""
        batches = [list(jobs)]
        while batches:
            batch = batches.pop(0)
            try:
                self._launch(shared, {name: jobs[name] for name in batch})
            except InputError:
                raise
            except Exception as error:
                left = [name for name in batch if not shared.file(name, "outcome").exists()]
                running = [name for name in left if shared.file(name, "started").exists()]
                if self.kind != "joblib" or not running:
                    raise InputError(
                        f"The launcher stopped: {describe_error(error)[:600]}\nRun the same command to finish the rest."
                    ) from error
                if len(batch) == 1:
                    shared.file(batch[0], "outcome").write_text("Its worker died, perhaps for lack of memory.")
                else:
                    if not_started := [name for name in left if name not in running]:
                        batches.append(not_started)
                    retry_alone = [[name] for name in running]
                    batches += retry_alone

    def _launch(self, shared: SweepFolder, jobs: dict[str, Job]) -> None:
        context = HydraContext(GlobalHydra.instance().config_loader(), Callbacks(self._config))
        launcher = Plugins.instance().instantiate_launcher(context, shared, self._config)
        presets = self._grid.composer.presets
        # joblib renews an idle worker that has grown by 300 MB, as imports alone can make it. No job is lost.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
        launcher.launch([[*presets, *job.overrides, f"+job={name}"] for name, job in jobs.items()], self._launched)
        self._launched += len(jobs)

    def _start(self) -> SweepFolder:
        sweeps = self._grid.out_dir / "sweeps"
        sweeps.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix=time.strftime("%Y-%m-%d_%H-%M-%S_"), dir=sweeps))
        folder.chmod(sweeps.stat().st_mode)
        os.environ.update(ONE_THREAD)
        self._config: DictConfig = self._grid.composer.compose([f"hydra.sweep.dir={quoted(folder)}"])
        OmegaConf.save(self._config, folder / "multirun.yaml")
        launcher = self._config.hydra.launcher
        if self.kind == "joblib":
            launcher.n_jobs, launcher.batch_size = self._workers, "1"
        elif self.kind == "ray":
            from bench.sweep import ray_cluster

            ray_cluster.connect(
                self.ray_address, self._workers, OmegaConf.to_container(launcher.ray.init, resolve=True)
            )
        shared = SweepFolder(folder, str(Path.cwd()), platform.node(), os.getpid())
        shared.jobs.mkdir()
        return shared
