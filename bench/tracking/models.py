"""Saved models in MLflow's format. Stored models name this module as their loader, so it cannot move."""

import re
import sys
import tempfile
import warnings
from dataclasses import asdict
from pathlib import Path

import mlflow.pyfunc
from mlflow.models import ModelSignature
from mlflow.types import ColSpec, Schema

from bench.cell.saved import SavedModel
from bench.errors import InputError
from bench.hashing import own_sources, version
from bench.tracking.store import Store

_REQUIREMENTS = ("bpbench", "numpy", "pandas", "scipy", "scikit-learn", "lightgbm", "catboost")


def write_model(model: SavedModel, folder: Path) -> None:
    """Write an MLflow model, with a copy of any of the user's code that it calls."""
    outputs = [f"{target}{end}" for target in model.pipelines for end in ("", "_lo", "_hi")]
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        # MLflow asks for an example row, which would put a person's features into a file that is passed around.
        warnings.filterwarnings("ignore", ".*input example")
        model.write(Path(scratch) / "bpbench")
        mlflow.pyfunc.save_model(
            folder,
            loader_module=__name__,
            data_path=str(Path(scratch) / "bpbench"),
            code_paths=_copy_own_code(model.card.own_code, Path(scratch) / "code"),
            signature=ModelSignature(_doubles(model.card.columns), _doubles(outputs)),
            pip_requirements=[f"{name}=={version(name)}" for name in _REQUIREMENTS],
            metadata=asdict(model.card),
        )


def load_model(run: str, out_dir: Path) -> SavedModel:
    """The model of a run, given its id or the start of it; or the model in a folder."""
    folder = Path(run) if (Path(run) / "MLmodel").is_file() else _model_folder(run, Store.open(out_dir))
    sys.path.insert(0, str(folder / "code"))
    return SavedModel.read(folder / "data" / "bpbench")


def _load_pyfunc(data_path: str) -> SavedModel:
    return SavedModel.read(Path(data_path))


def _model_folder(run: str, store: Store) -> Path:
    saved = [stored for stored in store.search() if stored.finished and "save_model" in stored.extras]
    matches = [stored for stored in saved if stored.run_id.startswith(re.sub(r"^runs:/|/model$", "", run))]
    if len(matches) == 1 and (folder := store.artifact(matches[0], "model")):
        return folder
    listing = "".join(f"\n  {stored.run_id}  {stored.info.run_name}" for stored in saved[:20])
    raise InputError(
        f"{run!r} does not name one run with a saved model in {store.address}. "
        + (f"These runs have one:{listing}" if saved else "Save one with `bpbench sweep regime=inter save_model=true`.")
    )


def _copy_own_code(names: list[str], folder: Path) -> list[str] | None:
    """Copy just the files that are imported, in their packages: a whole folder could hold recordings."""
    roots = [Path(entry).resolve() for entry in sys.path]
    for file in {file for name in names for file in own_sources(name)}:
        relative = min(
            (file.relative_to(root) for root in roots if file.is_relative_to(root)), key=lambda p: len(p.parts)
        )
        (folder / relative).parent.mkdir(parents=True, exist_ok=True)
        (folder / relative).write_bytes(file.read_bytes())
    return [str(path) for path in folder.glob("*")] or None


def _doubles(names: list[str]) -> Schema:
    return Schema([ColSpec("double", name) for name in names])
