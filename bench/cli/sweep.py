"""Run datasets x features x models x regimes, and log every cell to MLflow.

examples:
  bpbench sweep
  bpbench sweep dataset=uci,ppgbp features=ppg model=rf,lightgbm regime=intra,inter data_dir=DIR out_dir=DIR
  bpbench sweep experiment=leakage seed=1 workers=4
  bpbench sweep dataset=recordings dataset.path=DIR

axes: dataset, features, model, regime, selection, tuning. One that is not named takes its default list.
exit status: 0 done, 1 a cell failed, 2 unusable input.
"""

import argparse
import atexit
import gc
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bench.sweep.grid import Grid


def add_overrides(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="Hydra overrides")
    parser.add_argument("--config-dir", "-cd", type=Path, help="your own model/, features/... files (default: ./conf)")


def configure(parser: argparse.ArgumentParser) -> None:
    add_overrides(parser)
    parser.add_argument("--dry-run", action="store_true", help="print the plan, its rows and its disk space, and stop")
    parser.add_argument("--multirun", "-m", action="store_true", help="accepted from habit: every sweep is a multirun")


def prepare_process() -> None:
    """Find the user's modules in the working directory, and treat a request to terminate as Ctrl-C."""
    from bench.settings.own_code import search_working_directory

    search_working_directory()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Imports and Hydra make millions of small objects; by default, collecting them takes a sixth of a short sweep.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


@contextmanager
def composed(args: argparse.Namespace) -> Iterator["Grid"]:
    """The settings that the overrides ask for."""
    prepare_process()
    from bench.sweep.composer import Composer
    from bench.sweep.grid import Grid
    from bench.sweep.overrides import Request

    request = Request.parse(args.overrides)
    with Composer.open(request, args.config_dir) as composer:
        yield Grid(composer, request)


def run(args: argparse.Namespace) -> int:
    prepare_process()
    from bench.sweep.main import sweep

    return sweep(args.overrides, args.config_dir, args.dry_run)
