"""Loading the user's modules that a YAML file names."""

import importlib
import importlib.util
import pkgutil
import sys
from pathlib import Path
from typing import Any

import psutil

from bench.errors import InputError
from bench.hashing import own_sources
from bench.settings.objects import targets

_seen: dict[Path, bytes] = {}


def search_working_directory() -> None:
    if "" not in sys.path and str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))


def load_own_code(node: Any) -> None:
    """Import the user's code that a node names, as it is on disk now. A slip is found here, and not in every worker."""
    for name in set(targets(node)):
        try:
            if (files := own_sources(name)) or not importlib.util.find_spec(name.partition(".")[0]):
                _reload_if_edited(files)
                pkgutil.resolve_name(name)
        except Exception as error:
            raise InputError(
                f"Cannot load {name}: {type(error).__name__}: {error}. Check the name in its YAML file; your own "
                f"modules are looked for in {Path.cwd()}."
            ) from error


def _reload_if_edited(files: list[Path]) -> None:
    """A notebook keeps the code that it first imported, whose results would be cached under the new file's hash."""
    started = psutil.Process().create_time()
    if any(_seen[file] != file.read_bytes() if file in _seen else file.stat().st_mtime > started for file in files):
        names = {file.name for file in files}
        paths = {name: vars(module).get("__file__") or "" for name, module in list(sys.modules.items()) if module}
        loaded = {Path(path).resolve(): name for name, path in paths.items() if Path(path).name in names}
        for file in reversed(files):  # a module comes before those that it imports
            if loaded.get(file, "__main__") != "__main__":
                importlib.reload(sys.modules[loaded[file]])
    _seen.update({file: file.read_bytes() for file in files})
