"""Rebuild leaderboard.csv, report.html and the exported tables from the runs in the store.

Every sweep does this by itself. The store is in the results folder, or wherever MLFLOW_TRACKING_URI points.
"""

import argparse
from pathlib import Path

from bench.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    add_out_dir(parser)


def run(args: argparse.Namespace) -> int:
    from bench.sweep.publishing import publish
    from bench.tracking.store import Store

    out_dir = chosen_out_dir(args)
    if publish(store := Store.open(out_dir, create=False), out_dir).empty:
        raise InputError(f"The store at {store.address} has no finished run. Run `bpbench sweep` first.")
    print(f"Leaderboard: {out_dir / 'leaderboard.csv'}\nReport: {out_dir / 'report.html'}")
    return 0


def add_out_dir(parser: argparse.ArgumentParser) -> None:
    """Take the results folder as an option, or the way a sweep takes it."""
    parser.add_argument("override", nargs="?", type=_override, metavar="out_dir=DIR", help="the same as --out-dir DIR")
    parser.add_argument("--out-dir", type=Path, metavar="DIR", help="the sweep's results folder (default: results)")


def chosen_out_dir(args: argparse.Namespace) -> Path:
    return (args.override or args.out_dir or Path("results")).expanduser().resolve()


def _override(text: str) -> Path:
    name, _, folder = text.partition("=")
    if name != "out_dir" or not folder:
        raise argparse.ArgumentTypeError(f"{text!r} is not understood. Write out_dir=DIR or --out-dir DIR.")
    return Path(folder)
