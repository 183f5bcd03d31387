"""The one cohort and regime that a command line names, for the commands that sweep nothing."""

from dataclasses import dataclass, replace

from bench.cohort.assembly import assemble
from bench.cohort.cohort import Cohort
from bench.cohort.dataset import Dataset, parts_of
from bench.cohort.quality import Quality
from bench.errors import InputError
from bench.features.groups import Group
from bench.scoring.regime import Regime
from bench.settings.objects import build
from bench.sweep.engine import Engine
from bench.sweep.grid import Grid, Point
from bench.sweep.jobs import ShardJob
from bench.sweep.main import extract


@dataclass(frozen=True)
class Named:
    cohort: Cohort
    regime: Regime
    seed: int
    group: Group | None


def named(grid: Grid, axes: tuple[str, ...]) -> Named:
    """`axes` are those that the command takes. The regime is `inter` unless it is named."""
    grid.take_only(axes)
    if "dataset" not in grid.request.axes:
        raise InputError("Name the dataset, as in dataset=ppgbp. `bpbench data` lists those that are present.")
    choices = {"regime": "inter"}
    for axis in (axis for axis in axes if axis in grid.request.axes):
        names = grid.values(axis, {})
        if len(names) != 1:
            raise InputError(f"This command takes one {axis}. Run it once for each.")
        choices[axis] = names[0]
    point = grid.only_point(**choices)
    grid.check_settings_fit()
    regime, group = build(point.settings["regime"]), build(point.settings.get("features"))
    return Named(cohort_of(grid, point, group), regime, point.settings["seed"], group)


def cohort_of(grid: Grid, point: Point, group: Group | None) -> Cohort:
    """As `bench.load` gives it, with its shards and the group's features measured by the launcher's workers."""
    dataset, quality = Dataset.open(point.settings["dataset"], grid.out_dir), Quality(**point.settings["quality"])
    parts = dict.fromkeys(dataset.base_parts)
    if group and not dataset.lack(group):  # the cohort says what is lacking, when it is asked
        parts |= dict.fromkeys(parts_of(group))
    with Engine(grid) as engine:
        extract(ShardJob.all_missing(dataset, parts), engine)
    changes = {key: value for key, value in point.changes.items() if key.startswith(("dataset.", "quality."))}
    return replace(assemble(dataset, quality), changes=changes, data_dir=grid.data_dir)
