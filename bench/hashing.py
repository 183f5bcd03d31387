"""Stable hashes of settings, and of what code does. Rewording a comment, docstring or message changes none."""

import ast
import hashlib
import json
import sysconfig
from contextlib import suppress
from functools import cache
from importlib import metadata
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from bench.behaviour import behaviour
from bench.paths import PACKAGE_DIR, write_text

_INSTALLED = [Path(sysconfig.get_path(kind)).resolve() for kind in ("stdlib", "purelib", "platlib")]
_DISTRIBUTIONS = {"bench": ["bpbench"], "sklearn": ["scikit-learn"], "lightgbm": ["lightgbm"], "catboost": ["catboost"]}
_installed_packages = cache(metadata.packages_distributions)


def digest(*values: Any) -> str:
    """A hash of JSON values that does not depend on the order of keys."""
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]


def package_digest(*stages: str) -> str:
    """A hash of some of bpbench's own packages and modules, such as "signals" or "audit.evidence"."""
    return digest([_stage_digest(stage) for stage in stages])


@cache
def _stage_digest(stage: str) -> str:
    """Parsing every stage takes a second, so the answer is kept beside the bytecode for as long as the text stays."""
    path = PACKAGE_DIR.joinpath(*stage.split("."))
    files = sorted(path.rglob("*.py")) or [path.with_suffix(".py")]
    sources = [file.read_bytes() for file in files]
    text = hashlib.sha256(b"\0".join([*sources, (PACKAGE_DIR / "behaviour.py").read_bytes()])).hexdigest()
    memo = PACKAGE_DIR / "__pycache__" / f"{stage}.behaviour.json"
    with suppress(OSError, ValueError, KeyError):
        return json.loads(memo.read_bytes())[text]
    found = digest([behaviour(source, sentences_are_messages=True) for source in sources])
    with suppress(OSError):
        write_text(memo, json.dumps({text: found}))
    return found


@cache
def version(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return "absent"


def target_digest(dotted: str) -> str:
    """A hash of the code behind a class or function: the user's own files, or an installed library's version."""
    if sources := own_sources(dotted):
        return digest([behaviour(file.read_bytes(), sentences_are_messages=False) for file in sources])
    package = dotted.partition(".")[0]
    # Searching every distribution takes a second, which the usual packages are spared.
    names = _DISTRIBUTIONS.get(package) or _installed_packages().get(package, [])
    return digest(sorted({version(name) for name in names}))


def own_sources(dotted: str) -> list[Path]:
    """The user's files that a dotted name loads, with those that they import. Nothing is imported to find them."""
    found: dict[Path, None] = {}
    waiting = [dotted]
    while waiting:
        for package, file in _own_modules(waiting.pop()):
            if file not in found:
                found[file] = None
                waiting += _imports(file, package)
    return list(found)


def _own_modules(dotted: str) -> list[tuple[str, Path]]:
    """Each module along a dotted name that is neither installed nor bpbench's, with the package that it is in."""
    modules, parts = [], dotted.split(".")
    search: list[str] = []
    for depth, part in enumerate(parts):
        spec = PathFinder.find_spec(part, search) if depth else _top_level_spec(part)
        if spec is None or parts[0] == "bench":
            break
        search = list(spec.submodule_search_locations or [])
        if spec.origin and spec.has_location:
            file = Path(spec.origin).resolve()
            if "site-packages" in file.parts or any(file.is_relative_to(folder) for folder in _INSTALLED):
                break
            modules.append((".".join(parts[: depth + bool(search)]), file))
    return modules


def _top_level_spec(name: str) -> ModuleSpec | None:
    """Through every finder, so that a package installed as editable counts as the user's own."""
    try:
        return find_spec(name)
    except (ValueError, ImportError):
        return None


def _imports(file: Path, package: str) -> list[str]:
    names: list[str] = []
    with suppress(SyntaxError, ValueError):  # reported, with its line, when the module is really imported
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                parent = package.rsplit(".", node.level - 1)[0] if node.level else ""
                names += [".".join(part for part in (parent, node.module, alias.name) if part) for alias in node.names]
    return names
