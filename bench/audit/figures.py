"""A paper's printed figures, and what each says about the size of the errors."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation

from bench.errors import InputError

FOLD_SLACK = 0.05  # identities that hold for pooled errors hold only roughly for figures averaged over folds
NORMAL_MAE_PER_RMSE = math.sqrt(2 / math.pi)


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
    after_mae: Figure | None = None  # the 4.1 of "MAE 2.9 ± 4.1", which papers use for several things

    @property
    def sd_is_of_absolute_errors(self) -> bool:
        """Papers that print "MAE ± SD" often mean this; it shows where that reading fits and the usual one does not."""
        if not (self.mae and self.sd):
            return False
        if self.rmse:
            return not fits(self.rmse, self.me, self.sd) and fits(self.rmse, self.mae, self.sd)
        return self.mae.least_square > self.sd.most_square + (self.me.most_square if self.me else 0)

    def typical_rmse(self) -> tuple[float, str] | None:
        """The RMSE, or the nearest thing to it, with what had to be assumed."""
        of_absolute_errors = ", if the SD is that of the absolute errors"
        if self.rmse:
            return self.rmse.value, ""
        if self.sd and self.mae and self.sd_is_of_absolute_errors:
            return math.hypot(self.mae.value, self.sd.value), of_absolute_errors
        if self.sd and self.me:
            return math.hypot(self.me.value, self.sd.value), ""
        if self.sd:
            return self.sd.value, ", if there is no bias"
        if not self.mae:
            return None
        readings = [(self.mae.value / NORMAL_MAE_PER_RMSE, ", if the errors are normal")]
        if self.after_mae:
            readings.append((math.hypot(self.mae.value, self.after_mae.value), of_absolute_errors))
        return max(readings)  # the largest, so that no doubt rests on a reading

    def relations(self, segments: int | None) -> Iterator[tuple[bool, str]]:
        """For each relation that survives averaging over folds: whether it holds, and how to say that it does not."""
        mae, rmse, me = self.mae, self.rmse, self.me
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


def root_sum_of_squares(mean: Figure | None, sd: Figure) -> Figure:
    """The RMSE of errors that have this mean and SD."""
    mean = mean or Figure(0, 0, 0)
    least, most = mean.least_square + sd.least_square, mean.most_square + sd.most_square
    return Figure(math.hypot(mean.value, sd.value), math.sqrt(least), math.sqrt(most))


def fits(rmse: Figure, mean: Figure | None, sd: Figure, slack: float = FOLD_SLACK) -> bool:
    """Whether RMSE² = mean² + SD², within rounding and slack."""
    implied = root_sum_of_squares(mean, sd)
    return implied.lo * (1 - slack) <= rmse.hi and rmse.lo <= implied.hi * (1 + slack)
