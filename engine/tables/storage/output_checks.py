"""Find out before a run whether it can write to a place, and what it would overwrite. Needs no third-party package."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from ...base.errors import InputError
from ...base.translating import tr
from .atomic_write import check_not_open, draft_folder
from .guard import IsOwn, check_replaceable, is_never_own
from .stored_tables import check_unlocked, is_geopackage, replaced_tables, tables_in


def check_file_output(path: Path, is_own: IsOwn) -> None:
    """Refuse a file that cannot be written anew, or that is there and no earlier result."""
    _check_place(path)
    check_not_open(path)
    ending = path.suffix.lower()
    if ending in (".gpkg", ".sqlite", ".db") and len(tables_in(path)) > (ending != ".gpkg") and not is_own(path):
        raise InputError(tr("{path} holds layers, which would be lost. Choose another file.", path=path))
    if os.name == "nt" and path.is_file():
        # Elsewhere, closing a file would drop the locks that QGIS holds on it.
        try:
            path.open("r+b").close()
        except PermissionError:
            raise InputError(tr("{path} is open in another program. Close it there.", path=path)) from None
    check_replaceable(path, is_own)


def check_table_outputs(path: Path, tables: Iterable[str], algorithm: str) -> None:
    """Refuse a GeoPackage that cannot be written, or whose layers of some names are not for an algorithm to replace."""
    if not is_geopackage(path):
        check_file_output(path, is_never_own)
        return
    _check_place(path)
    replaced_tables(path, tables_in(path), tables, algorithm, is_whole=False)
    check_unlocked(path)


def _check_place(path: Path) -> None:
    if not path.parent.is_dir():
        raise InputError(
            tr("There is no folder {folder}. Create it, or choose another path to write to.", folder=path.parent)
        )
    if path.is_dir() and path.suffix.lower() != ".gdb":
        raise InputError(tr("{path} is a folder. Choose a file to write to.", path=path))
    if path.exists() and not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
        raise InputError(tr("{path} is read-only. Choose another file, or allow it to be changed.", path=path))
    with draft_folder(path) as folder:
        (folder / path.name).write_bytes(b"room")
