"""Simulated predictions whose true scores follow from a formula."""

import numpy as np
import pandas as pd

# Every error below is normal with mean 0, so its MAE is its SD times sqrt(2 / pi).
TRUE_MAE = np.sqrt(2 / np.pi * ((15 - 6) ** 2 + 6**2 + 6**2 + 3**2))
TRUE_BASELINE_MAE = np.sqrt(2 / np.pi * (15**2 + 6**2))
TRUE_RIVAL_MAE = np.sqrt(2 / np.pi * (5**2 + 5**2))


def cohort(rng, subjects=30, each=6, uneven=False):
    """Test rows in five folds by subject. Errors share a part within each subject. `rival` is a second model."""
    sizes = np.ceil(rng.lognormal(np.log(each), 1, subjects)).astype(int) if uneven else np.full(subjects, each)
    subject = np.repeat(np.arange(subjects), sizes)
    level, bias, rival_bias = rng.normal(size=(3, subjects))[:, subject]
    true = 120 + 15 * level + rng.normal(0, 6, len(subject))
    return pd.DataFrame(
        {
            "subject": [f"s{number}" for number in subject],
            "segment": np.arange(len(subject)),
            "fold": subject % 5,
            "sbp_true": true,
            "sbp_pred": 120 + 6 * level + 6 * bias + rng.normal(0, 3, len(subject)),
            "rival": true + 5 * rival_bias + rng.normal(0, 5, len(subject)),
        }
    )
