"""A spreadsheet runs a cell that starts with = + - or @. A leading apostrophe keeps it text."""

import pyarrow as pa
import pyarrow.compute as pc

# Text that already looks escaped is escaped again, so that reading always undoes writing.
_FORMULA = r"'*\s*[=+\-@]"
_SIGNED_NUMBER = r"^[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"


def escape(cells: pa.Array) -> pa.Array:
    risky = pc.and_not(pc.match_substring_regex(cells, f"^{_FORMULA}"), pc.match_substring_regex(cells, _SIGNED_NUMBER))
    return pc.if_else(risky, pc.utf8_replace_slice(cells, 0, 0, "'"), cells) if pc.any(risky).as_py() else cells


def unescape(cells: pa.Array) -> pa.Array:
    if not pc.any(pc.starts_with(cells, "'")).as_py():
        return cells
    return pc.replace_substring_regex(cells, f"^'({_FORMULA})", r"\1")
