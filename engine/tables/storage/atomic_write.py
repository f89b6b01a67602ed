"""Replace files only by complete ones, and all of a run's files together. Needs no third-party package."""

from __future__ import annotations

import os
import shutil
import sqlite3
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO
from uuid import uuid4

from ...base.declarations.outputs import FileOutput
from ...base.errors import InputError
from ...base.translating import tr
from ..inputs.size_limits import MB
from .guard import IsOwn, Place, check_not_taken, check_replaceable, is_never_own
from .own_files import is_own_file
from .renaming import rename_patiently
from .stored_tables import is_geopackage, unusable
from .table_merge import merged

SCANNER_PATIENCE_S = 1.0
_SHAPEFILE_EXTRAS = (".qix", ".sbn", ".sbx", ".qpj")
"""Those of an earlier shapefile would be taken for the new one's index and CRS."""


class FileDrafts:
    """The files that a run writes, each in a folder of its own beside its place until all are complete."""

    def __init__(self, folders: ExitStack, inputs: Iterable[Place]) -> None:
        self._folders = folders
        self._inputs = list(inputs)
        self._is_own: dict[Path, IsOwn] = {}
        self._drafts: dict[Path, Path] = {}
        self._is_whole: dict[Path, bool] = {}
        """For each GeoPackage whose other layers are to stay."""
        self.last = Path()
        """The place that a failure concerns."""

    def file(self, path: Path, is_own: IsOwn) -> Path:
        """Return the draft of a file. Any further files that the writer puts beside it go along, by the same rules."""
        path = self.last = path.resolve()
        self._is_own[path] = is_own
        if path not in self._drafts:
            self._drafts[path] = self._folders.enter_context(draft_folder(path)) / path.name
        return self._drafts[path]

    def tables(self, path: Path, *, is_whole: bool) -> Path:
        """Return the draft of some tables of a GeoPackage. See `replaced_tables` for what they replace."""
        self._is_whole[path.resolve()] = is_whole
        return self.file(path, is_never_own)

    def commit(self) -> None:
        """Put every draft in its place. All that takes time, or is likely to fail, comes before the first change."""
        with ExitStack() as transactions, ExitStack() as undoing:
            databases = {}
            moves = []
            for path, draft in self._drafts.items():
                self.last = path
                files = sorted(draft.parent.iterdir())
                for file in files:
                    _make_durable(file)
                if path in self._is_whole and is_geopackage(path):
                    merging = merged(draft, path, self._inputs, is_whole=self._is_whole[path])
                    databases[path] = transactions.enter_context(merging)
                    continue
                check_not_open(path)
                for file in files:
                    place = path.with_name(file.name)
                    check_not_taken(Place(place, "", tr("The result")), self._inputs)
                    check_replaceable(place, self._is_own[path])
                    moves.append((file, place))
            backups = [_backup(place, draft) if len(moves) + len(databases) > 1 else None for draft, place in moves]
            for (draft, self.last), backup in zip(moves, backups):
                if self.last.is_dir() and draft.is_dir():
                    backup = rename_patiently(self.last, draft.with_name(f"{draft.name}.earlier"), SCANNER_PATIENCE_S)
                rename_patiently(draft, self.last, SCANNER_PATIENCE_S)
                undoing.callback(_restore, self.last, backup)
            for self.last, database in databases.items():
                database.execute("COMMIT")
            undoing.pop_all()
        for shapefile in [place for _, place in moves if place.suffix.lower() == ".shp"]:
            for suffix in _SHAPEFILE_EXTRAS:
                with suppress(OSError):
                    shapefile.with_suffix(suffix).unlink()


@contextmanager
def all_or_nothing(inputs: Iterable[Place], *failures: type[Exception]) -> Iterator[FileDrafts]:
    """Give drafts to write to, which take the place of the real files only when all are complete.

    `inputs` are what the run has read. `failures` are what the writers raise, beside OSError, if they cannot write.
    """
    caught: tuple[type[Exception], ...] = (OSError, *failures)
    with ExitStack() as folders:
        drafts = FileDrafts(folders, inputs)
        try:
            yield drafts
            drafts.commit()
        except sqlite3.Error as error:
            raise unusable(drafts.last, error) from error
        except caught as error:
            raise _unwritable(drafts.last, error) from error


@contextmanager
def drafting(output: FileOutput, path: Path, inputs: Iterable[Place]) -> Iterator[Path]:
    """Give the draft of one file."""
    with all_or_nothing(inputs) as drafts:
        yield drafts.file(path, partial(is_own_file, output))


def write_safely(output: FileOutput, write: Callable[[Path], None], inputs: Iterable[Place], path: str | Path) -> None:
    with drafting(output, Path(path), inputs) as draft:
        write(draft)


@contextmanager
def draft_folder(path: Path) -> Iterator[Path]:
    # On Windows, a file from one of tempfile's folders would stay closed to the user's colleagues.
    folder = path.parent / f".waste-router-{uuid4().hex[:12]}"
    try:
        folder.mkdir()
        yield folder
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def made_folder(path: Path) -> Path:
    """Return a folder to write into, which is made if only its own last part is missing."""
    try:
        path.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(
            tr("The folder {path} cannot be made: {cause}. Choose another.", path=path, cause=error.strerror)
        ) from None
    return path


def check_not_open(path: Path) -> None:
    """Refuse to replace a database that is in use: its journal would be applied to the new file, and ruin it."""
    for journal in (path.with_name(f"{path.name}-{kind}") for kind in ("wal", "journal")):
        if journal.exists():
            raise InputError(
                tr(
                    "{path} is open in another program. Close it there, or if it is not, delete {journal}.",
                    path=path,
                    journal=journal,
                )
            )


def _unwritable(path: Path, error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    return InputError(
        tr(
            "{path} cannot be written: {cause}. Check that you may write to its folder, that the disk has room, and "
            "that the file is not open.",
            path=path,
            cause=cause,
        )
    )


def _make_durable(draft: Path) -> None:
    if draft.is_file():
        with draft.open("r+b") as written:
            _prove_room(written)
            os.fsync(written.fileno())


def _prove_room(file: IO[bytes]) -> None:
    """Raise if a file could not have grown: GDAL says nothing when the disk fills while it closes a file."""
    size = file.seek(0, os.SEEK_END)
    for _ in range(1 + size // (2 * MB)):
        file.write(os.urandom(MB))
    file.flush()
    file.truncate(size)


def _backup(place: Path, draft: Path) -> Path | None:
    """Keep an earlier file beside its draft, so that it can be put back if a later one fails."""
    if not place.is_file():
        return None
    backup = draft.with_name(f"{draft.name}.earlier")
    # Windows cannot delete a link to a file that is open.
    if sys.platform != "win32":
        with suppress(OSError):
            os.link(place, backup)
    if not backup.exists():
        # In two steps, because Wine lacks the Windows call that `copy2` makes.
        shutil.copystat(place, shutil.copyfile(place, backup))
    return backup


def _restore(place: Path, backup: Path | None) -> None:
    with suppress(OSError):
        if place.is_dir():
            shutil.rmtree(place)
        if backup is None:
            place.unlink()
        else:
            backup.replace(place)
