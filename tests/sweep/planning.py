"""Planning a command line without running it."""

from contextlib import contextmanager
from pathlib import Path

from bench.sweep.composer import Composer
from bench.sweep.grid import Grid
from bench.sweep.overrides import Request

ONE_COHORT = ["dataset=sim_ppgbp", "features=ppg"]


@contextmanager
def grid_of(*arguments):
    request = Request.parse(list(arguments))
    with Composer.open(request, None) as composer:
        yield Grid(composer, request)


def points(*arguments):
    with grid_of(*ONE_COHORT, *arguments) as grid:
        return grid.points()


def values(found, *keys):
    """The distinct values of some dotted keys among the points. None stands for a key that a point lacks."""

    def value(node, key):
        for name in key.split("."):
            node = (node or {}).get(name)
        return node

    rows = {tuple(value(point.settings, key) for key in keys) for point in found}
    return rows if len(keys) > 1 else {value for (value,) in rows}


def write(name, text):
    """A file in the working directory."""
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")


def experiment(text):
    write("conf/experiment/mine.yaml", f"# @package _global_\n{text}")
    return "experiment=mine"
