"""What the user's environment adds to a run, and which of MLflow's variables bpbench cannot follow."""

import getpass
import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from bench.errors import InputError
from bench.paths import PACKAGE_DIR
from bench.tracking import addresses

_WITHOUT_EFFECT = {
    "MLFLOW_RUN_ID": "each cell is a new run of its own",
    "MLFLOW_ENABLE_SYSTEM_METRICS_LOGGING": "a cell's run is made once it has ended, with its `seconds` and `hardware`",
    "MLFLOW_ENABLE_ASYNC_LOGGING": "a run is marked finished only when all of it is stored",
}


def check_before_logging() -> None:
    for variable, reason in _WITHOUT_EFFECT.items():
        if os.environ.get(variable, "").lower() not in ("", "false", "0"):
            print(f"{variable} is set, but has no effect here: {reason}.", file=sys.stderr)
    mlflow = sys.modules.get("mlflow")
    if os.environ.get("MLFLOW_ACTIVE_MODEL_ID") or (mlflow and mlflow.get_active_model_id()):
        raise InputError(
            "MLflow has an active model, and would credit it with the scores of every cell. "
            "Unset MLFLOW_ACTIVE_MODEL_ID, or call mlflow.clear_active_model()."
        )
    _context_tags()


def origin_tags() -> dict[str, str]:
    """Who started the work and from which commit, as `mlflow.start_run` would note it."""
    return {"mlflow.user": _user(), "mlflow.source.type": "LOCAL"} | _git_tags() | _context_tags()


def _user() -> str:
    with suppress(KeyError, OSError):  # in a container, a user id may have no name
        return os.environ.get("MLFLOW_TRACKING_USERNAME") or getpass.getuser()
    return "unknown"


def _context_tags() -> dict[str, str]:
    try:
        return {name: str(value) for name, value in json.loads(os.environ.get("MLFLOW_RUN_CONTEXT") or "{}").items()}
    except (ValueError, AttributeError):
        raise InputError(
            'MLFLOW_RUN_CONTEXT is not a JSON object. Write it as {"tag": "value"}, or unset it.'
        ) from None


def _git_tags() -> dict[str, str]:
    """Of the working directory's repository, or else of bpbench's own checkout."""
    folders = [Path.cwd(), PACKAGE_DIR.parent] if (PACKAGE_DIR.parent / ".git").exists() else [Path.cwd()]
    for folder in folders:
        if commit := _git(folder, "rev-parse", "--verify", "HEAD"):
            remote = _git(folder, "ls-remote", "--get-url")  # reads the settings, and contacts nothing
            found = {
                "commit": commit,
                "branch": _git(folder, "branch", "--show-current"),
                "repoURL": remote if remote.startswith("git@") else addresses.without_secrets(remote),
                "dirty": str(bool(_git(folder, "status", "--porcelain", "--untracked-files=no"))).lower(),
            }
            return {f"mlflow.source.git.{name}": value for name, value in found.items() if value}
    return {}


def _git(folder: Path, *arguments: str) -> str:
    """What git prints, or nothing if it fails or is not installed."""
    with suppress(OSError, subprocess.SubprocessError):
        command = ["git", "--no-optional-locks", *arguments]
        return subprocess.check_output(
            command, cwd=folder, stderr=subprocess.DEVNULL, text=True, errors="replace", timeout=10
        ).strip()
    return ""
