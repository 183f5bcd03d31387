"""What differs between the launchers: where they run, how many jobs they take, and how they start and stop."""

import os
from contextlib import suppress
from functools import cached_property

from omegaconf import DictConfig, OmegaConf

from bench.errors import InputError
from bench.sweep.grid import Grid

_KINDS = {"JoblibLauncher": "joblib", "RayLauncher": "ray", "SlurmLauncher": "slurm", "LocalLauncher": "submitit"}
_DEFAULT_LIMITS = (-1, 256)  # joblib's n_jobs, and submitit's array_parallelism


class Launcher:
    """The one that the settings choose. Under each, `workers` is the most jobs that run at once."""

    def __init__(self, grid: Grid) -> None:
        self._grid, self._settings = grid, grid.composer.hydra["launcher"]
        self.name = self._settings["_target_"].rpartition(".")[2]
        self.kind = _KINDS.get(self.name, "other")
        self._asked_workers: int | None = grid.top["workers"]
        self._earlier_children: set[object] = set()
        self._check()

    @cached_property
    def workers(self) -> int:
        if self._asked_workers:
            return self._asked_workers
        import joblib

        n_jobs = self._grid.resolve("hydra.launcher.n_jobs") if self.kind == "joblib" else -1
        return n_jobs if n_jobs > 0 else max(joblib.cpu_count() + 1 + n_jobs, 1)

    @cached_property
    def ray_address(self) -> str:
        return self._grid.resolve("hydra.launcher.ray.init.address") or os.environ.get("RAY_ADDRESS") or "local"

    @property
    def spans_hosts(self) -> bool:
        return self.kind == "slurm" or (self.kind == "ray" and self.ray_address != "local")

    @cached_property
    def batch_size(self) -> int | None:
        """The most jobs to launch together. The next batch starts when this one is over."""
        size = self._grid.composer.config.hydra.sweeper.max_batch_size
        if self.kind == "slurm":
            from bench.sweep import slurm

            return size or slurm.array_limit()
        has_pool = self.kind == "joblib" or (self.kind == "ray" and not self.spans_hosts)
        limits = [limit for limit in (size, None if has_pool else self._asked_workers) if limit]
        return min(limits, default=None)

    def __str__(self) -> str:
        if self.kind == "joblib":
            return f"{self.workers} local worker{'s' if self.workers > 1 else ''}"
        return f"Ray ({self.ray_address})" if self.kind == "ray" else self.name

    def start(self, settings: DictConfig) -> None:
        """Complete the launcher's settings, and connect to its cluster."""
        if self.kind == "joblib":
            settings.n_jobs = self.workers
            if settings.batch_size == "auto":  # one at a time keeps the jobs' order, and a death to one job
                settings.batch_size = "1"
        elif self.kind == "ray":
            from bench.sweep import ray_cluster

            ray_cluster.connect(self.ray_address, self.workers, OmegaConf.to_container(settings.ray.init, resolve=True))
        else:
            import psutil

            self._earlier_children = set(psutil.Process().children(recursive=True))
        if self.kind == "slurm":
            from bench.sweep import slurm

            slurm.drop_default_memory(settings, self._grid.request.hydra)
            settings.array_parallelism = self._asked_workers or settings.array_parallelism

    def stop(self, interrupted: bool) -> None:
        if self.kind == "joblib":
            from joblib.externals.loky import get_reusable_executor

            get_reusable_executor(reuse=True).shutdown(kill_workers=True)
        elif self.kind == "ray":
            import ray

            ray.shutdown()
        elif interrupted:
            import psutil

            for child in set(psutil.Process().children(recursive=True)) - self._earlier_children:
                with suppress(psutil.Error):
                    child.kill()

    def _check(self) -> None:
        settings = self._settings
        if self.name == "RayAWSLauncher":
            raise InputError(
                "hydra/launcher=ray_aws shares no folder with its workers. Start the cluster yourself, and use "
                "launcher=ray with RAY_ADDRESS: see docs/clusters.md."
            )
        if self.kind == "ray" and settings["ray"]["init"].get("include_dashboard"):
            raise InputError(
                "hydra.launcher.ray.init.include_dashboard has no effect: the dashboard contacts the clouds' metadata "
                "services, so bpbench never starts it. Start your own cluster, and set RAY_ADDRESS."
            )
        if self.kind == "joblib":
            for key, value in {"backend": "loky", "prefer": "processes", "require": None}.items():
                if settings[key] not in (None, value):
                    raise InputError(f"hydra.launcher.{key} has no effect: jobs run in processes. Leave it out.")
        limit = {"joblib": "n_jobs", "slurm": "array_parallelism"}.get(self.kind)
        if limit and self._asked_workers and settings[limit] not in (*_DEFAULT_LIMITS, self._asked_workers):
            raise InputError(f"workers and hydra.launcher.{limit} both say how many jobs run at once. Give one.")
