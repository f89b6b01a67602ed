"""Replace a file only by a complete one. Needs no third-party package."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from uuid import uuid4

from .errors import InputError
from .inputs.limits import MB


def check_not_open(path: Path) -> None:
    """Refuse to replace a database that is in use: its journal would be applied to the new file, and ruin it."""
    for journal in (path.with_name(f"{path.name}-{kind}") for kind in ("wal", "journal")):
        if journal.exists():
            raise InputError(f"{path} is open in another program. Close it there, or if it is not, delete {journal}.")


def _prove_room(file: IO[bytes]) -> None:
    """Raise if a file could not have grown: GDAL says nothing when the disk fills while it closes a GeoPackage."""
    size = file.seek(0, os.SEEK_END)
    for _ in range(1 + size // (2 * MB)):
        file.write(os.urandom(MB))
    file.flush()
    file.truncate(size)


@contextmanager
def drafting(path: Path, *failures: type[Exception]) -> Iterator[Path]:
    """Give a path to write to, which takes the place of the real one only when it is complete.

    `failures` are what the writer raises, beside OSError, if it cannot write.
    """
    # On Windows, a file from one of tempfile's folders would stay closed to the user's colleagues.
    draft = path.parent / f".waste-router-{uuid4().hex[:12]}" / path.name
    caught: tuple[type[Exception], ...] = (OSError, *failures)
    try:
        draft.parent.mkdir()
        yield draft
        with draft.open("r+b") as written:
            if path.suffix.lower() == ".gpkg":
                _prove_room(written)
            os.fsync(written.fileno())
        check_not_open(path)
        draft.replace(path)
    except caught as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path} cannot be written: {cause}. Check that its folder exists and has room, and that it is not open."
        ) from error
    finally:
        shutil.rmtree(draft.parent, ignore_errors=True)
