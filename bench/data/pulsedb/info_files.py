"""Info files: each lists an official subset as positions in the subjects' segment files."""

from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bench.data import matlab
from bench.errors import InputError
from bench.types import Array, Index

EXPECTED = "a PulseDB Info file"
LABEL_TOLERANCE = 0.01  # mmHg


class Listed(NamedTuple):
    """Segments of one subject, as an Info file lists them."""

    path: Path
    positions: Index  # from 1
    labels: Array  # (segments, 2): SBP, DBP

    def check(self, segment_file: Path, struct: Any) -> None:
        """Prove the join: each position must exist in the subject's file, and carry the listed pressures."""
        sbp, dbp = matlab.Cells(struct["SegSBP"]), matlab.Cells(struct["SegDBP"])
        remedy = "The two come from different releases of PulseDB. Download both again, or set dataset.use_info=false."
        if outside := [position for position in self.positions if not 1 <= position <= len(sbp)]:
            raise InputError(
                f"{self.path} lists segment {outside[0]} of {segment_file}, which has {len(sbp)}. {remedy}"
            )
        rows = (self.positions - 1).tolist()
        found = np.column_stack([sbp.numbers(rows), dbp.numbers(rows)])
        agree = np.isclose(found, self.labels, rtol=0, atol=LABEL_TOLERANCE, equal_nan=True).all(axis=1)
        if not agree.all():
            row = int(np.argmin(agree))
            listed, held = ("{:.2f}/{:.2f}".format(*pair[row]) for pair in (self.labels, found))
            raise InputError(
                f"{self.path} gives {listed} mmHg for segment {self.positions[row]} of {segment_file}, "
                f"which holds {held}. {remedy}"
            )


def rows_by_subject(path: Path) -> dict[str, list[int]]:
    """Which rows of the Info file belong to each subject."""
    rows = defaultdict(list)
    with matlab.variable(path, EXPECTED) as struct:
        names = matlab.Cells(struct["Subj_Name"])
        for row, name in enumerate(names.texts(range(len(names)))):
            rows[name].append(row)
    return rows


def look_up(path: Path, rows: dict[str, list[int]]) -> dict[str, Listed]:
    """The positions and pressures in the given rows of each subject."""
    with matlab.variable(path, EXPECTED) as struct:
        positions, sbp, dbp = (matlab.Cells(struct[field]) for field in ("Subj_SegIDX", "Seg_SBP", "Seg_DBP"))
        return {
            subject: Listed(
                path,
                positions.numbers(wanted).astype(np.int64),
                np.column_stack([sbp.numbers(wanted), dbp.numbers(wanted)]),
            )
            for subject, wanted in rows.items()
        }
