"""Getting a store ready for use, and telling the user where it is not the one that they would expect."""

import os
import sys
from dataclasses import replace
from typing import TYPE_CHECKING

from bench.errors import InputError
from bench.tracking import addresses, environment, experiments, migration, schema, sqlite

if TYPE_CHECKING:
    from bench.tracking.store import Store


def opened(store: "Store") -> "Store":
    """The store, checked, and with the experiment that the environment chooses."""
    addresses.refuse_file_store(store.uri)
    if store.for_logging:
        environment.check_before_logging()
    elif store.database and not store.database.exists():
        place = f"in {store.out_dir}" if store.is_own else f"at {store.database}, which MLFLOW_TRACKING_URI names"
        raise InputError(f"There is no MLflow store {place}. Run `bpbench sweep` first, or give its out_dir.")
    if not store.is_own and (unused := store.out_dir / sqlite.FILE_NAME).exists():
        _tell(
            f"Using the store at {store.address} and not {unused}, because MLFLOW_TRACKING_URI is set (as "
            "mlflow.set_tracking_uri does). The leaderboard and the report show that store's runs alone."
        )
    with store.lock("store"), store.guarded():
        _prepare_database(store)
        store = _with_chosen_experiment(store)
        if store.for_logging:
            _prepare_experiments(store)
    return store


def _prepare_database(store: "Store") -> None:
    if addresses.is_database_server(store.uri):
        migration.require_current(store.uri, store.out_dir)
    if not (database := store.database):
        return
    if not database.exists() or (store.for_logging and not database.stat().st_size):
        migration.create(database)
    elif not store.is_own:
        migration.require_current(store.uri, store.out_dir)
    elif not migration.is_current(database):
        migration.upgrade(database)
    schema.follow_move(database, store.artifact_root)
    registry = addresses.sqlite_file(os.environ.get("MLFLOW_REGISTRY_URI", ""))
    if registry and registry != database and registry.exists() and migration.is_current(registry):
        schema.follow_move_in_registry(registry, store.artifact_root)


def _with_chosen_experiment(store: "Store") -> "Store":
    variable, name = experiments.NAME_VARIABLE, os.environ.get(experiments.NAME_VARIABLE)
    if experiment_id := os.environ.get(experiments.ID_VARIABLE):
        variable, name = experiments.ID_VARIABLE, experiments.name_of_id(store.client, experiment_id, store.address)
    if not name:
        return store
    _tell(f"Using the experiment {name!r}, because {variable} is set.")
    return replace(store, experiment=name)


def _prepare_experiments(store: "Store") -> None:
    if store.is_own and not store.experiment and store.is_unchanged:
        return  # there is nothing to make or to tell, so MLflow need not be imported
    locations = {store.experiment_for(simulated).artifact_location for simulated in (False, True)}
    for folder in sorted(filter(None, map(addresses.local_path, locations))):
        if not store.remote and not folder.is_relative_to(store.out_dir):
            _tell(
                f"The runs' artifacts go to {folder}, outside {store.out_dir}: MLflow keeps those of an experiment "
                f"in one place, whichever out_dir logs to {store.address}."
            )


def _tell(message: str) -> None:
    print(message, file=sys.stderr)
