"""Rebuild leaderboard.csv, report.html and the exported tables from the runs in the store.

Every sweep does this by itself. The store is in the results folder, or wherever MLFLOW_TRACKING_URI points.
"""

import argparse
from pathlib import Path

from bench.errors import InputError
from bench.paths import atomic


def configure(parser: argparse.ArgumentParser) -> None:
    add_out_dir(parser)
    parser.add_argument("--figures", choices=("pdf", "png", "svg"), help="also save each chart of the page in figures/")
    parser.add_argument("--run", metavar="RUN_ID", help="with --figures: save this run's own plots instead")


def run(args: argparse.Namespace) -> int:
    if args.run and not args.figures:
        raise InputError("--run chooses whose plots are saved. Add --figures pdf, png or svg.")
    from bench.tracking.publishing import publish
    from bench.tracking.store import Store

    out_dir = chosen_out_dir(args)
    report = publish(store := Store.open(out_dir, create=False), out_dir)
    if not report.runs:
        raise InputError(f"The store at {store.address} has no finished run. Run `bpbench sweep` first.")
    print(f"Leaderboard: {out_dir / 'leaderboard.csv'}\nReport: {out_dir / 'report.html'}")
    if args.figures:
        files = report.figures_of(args.run, args.figures) if args.run else report.figures(args.figures)
        for name, content in files.items():
            with atomic(out_dir / "figures" / name) as scratch:
                scratch.write_bytes(content)
        print(f"Figures: {len(files)} files in {out_dir / 'figures'}")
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
