"""Fetch and unpack the standalone Python, for a QGIS whose own cannot run the planner."""

from __future__ import annotations

import tarfile
from pathlib import Path
from urllib.parse import unquote

from ...engine.base.progress import Progress
from ...engine.base.translating import tr
from ...engine.hosts.parent.other_pythons import standalone_archive, standalone_program, standalone_system
from .downloads import fetch_checked, has_hash, wrong_file
from .programs import InstallError

USUAL_BYTES = 30_000_000
"""For the progress bar."""


def put_standalone_in(folder: Path, downloads: Path, wheels: Path | None, progress: Progress) -> Path:
    """Return its program. With a folder of wheels, the archive must lie among them."""
    if (archive := standalone_archive()) is None:
        raise InstallError(
            tr("There is no standalone Python for this computer ({system}).", system=standalone_system())
        )
    path = (wheels or downloads) / unquote(archive.address.rpartition("/")[2])
    if not has_hash(path, archive.sha256):
        if wheels and path.exists():
            raise wrong_file(path)
        if wheels:
            raise InstallError(tr("Put this file into {wheels} too: {address}", wheels=wheels, address=archive.address))
        progress.note(tr("Downloading {name}.", name="Python"))
        fetch_checked(archive.address, path, archive.sha256, progress, USUAL_BYTES)
    with tarfile.open(path) as members:
        members.extraction_filter = getattr(tarfile, "data_filter", None)
        for member in members:
            progress.check()
            members.extract(member, folder)
    return standalone_program(folder)
