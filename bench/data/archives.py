"""Opens zip archives within stated limits, and unpacks them without writing outside their folder."""

import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from bench.errors import InputError

MAX_MEMBERS = 100_000


@contextmanager
def open_zip(source: Path | IO[bytes], label: object, max_bytes: int) -> Iterator[zipfile.ZipFile]:
    """An archive that expands to at most `max_bytes`. `zipfile` reads no member past the size that it declares."""
    try:
        with zipfile.ZipFile(source) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            if len(members) > MAX_MEMBERS or size > max_bytes:
                raise InputError(
                    f"{label} expands to {size:,} bytes in {len(members):,} files; the limit is {max_bytes:,} bytes in "
                    f"{MAX_MEMBERS:,} files. Check that it is the right archive; if so, unpack it yourself."
                )
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise InputError(f"{label} is truncated or is not a zip archive ({error}). Download it again.") from error
    except RuntimeError as error:  # a password, or a compression method that Python lacks
        raise InputError(f"{label} cannot be unpacked here ({error}). Unpack it yourself.") from error


def extract(archive: zipfile.ZipFile, name: str, target: Path) -> None:
    """Write the member called `name` to `target`. Its path in the archive never decides where it goes."""
    member = next((member for member in archive.namelist() if PurePosixPath(member).name == name), None)
    if member is None:
        raise InputError(f"The archive does not hold {name}. Download the dataset by hand: `bpbench data` says where.")
    with archive.open(member) as packed, target.open("wb") as out:
        shutil.copyfileobj(packed, out, 1 << 20)
