"""How far rankings of feature importance agree, between folds or between runs."""

import math

import numpy as np
import pandas as pd


def fold_importance(importance: pd.DataFrame, target: str) -> pd.DataFrame:
    """Features by folds, most important first. A feature that a fold did not select counts as zero there."""
    rows = importance[importance["target"] == target]
    wide = rows.pivot_table("mean_abs_shap", "feature", "fold", observed=True).fillna(0.0)
    return wide.loc[wide.mean(axis=1).sort_values(ascending=False, kind="stable").index]


def rank_agreement(importances: pd.DataFrame) -> float:
    """The mean Spearman correlation over all pairs of columns."""
    pairs = importances.rank().corr().to_numpy()[np.triu_indices(importances.shape[1], 1)]
    return float(pairs[np.isfinite(pairs)].mean()) if np.isfinite(pairs).any() else math.nan


def agreement_between(one: pd.DataFrame, other: pd.DataFrame, target: str) -> float:
    """The rank correlation of two runs' mean importances."""
    means = [fold_importance(importance, target).mean(axis=1) for importance in (one, other)]
    return rank_agreement(pd.concat(means, axis=1, keys=[0, 1]).fillna(0.0))
