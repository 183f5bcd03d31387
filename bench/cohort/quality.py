"""Which of the screened segments enter the cohort."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from bench.errors import InputError


@dataclass(frozen=True)
class Quality:
    """The `quality` settings of conf/config.yaml."""

    sbp: Sequence[float]
    dbp: Sequence[float]
    max_rate_jump: float | None = None
    best_by_skewness: int | None = None

    def __post_init__(self) -> None:
        for target, limits in (("sbp", self.sbp), ("dbp", self.dbp)):
            match limits:
                case [int() | float() as low, int() | float() as high] if low < high:
                    continue
            raise InputError(f"quality.{target} is {limits!r}. Give two limits in mmHg: 'quality.{target}=[50,180]'.")
        for key, kind in (("max_rate_jump", int | float), ("best_by_skewness", int)):
            value = getattr(self, key)
            if value is not None and not (isinstance(value, kind) and value > 0):
                raise InputError(f"quality.{key} is {value!r}. Give a positive number, or null.")

    def reasons(self, screened: pd.DataFrame) -> pd.Series:
        """For each segment the first reason to drop it, or an empty text."""
        if "skewness" not in screened and (self.max_rate_jump or self.best_by_skewness):
            raise InputError(
                "quality.max_rate_jump and best_by_skewness need signals, and a table has none. Unset them."
            )
        rules = {"no pressure label": screened.sbp.isna() | screened.dbp.isna()}
        for target, (low, high) in (("sbp", self.sbp), ("dbp", self.dbp)):
            rules[f"{target.upper()} outside {low:g} to {high:g} mmHg"] = ~screened[target].between(low, high)
        rules["SBP not above DBP"] = screened.sbp <= screened.dbp
        if self.max_rate_jump is not None:
            rules[f"a beat over {self.max_rate_jump:g} bpm above the mean"] = screened.rate_jump > self.max_rate_jump

        reasons = screened.rejected
        for reason, broken in rules.items():
            reasons = reasons.mask(broken & (reasons == ""), reason)
        if self.best_by_skewness is not None:
            rank = screened.skewness.where(reasons == "").rank(ascending=False, method="first", na_option="bottom")
            worse = (rank > self.best_by_skewness) & (reasons == "")
            reasons = reasons.mask(worse, f"not among the best {self.best_by_skewness} by skewness")
        return reasons
