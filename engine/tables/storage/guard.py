"""The two rules for all that a run writes: it replaces no input, and no file that is not an earlier result of ours.

`FileDrafts` applies them to every file before it changes any, and the checks before a run apply them to what is known
by then. Needs no third-party package.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from ...base.errors import InputError
from ...base.translating import tr

IsOwn = Callable[[Path], bool]
"""Tells whether a file that is there is an earlier result, of the kind that is about to be written."""

_COMPANIONS = (
    (".shp", ".shx", ".dbf", ".prj", ".cpg"),
    (".tab", ".dat", ".map", ".id"),
    (".mif", ".mid"),
    (".gml", ".xsd"),
)
"""The files that make one layer together."""


class Place(NamedTuple):
    """What a run reads or writes."""

    path: Path
    table: str
    """Empty for the whole file."""
    owner: str
    """What messages call it."""

    @classmethod
    def of_source(cls, source: str, owner: str) -> Place:
        """Return the place of a source as QGIS writes it, such as `town.gpkg|layername=roads`."""
        name, _, options = source.partition("|")
        return cls(Path(name), options.partition("layername=")[2].partition("|")[0], owner)


def check_not_taken(written: Place, taken: Iterable[Place]) -> None:
    for other in taken:
        are_tables = written.table and other.table and is_same_file(written.path, other.path)
        if _overlaps(written.path, other.path) and not (are_tables and written.table.lower() != other.table.lower()):
            cure = (
                tr('Choose another file, or a new table through "Save to GeoPackage".')
                if other.table
                else tr("Choose another file.")
            )
            raise InputError(
                tr(
                    "{written} would overwrite {other} in {path}. {cure}",
                    written=written.owner,
                    other=other.owner,
                    path=written.path.resolve(),
                    cure=cure,
                )
            )


def check_replaceable(path: Path, is_own: IsOwn) -> None:
    """An empty file holds nothing to lose: scripts make one to reserve a name."""
    try:
        is_foreign = path.exists() and (path.is_dir() or path.stat().st_size > 0) and not is_own(path)
    except OSError as error:
        raise InputError(
            tr(
                "{path} is there, and cannot be read: {cause}. Close it in other programs.",
                path=path,
                cause=error.strerror,
            )
        ) from None
    if is_foreign:
        raise InputError(
            tr(
                "{path} is there already, and is no earlier result of this kind, or has been changed since. It would "
                "be lost. Choose another name or folder, or move that file away first.",
                path=path,
            )
        )


def is_never_own(_path: Path) -> bool:
    return False


def is_same_file(one: Path, other: Path) -> bool:
    if one.exists() and other.exists():
        return one.samefile(other)
    # Windows and macOS take names that differ in case for one.
    return not (one.exists() or other.exists()) and str(one.resolve()).casefold() == str(other.resolve()).casefold()


def _overlaps(written: Path, read: Path) -> bool:
    """Tell whether writing one file would change a layer's file or folder, by whatever path each is named."""
    suffixes = next((group for group in _COMPANIONS if read.suffix.lower() in group), ())
    companions = [read.with_suffix(spelling) for suffix in suffixes for spelling in (suffix, suffix.upper())]
    if read.is_dir():
        return written.exists() and any(is_same_file(folder, read) for folder in (written, *written.resolve().parents))
    return any(is_same_file(written, file) for file in (read, *companions))
