"""A run that bpbench logged, and what its tags say of it."""

from dataclasses import dataclass
from typing import Any

OWN_TAGS = frozenset({"cell", "slot", "format_version", "results_folder"})
"""Every run of ours has all of these from the moment that it is created. Any other run is the user's."""


@dataclass(frozen=True)
class StoredRun:
    info: Any  # MLflow's RunInfo
    data: Any  # MLflow's RunData

    @property
    def run_id(self) -> str:
        return self.info.run_id

    @property
    def cell(self) -> str:
        return self.data.tags["cell"]

    @property
    def slot(self) -> str:
        return self.data.tags["slot"]

    @property
    def current(self) -> bool:
        return self.data.tags.get("current") == "true"

    @property
    def extras(self) -> set[str]:
        return set(self.data.tags.get("extras", "").split(","))

    @property
    def finished(self) -> bool:
        """Whether a result was stored to the end.

        MLflow's status cannot tell: a run that a user reopens is RUNNING again, and FAILED if their script then
        raises. It keeps its end time through both.
        """
        return "predictions_bytes" in self.data.tags and bool(self.info.end_time)

    @property
    def failed(self) -> bool:
        return not self.finished and self.info.status in ("FAILED", "KILLED")

    @property
    def being_logged(self) -> bool:
        return not self.finished and self.info.status == "RUNNING"
