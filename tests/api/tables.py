"""An invented feature table, whose right answers can be worked out by hand."""

import numpy as np
import pandas as pd


def people(subjects=15, each=4):
    """Pressure is mostly the person's. `width` follows it loosely, and `shape` only tells people apart."""
    rng, rows = np.random.default_rng(0), np.arange(subjects * each)
    who = rows // each
    sbp = rng.normal(125, 15, subjects)[who] + rng.normal(0, 3, len(rows))
    return pd.DataFrame(
        {
            "segment": [f"p{person}_{row % each}" for row, person in enumerate(who)],
            "subject": [f"p{person}" for person in who],
            "time": rows % each * 60,
            "sbp": sbp,
            "dbp": 0.6 * sbp + rng.normal(0, 3, len(rows)),
            "width": sbp / 100 + rng.normal(0, 0.2, len(rows)),
            "shape": rng.normal(size=subjects)[who] + rng.normal(0, 0.01, len(rows)),
        }
    )


def off_by(cohort, sbp, dbp):
    """Predictions for every row, whose errors are these."""
    table = cohort.table
    return pd.DataFrame({"segment": table.segment, "sbp_pred": table.sbp + sbp, "dbp_pred": table.dbp + dbp})
