"""Which points of the grid are cells, and why the others are not."""

import importlib.util
import pkgutil
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from bench.cell.evaluation import folds_of
from bench.cell.settings import Cell, Settings, build, group_of, regime_of, targets
from bench.cohort.assembly import Cohort, assemble
from bench.cohort.dataset import GIVEN, Dataset, parts_of
from bench.cohort.quality import Quality
from bench.errors import InputError
from bench.features.groups import Group
from bench.hashing import digest, own_sources
from bench.scoring.splits import BySubject, Calibrated, External, NoSplitError, Official
from bench.sweep.composer import install_command
from bench.sweep.grid import Grid, Point
from bench.sweep.jobs import CellJob, ShardJob

_LACKS = {"ppg": "no signals", "ecg": "no ECG", "demographics": "no demographics", GIVEN: "no columns of its own"}


@dataclass(frozen=True)
class Planned:
    point: Point
    dataset: Dataset
    source: Dataset | None = None  # what `external` trains on


@dataclass
class Plan:
    cache_dir: Path
    cells: list[Planned] = field(default_factory=list)
    skipped: list[tuple[Settings, str]] = field(default_factory=list)
    _datasets: dict[str, Dataset] = field(default_factory=dict)
    _cohorts: dict[str, Cohort] = field(default_factory=dict)

    @classmethod
    def of(cls, grid: Grid) -> "Plan":
        plan, points = cls(grid.out_dir / "cache"), grid.points()
        for point in {digest(point.settings): point for point in points}.values():
            dataset, group = plan.open(point.settings["dataset"]), group_of(point.settings)
            Quality(**point.settings["quality"])
            if point.default_features and group.given != (GIVEN in dataset.inventory.provides):
                continue
            for planned in plan._with_sources(Planned(point, dataset), grid, points):
                if reason := _obstacle(planned):
                    plan.skipped.append((point.settings, reason))
                else:
                    plan.cells.append(planned)
        plan._load_own_code()
        plan._save_honest_models_only()
        return plan

    def open(self, node: Settings) -> Dataset:
        if (key := digest(node)) not in self._datasets:
            self._datasets[key] = Dataset.open(build(node), node, self.cache_dir)
        return self._datasets[key]

    def parts(self) -> list[tuple[Dataset, list[str]]]:
        """Each dataset once, with every part that some cell needs of it."""
        needed: dict[Path, tuple[Dataset, dict[str, None]]] = {}
        for cell in self.cells:
            for dataset in filter(None, (cell.dataset, cell.source)):
                parts = needed.setdefault(dataset.folder, (dataset, dict.fromkeys(dataset.base_parts)))[1]
                parts |= dict.fromkeys(parts_of(group_of(cell.point.settings)))
        return [(dataset, list(parts)) for dataset, parts in needed.values()]

    def shard_jobs(self) -> list[ShardJob]:
        return [job for dataset, parts in self.parts() for job in ShardJob.all_missing(dataset, parts)]

    def cell_jobs(self) -> list[CellJob]:
        """The cells, once every shard is cached. Those whose cohort cannot be split join `skipped`."""
        jobs, obstacles = {}, {}
        for planned in self.cells:
            settings = planned.point.settings
            cohort = self._cohort(planned.dataset, settings)
            source = self._cohort(planned.source, settings) if planned.source else None
            if (key := digest(str(cohort.path), settings["regime"])) not in obstacles:
                obstacles[key] = "" if source else _split_obstacle(cohort, settings)
            if obstacles[key]:
                self.skipped.append((settings, obstacles[key]))
            else:
                cell = Cell.of(settings, planned.point.variant, cohort, source)
                jobs[cell.id] = CellJob(cell, planned.point.overrides)
        return list(jobs.values())

    def _cohort(self, dataset: Dataset, settings: Settings) -> Cohort:
        if (key := digest(id(dataset), settings["quality"])) not in self._cohorts:
            self._cohorts[key] = assemble(dataset, Quality(**settings["quality"]))
        return self._cohorts[key]

    def _with_sources(self, planned: Planned, grid: Grid, points: list[Point]) -> Iterator[Planned]:
        """Under `external`, one cell for each other dataset: those of the sweep, or else those present."""
        point, regime = planned.point, regime_of(planned.point.settings)
        if not isinstance(regime, External):
            yield planned
            return
        simulated = planned.dataset.source.simulated
        names = list(dict.fromkeys(other.overrides[0].removeprefix("dataset=") for other in points))
        own = point.overrides[0].removeprefix("dataset=")
        lines = [
            line for line in point.overrides if "." in line.partition("=")[0] or "_dir=" in line or "seed=" in line
        ]
        if regime.source:
            grid.composer.require("dataset", regime.source)
            names = [regime.source]
        elif len(names) == 1:
            names = [f"sim_{name}" if simulated else name for name in grid.top["axes"]["dataset"]]
        if len({other.overrides[0] for other in points}) == 1:  # the tested dataset's own settings are not the other's
            lines = [line for line in lines if not line.lstrip("+").startswith("dataset.")]
        nodes = [grid.point({"dataset": name}, lines).settings["dataset"] for name in names if name != own]
        sources = [self.open(node) for node in nodes if regime.source or simulated or build(node).present()]
        sources = [source for source in sources if source.source.simulated == simulated]
        if not sources:
            self.skipped.append(
                (point.settings, f"no other {'simulated' if simulated else 'real'} dataset to train on")
            )
        for source in sources:
            settings = point.settings | {"regime": point.settings["regime"] | {"source": source.source.name}}
            yield Planned(replace(point, settings=settings), planned.dataset, source)

    def _load_own_code(self) -> None:
        """Find a slip in the user's own code now, once, and not in every worker."""
        for name in {name for cell in self.cells for name in targets(cell.point.settings)}:
            if own_sources(name) or not importlib.util.find_spec(name.partition(".")[0]):
                try:
                    pkgutil.resolve_name(name)
                except Exception as error:
                    raise InputError(
                        f"Cannot load {name}: {type(error).__name__}: {error}. Check the name in its YAML file; your "
                        f"own modules are looked for in {Path.cwd()}."
                    ) from error

    def _save_honest_models_only(self) -> None:
        """A saved model carries its error on unseen subjects, which only a split by subject measures."""
        asked = [cell.point.settings for cell in self.cells if cell.point.settings["save_model"]]
        for settings in asked:
            settings["save_model"] = type(regime_of(settings)) is BySubject and not settings["peek"]
        if asked and not any(settings["save_model"] for settings in asked):
            raise InputError(
                "save_model=true needs the model's error on unseen subjects. Add regime=inter, without peek."
            )


