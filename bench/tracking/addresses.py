"""What an MLflow address points at. Nothing here imports MLflow, or opens what it names."""

import os
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bench.errors import InputError

_DATABASES = ("postgresql", "mysql", "mssql")


def sqlite_uri(database: Path) -> str:
    return "sqlite:///" + str(database).replace("%", "%25").replace("?", "%3F")


def sqlite_file(uri: str) -> Path | None:
    """The file of a SQLite address, or None for any other kind."""
    if _scheme(uri) != "sqlite":
        return None
    name = unquote(uri.partition(":///")[2].partition("?")[0])
    if name in ("", ":memory:"):
        raise InputError(f"The MLflow address {uri} names no file. Write sqlite:///PATH/mlflow.db, with three slashes.")
    return Path(name).resolve()


def local_path(location: str) -> Path | None:
    """The folder of a `file:` address or a plain path, or None for any other kind."""
    if _scheme(location) == "file":
        return Path(unquote(urlsplit(location).path))
    return None if _scheme(location) else Path(location)


def is_database_server(uri: str) -> bool:
    return _scheme(uri) in _DATABASES


def is_tracking_server(uri: str) -> bool:
    return _scheme(uri) in ("http", "https", "databricks")


def without_secrets(uri: str) -> str:
    """Less any user, password and query, each of which may hold a token."""
    return re.sub(r"^([\w+.-]+://)?.*@", r"\1", uri).partition("?")[0]


def absolute(uri: str) -> str:
    """The same place for a worker that starts in another folder."""
    if database := sqlite_file(uri):
        _, mark, options = uri.partition("?")
        return sqlite_uri(database) + mark + options
    folder = local_path(uri)
    return folder.resolve().as_uri() if folder else uri


def refuse_file_store(uri: str) -> None:
    """MLflow no longer opens a store that is a plain folder, unless it is told to."""
    folder = local_path(uri)
    if folder is None:
        return
    if folder.is_file() or folder.suffix in (".db", ".sqlite"):
        raise InputError(f"MLFLOW_TRACKING_URI takes {folder} for a folder. Set it to {sqlite_uri(folder)} instead.")
    if os.environ.get("MLFLOW_ALLOW_FILE_STORE", "").lower() in ("true", "1"):
        return
    target = sqlite_uri(folder.with_name("mlflow.db"))
    move = f"run `mlflow migrate-filestore --source '{folder}' --target '{target}'`, then " if folder.exists() else ""
    raise InputError(
        f"MLFLOW_TRACKING_URI names the folder {folder}, and MLflow has retired such stores. To move to SQLite, "
        f"{move}set it to {target}. Or unset it, or keep the folder with MLFLOW_ALLOW_FILE_STORE=true."
    )


def _scheme(uri: str) -> str:
    """Without its driver, as in postgresql+psycopg. Databricks is also named by the bare word."""
    return uri if uri == "databricks" else urlsplit(uri).scheme.partition("+")[0]
