"""Published results whose split is known, and the spread of real cohorts, in mmHg."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PublishedResult:
    source: str
    data: str
    split: str
    calibrated: bool
    mae: dict[str, float]
    mean_predictor_mae: dict[str, float] | None = None


_BENCHMARK = "bp-benchmark, best model, from its authors' analysis notebook"
_DEEP = "Moulaeifard et al. 2025, deep networks"

RESULTS = (
    PublishedResult(
        _BENCHMARK, "PPG-BP", "by subject", False, {"sbp": 13.06, "dbp": 8.04}, {"sbp": 16.38, "dbp": 8.85}
    ),
    PublishedResult(_BENCHMARK, "UCI", "by part", False, {"sbp": 16.59, "dbp": 7.88}, {"sbp": 17.62, "dbp": 8.55}),
    PublishedResult(_DEEP, "PulseDB", "calibration-free", False, {"sbp": 13.9, "dbp": 8.5}),
    PublishedResult(_DEEP, "PulseDB", "calibration-based", True, {"sbp": 9.0, "dbp": 5.8}),
)

LABEL_SD = {"sbp": 20.4, "dbp": 11.1}
"""Among the 219 subjects of PPG-BP (Liang et al., Sci Data 5:180020, 2018). Under half of this is called narrow."""

SUSPICIOUS_MASE = 0.5
"""Half the mean predictor's error; the results above reach 0.80 at best."""


def best_mae(target: str, calibrated: bool) -> float:
    return min(result.mae[target] for result in RESULTS if result.calibrated == calibrated)


def best_mase(target: str) -> float:
    return min(
        result.mae[target] / result.mean_predictor_mae[target] for result in RESULTS if result.mean_predictor_mae
    )
