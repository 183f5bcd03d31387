"""Check a paper's summary figures, when the paper is all you have.

Give each figure as printed, since its digits set the rounding that is allowed for. SBP/DBP gives both:

  bpbench claim --mae 3.02/1.74 --rmse 6.74/3.59 --r 0.95/0.96 --subjects 126 --segments 222 --split intra
  bpbench claim --mae 2.9±4.1/1.7±2.5 --label-sd 19/11 --subjects 90 --split inter --folds 5

Summary figures never prove leakage, so the exit status is 0, or 2 for unusable input.
"""

import argparse
import json
import re

from bench.errors import InputError

FIGURES = {
    "mae": "mean absolute error, mmHg; may be written 2.9±4.1 or 2.9+-4.1",
    "rmse": "root mean square error, mmHg",
    "me": "mean error, mmHg; in 0.5±8.1, the second figure is --sd",
    "sd": "SD of the error, mmHg",
    "r": "Pearson's r",
    "r2": "R squared",
    "label_sd": "SD of the reference pressures, mmHg",
}
SPLITS = {
    **dict.fromkeys(("intra", "random", "segment"), "intra"),
    **dict.fromkeys(("inter", "subject"), "inter"),
    **{name: name for name in ("record", "calibrated", "external", "unknown")},
}


def configure(parser: argparse.ArgumentParser) -> None:
    # argparse would take a pair such as -0.5/0.2 for an option.
    parser._negative_number_matcher = re.compile(r"^-[\d.]")
    for name, meaning in FIGURES.items():
        words: str | int = "+" if name in ("mae", "me") else 1  # so that 2.9 ± 4.1 needs no quotes
        parser.add_argument(f"--{name.replace('_', '-')}", nargs=words, metavar="X[/Y]", help=meaning)
    parser.add_argument("--target", choices=("sbp", "dbp"), default="sbp", help="for single figures (default: sbp)")
    for name in ("subjects", "records", "segments"):
        parser.add_argument(f"--{name}", type=_count, metavar="N", help=f"{name} in the whole study")
    parser.add_argument(
        "--split",
        choices=SPLITS,
        default="unknown",
        metavar="KIND",
        help="intra (or random, segment), record, inter (or subject), calibrated, external or unknown (the default)",
    )
    held_out = parser.add_mutually_exclusive_group()
    held_out.add_argument("--folds", type=_count, metavar="K", help="folds of the cross-validation")
    held_out.add_argument("--test-share", type=float, metavar="P", help="the share held out (default: 0.2)")
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")


def run(args: argparse.Namespace) -> int:
    from bench.audit.claim import Study, check_claim
    from bench.audit.claim_text import read_figures
    from bench.audit.findings import describe, paragraph

    printed = {name: " ".join(getattr(args, name)) for name in FIGURES if getattr(args, name) is not None}
    reported = read_figures(printed, args.target)
    test_share = 1 / args.folds if args.folds else args.test_share
    if test_share is not None and not 0 < test_share < 1:
        raise InputError(
            "the share held out must be between 0 and 1. Use --test-share 0.15 for 15%, or 2 or more folds."
        )

    study = Study(SPLITS[args.split], args.subjects, args.segments, args.records, test_share, bool(args.folds))
    claim = check_claim(reported, study)
    if args.json:
        print(json.dumps(claim.to_dict(), indent=2))
    else:
        print(paragraph(claim.verdict), describe(claim.findings), _published(), sep="\n\n")
    return 0


def _published() -> str:
    from bench.audit.published import RESULTS

    def pair(figures: dict[str, float] | None) -> str:
        return f"{figures['sbp']}/{figures['dbp']}" if figures else "-"

    lines = ["Published results, SBP/DBP in mmHg:", f"    {'':28}{'MAE':12}{'mean':12}source"]
    for result in RESULTS:
        data = f"{result.data}, {result.split}"
        lines.append(f"    {data:28}{pair(result.mae):12}{pair(result.mean_predictor_mae):12}{result.source}")
    return "\n".join(lines)


def _count(text: str) -> int:
    if not re.fullmatch(r"[1-9]\d{0,11}|[1-9]\d{0,2}(,\d{3}){1,3}", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1")
    return int(text.replace(",", ""))
