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
import os
import signal
import sys
from pathlib import Path


def add_overrides(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="Hydra overrides")
    parser.add_argument("--config-dir", "-cd", type=Path, help="your own model/, features/... files (default: ./conf)")


def configure(parser: argparse.ArgumentParser) -> None:
    add_overrides(parser)
    parser.add_argument("--dry-run", action="store_true", help="print the plan, its rows and its disk space, and stop")
    parser.add_argument("--multirun", "-m", action="store_true", help="accepted from habit: every sweep is a multirun")


def prepare_process() -> None:
    """Find the user's modules in the working directory, and treat a request to terminate as Ctrl-C."""
    if os.curdir not in sys.path and str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Imports and Hydra make millions of small objects; by default, collecting them takes a sixth of a short sweep.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def run(args: argparse.Namespace) -> int:
    prepare_process()
    from bench.sweep.main import sweep

    return sweep(args.overrides, args.config_dir, args.dry_run)
