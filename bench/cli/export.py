"""Write a cohort's rows, folds and signals as plain files, to train a method in any language.

example:
  bpbench export dataset=ppgbp regime=inter features=ppg -o exported

It writes segments.csv, folds.csv, windows.npy and, with features=NAME, features.csv. Predict each fold's test rows,
then hand them to `bpbench submit` with the same settings.
"""

import argparse
import shlex
from pathlib import Path

from bench.cli.hydra_flags import add_overrides
from bench.cli.sweep import grid_of


def configure(parser: argparse.ArgumentParser) -> None:
    add_overrides(parser)
    parser.add_argument("--output", "-o", type=Path, required=True, metavar="DIR", help="the folder to write into")


def run(args: argparse.Namespace) -> int:
    with grid_of(args) as grid:
        from bench.api.export import export
        from bench.api.methods import task_of
        from bench.sweep.single import named

        chosen = named(grid, ("dataset", "regime", "features"))
    task = task_of(chosen.cohort, chosen.regime, chosen.seed)[0]
    contents = export(task, chosen.group, args.output)
    print(chosen.cohort, *task.notes, sep="\n")
    for name, shape in contents["files"].items():
        print(f"Wrote {args.output / name}" + (f": {' x '.join(map(str, shape))}" if shape else ""))
    if contents["channels"]:
        print(f"The windows hold {' and '.join(contents['channels'])} at {contents['fs']} Hz.")
    if task.leaky:
        print("These folds are LEAKY: their scores are not the error on new people.")
    settings = [word for word in args.overrides if not word.lstrip("+").startswith("features")]
    if args.config_dir:
        settings += ["--config-dir", str(args.config_dir)]
    print(f"Next: bpbench submit predictions.csv --name NAME {shlex.join(settings)}")
    return 0
