"""A newcomer's first sweep has no data. It is cut down to a tour, which still shows every value of every axis."""

from bench.sweep.grid import Grid, Point

FEATURES = "ppg"
QUICK_MODELS = ("ridge", "svr")
NOTE = (
    f"With no data this is a short tour: every feature group with {' and '.join(QUICK_MODELS)}, and every model on "
    f"the first dataset's {FEATURES}. Name any axis, as in dataset=sim_uci, to get all combinations."
)


def is_tour(grid: Grid, points: list[Point]) -> bool:
    """Whether the simulator stands in for absent data, and nothing says which cells are wanted."""
    request = grid.request
    lists_changed = any(key.partition(".")[0] in ("axes", "grids") for key in request.settings)
    if request.axes or request.left_out or lists_changed or grid.composer.groups.keys() - {"launcher"}:
        return False
    return all(point.choices["dataset"].startswith("sim_") for point in points)


def shortened(points: list[Point]) -> list[Point]:
    return [point for point in points if _is_shown(point.choices, first_dataset=points[0].choices["dataset"])]


def _is_shown(choices: dict[str, str], first_dataset: str) -> bool:
    if choices["model"] in QUICK_MODELS:
        return True
    return choices["features"] == FEATURES and (choices["model"] == "mean" or choices["dataset"] == first_dataset)