def lack(dataset: Dataset, group: Group) -> str:
    """Why a dataset cannot give a group's columns, or an empty text."""
    if GIVEN in dataset.inventory.provides and not group.given:
        return f"{dataset.source.name} has only its own columns, features=given"
    missing = [_LACKS[need] for need in sorted(group.needs - set(dataset.inventory.provides))]
    return f"{dataset.source.name} has {' and '.join(missing)}" if missing else ""


def _obstacle(planned: Planned) -> str:
    """Why a cell cannot exist, as far as is known before any waveform is read."""
    settings, inventory = planned.point.settings, planned.dataset.inventory
    model, group, regime = settings["model"], group_of(settings), regime_of(settings)
    for dataset in filter(None, (planned.dataset, planned.source)):
        if reason := lack(dataset, group):
            return reason
    if isinstance(regime, Calibrated) and "time" not in inventory.provides:
        return "its segments have no order in time"
    if isinstance(regime, Official) and not {"Train", regime.test} <= set(inventory.official):
        return f"it needs PulseDB's Train and {regime.test} subsets"
    if group.name not in model.get("features", [group.name]):
        return f"{model['name']} takes only features={','.join(model['features'])}"
    for need in model.get("requires", []):
        if not importlib.util.find_spec(need["module"]):
            return f"{need['module']} is not installed. {install_command(need['extra'])}"
    return ""


def _split_obstacle(cohort: Cohort, settings: Settings) -> str:
    try:
        folds_of(cohort.table(), regime_of(settings))
    except NoSplitError as reason:
        return str(reason)
    return ""
