"""Check anyone's predictions table for leakage. It needs no dataset and no MLflow store.

The table (CSV, text, .xlsx or Parquet) has a row per segment: subject, sbp_true and sbp_pred (or the
same for dbp), and split (train or test) or fold. Usual spellings of these names are recognised.

exit status: 0 no leakage found (read the warnings), 1 leakage found, 2 unusable input
"""

import argparse
import json
import sys
from pathlib import Path

from bench.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the predictions table")
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        type=_mapping,
        metavar="NAME=HEADER",
        help="name a column that is not recognised, such as subject=Proband; may be repeated",
    )
    parser.add_argument(
        "--subject-ids",
        choices=("known", "assumed", "unknown"),
        default="known",
        help="unknown where records stand in for people, as on UCI (default: known)",
    )
    parser.add_argument(
        "--reference",
        choices=("arterial", "cuff", "unknown"),
        default="unknown",
        help="how the reference was measured, which decides the AAMI criteria (default: unknown)",
    )
    parser.add_argument("--seed", type=_seed, default=0, help="for the intervals (default: 0)")
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")


def run(args: argparse.Namespace) -> int:
    try:
        return _audit(args)
    except InputError as error:
        if args.json:
            print(json.dumps({"error": str(error)}))
        raise


def _audit(args: argparse.Namespace) -> int:
    from bench.audit.columns import predictions_from
    from bench.audit.findings import paragraph
    from bench.audit.predictions import audit_predictions
    from bench.tables.reader import read_table

    table = read_table(args.file)
    predictions, columns = predictions_from(table, dict(args.column))
    rows, dropped, notes = len(table), table.dropped, table.notes
    del table  # its text takes more memory than the whole audit
    try:
        audit = audit_predictions(predictions, seed=args.seed, subject_ids=args.subject_ids, reference=args.reference)
    except InputError as error:
        raise InputError(f"{args.file}: {error}") from error

    if args.json:
        source = {"rows": rows, "columns": columns, "dropped": dropped, "notes": notes}
        print(json.dumps(audit.to_dict() | {"input": source}, indent=2))
    else:
        used = (name if name == header else f"{header!r} as {name}" for name, header in columns.items())
        lines = [f"Read {rows:,} rows, with {', '.join(used)}.", *notes]
        lines += [f"Dropped ({reason}): {count:,}." for reason, count in dropped.items()]
        text = "\n".join([*map(paragraph, lines), "", str(audit), "", paragraph(audit.verdict)])
        encoding = sys.stdout.encoding or "utf-8"  # an id in another script must not crash an ASCII terminal
        print(text.encode(encoding, "backslashreplace").decode(encoding))
    return int(audit.leakage)


def _mapping(text: str) -> tuple[str, str]:
    name, _, header = text.partition("=")
    if not header:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=HEADER, as in subject=Proband")
    return name.strip(), header.strip()


def _seed(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0")
    return int(text)
