"""Loading the user's modules that a YAML file names."""

import importlib
import importlib.util
import pkgutil
import sys
from pathlib import Path
from typing import Any

from bench.errors import InputError
from bench.hashing import own_sources
from bench.settings.libraries import load_advice
from bench.settings.objects import targets

_seen: dict[Path, bytes] = {}


def search_working_directory() -> None:
    if "" not in sys.path and str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))


def load_own_code(node: Any, must_load: bool = True) -> None:
    """Import the user's code that a node names, as it is on disk now. A slip is found here, and not in every worker.

    Call it before building anything from the node. Without `must_load`, a slip is left for a later call to report.
    """
    for name in set(targets(node)):
        try:
            if (files := own_sources(name)) or not importlib.util.find_spec(name.partition(".")[0]):
                _reload_if_edited(files)
                pkgutil.resolve_name(name)
        except Exception as error:
            if must_load:
                raise InputError(
                    load_advice(error)
                    or f"Cannot load {name}: {type(error).__name__}: {error}. Check the name in its YAML file; your "
                    f"own modules are looked for in {Path.cwd()}."
                ) from error


def _reload_if_edited(files: list[Path]) -> None:
    """A notebook keeps the code that it first imported, whose results would be cached under the new file's hash."""
    names = {file.name for file in files}
    paths = {name: vars(module).get("__file__") or "" for name, module in list(sys.modules.items()) if module}
    loaded = {Path(path).resolve(): name for name, path in paths.items() if Path(path).name in names}
    # A file that is not imported yet cannot be stale, and a needless reload leaves objects that cannot be pickled.
    imported = [file for file in files if loaded.get(file, "__main__") != "__main__"]
    if any(map(_may_be_stale, imported)):
        for file in reversed(imported):  # a module comes before those that it imports
            importlib.reload(sys.modules[loaded[file]])
    _seen.update({file: file.read_bytes() for file in files})


def _may_be_stale(file: Path) -> bool:
    if file in _seen:
        return _seen[file] != file.read_bytes()
    import psutil

    # Someone else imported it, at an unknown time. The process's start is known to a second, and errs early.
    return file.stat().st_mtime > psutil.Process().create_time()
