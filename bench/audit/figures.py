"""A paper's printed figures, and whether they can be true together."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation

from bench.errors import InputError

FOLD_SLACK = 0.05  # identities that hold for pooled errors hold only roughly for figures averaged over folds


@dataclass(frozen=True)
class Figure:
    """A printed number, and the range of the values that round to it."""

    value: float
    lo: float
    hi: float

    @classmethod
    def parse(cls, text: str) -> "Figure":
        try:
            number = Decimal(text.replace(",", ".").replace("−", "-"))
        except InvalidOperation:
            number = Decimal("NaN")
        if not number.is_finite() or abs(number) > 10_000 or abs(int(number.as_tuple().exponent)) > 30:
            raise InputError(f"{text!r} is not a usable figure. Write it as printed, such as 3.02, or 3.02/1.74.")
        half = 0.5 * 10.0 ** int(number.as_tuple().exponent)
        return cls(float(number), float(number) - half, float(number) + half)

    @property
    def least_square(self) -> float:
        return 0.0 if self.lo <= 0 <= self.hi else min(self.lo**2, self.hi**2)

    @property
    def most_square(self) -> float:
        return max(self.lo**2, self.hi**2)

    def __str__(self) -> str:
        return f"{self.value:g}"


@dataclass(frozen=True)
class Figures:
    """What a paper reports for one target, in mmHg."""

    mae: Figure | None = None
    rmse: Figure | None = None
    me: Figure | None = None
    sd: Figure | None = None  # of the error
    r: Figure | None = None
    r2: Figure | None = None
    label_sd: Figure | None = None

    @property
    def sd_is_of_absolute_errors(self) -> bool:
        """Papers that print "MAE ± SD" often mean this; it shows where only that reading fits."""
        if not (self.mae and self.sd):
            return False
        if self.rmse:
            return not _fits(self.rmse, self.me, self.sd) and _fits(self.rmse, self.mae, self.sd)
        return self.mae.least_square > self.sd.most_square + (self.me.most_square if self.me else 0)

    def typical_rmse(self) -> tuple[float, str] | None:
        """The RMSE, or the nearest thing to it, with what had to be assumed."""
        if self.rmse:
            return self.rmse.value, ""
        if self.sd and self.mae and self.sd_is_of_absolute_errors:
            return math.hypot(self.mae.value, self.sd.value), ", if the SD is that of the absolute errors"
        if self.sd:
            return math.hypot(
                self.me.value if self.me else 0, self.sd.value
            ), "" if self.me else ", if there is no bias"
        return (self.mae.value * math.sqrt(math.pi / 2), ", if the errors are normal") if self.mae else None

    def relations(self, segments: int | None) -> Iterator[tuple[bool, str]]:
        """For each relation that these figures let us test: whether it holds, and how to say that it does not."""
        mae, rmse, me, sd, r, r2 = self.mae, self.rmse, self.me, self.sd, self.r, self.r2
        if mae and rmse:
            yield mae.lo <= rmse.hi, f"MAE {mae} exceeds RMSE {rmse}."
            if segments:
                yield (
                    rmse.lo <= mae.hi * math.sqrt(segments),
                    f"RMSE {rmse} is too large for {segments} errors of MAE {mae}.",
                )
        for name, bound in (("MAE", mae), ("RMSE", rmse)):
            if me and bound:
                yield me.least_square <= bound.most_square, f"The mean error {me} is larger than {name} {bound}."
        if rmse and sd and not self.sd_is_of_absolute_errors:
            bias = me or (Figure(0, -mae.hi, mae.hi) if mae else Figure(0, -rmse.hi, rmse.hi))
            yield _fits(rmse, bias, sd), f"RMSE {rmse} squared is not the mean error squared plus SD {sd} squared."
        if r and r2:
            yield r2.lo <= r.most_square + FOLD_SLACK / 2, f"R2 {r2} exceeds the square of r {r}."
        yield from self._against_label_sd()

    def _against_label_sd(self) -> Iterator[tuple[bool, str]]:
        # R2 may be 1 - SSE/SST or the square of r. Either way, no line through the predictions does better than it.
        explained = self.r.most_square if self.r else self.r2.hi if self.r2 else None
        # A bias lowers R2 but not the SD, and beside an MAE the SD may be that of the absolute errors.
        error = self.rmse or (self.sd if self.r and not self.mae else None)
        if self.label_sd and explained is not None and error:
            least = max(self.label_sd.lo, 0) * math.sqrt(max(1 - explained, 0))
            yield (
                error.hi >= least * (1 - FOLD_SLACK),
                f"With a label SD of {self.label_sd} and that correlation, the error's spread is at least {least:.2f}, "
                f"not {error}, unless the label SD is not that of the test set.",
            )


def _fits(rmse: Figure, mean: Figure | None, sd: Figure) -> bool:
    """Whether RMSE² = mean² + SD² within rounding and slack."""
    least = math.sqrt(sd.least_square + (mean.least_square if mean else 0))
    most = math.sqrt(sd.most_square + (mean.most_square if mean else 0))
    return least * (1 - FOLD_SLACK) <= rmse.hi and rmse.lo <= most * (1 + FOLD_SLACK)
