"""A run's cohorts as MLflow's dataset inputs, which its Datasets column and filter show."""

import json

from mlflow.entities import Dataset, DatasetInput, InputTag
from mlflow.exceptions import MlflowException

from bench.tracking.store import Store

TESTED, TRAINED_ON = "eval", "training"

_SOURCE = json.dumps({"tags": {"mlflow.source.name": "bench.load"}})


def cohort_input(name: str, fingerprint: str, context: str, segments: int | None) -> DatasetInput:
    profile = None if segments is None else json.dumps({"num_rows": segments})
    dataset = Dataset(name, fingerprint, source_type="code", source=_SOURCE, profile=profile)
    return DatasetInput(dataset, [InputTag("mlflow.data.context", context)])


def log_inputs(store: Store, run_id: str, inputs: list[DatasetInput]) -> None:
    try:
        store.client.log_inputs(run_id, inputs)
    except MlflowException:
        # Two workers may both find a dataset new and insert it. The one that fails now finds it there.
        store.client.log_inputs(run_id, inputs)
