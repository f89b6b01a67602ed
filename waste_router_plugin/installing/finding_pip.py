"""Find a pip, also where QGIS came without one. It runs from its wheel, and is never installed."""

from __future__ import annotations

import re
import shutil
import sysconfig
from collections.abc import Iterator
from pathlib import Path

from ...engine.base.translating import tr
from .programs import Runner, UnfitPython

OLDEST = (20, 3)
"""The first pip that knows the tags of today's wheels."""
DEBIAN_PACKAGE = "python3-pip-whl"
DEBIAN_WHEELS = "usr/share/python-wheels"


def find_pip(runner: Runner, python: Path, wheels: Path | None, scratch: Path) -> list[str]:
    """Return the command that starts a pip that is new enough."""
    printed = ""
    for command in _candidates(runner, python, wheels, scratch):
        has_run, printed = runner.run([*command, "--version"])
        if not (has_run and (version := re.search(r"^pip (\d+)\.(\d+)", printed, re.MULTILINE))):
            continue
        if (int(version[1]), int(version[2])) >= OLDEST:
            return command
        if not wheels:
            printed = runner.run([*command, "download", "--only-binary", ":all:", "--dest", scratch, "pip"])[1]
            if newer := next(_in_folder(python, scratch), None):
                return newer
    cure = (
        tr("Put pip's own wheel into {wheels}.", wheels=wheels)
        if wheels
        else tr("Ask for the system's pip package to be installed.")
    )
    raise UnfitPython(
        tr(
            "This Python has no pip {first}.{second} or later, and none was found. {cure}",
            first=OLDEST[0],
            second=OLDEST[1],
            cure=cure,
        ),
        printed,
    )


def _candidates(runner: Runner, python: Path, wheels: Path | None, scratch: Path) -> Iterator[list[str]]:
    yield [str(python), "-m", "pip"]
    for folder in (wheels, Path(sysconfig.get_path("stdlib")) / "ensurepip" / "_bundled", Path("/", DEBIAN_WHEELS)):
        if folder:
            yield from _in_folder(python, folder)
    if not wheels and shutil.which("apt-get"):
        _unpack_debian_package(runner, scratch)
        yield from _in_folder(python, scratch / DEBIAN_WHEELS)


def _in_folder(python: Path, folder: Path) -> Iterator[list[str]]:
    for wheel in sorted(folder.glob("pip-*.whl"), reverse=True):
        yield [str(python), str(wheel / "pip")]


def _unpack_debian_package(runner: Runner, scratch: Path) -> None:
    """Fetch pip from the system's own apt sources, which needs no admin rights."""
    if not runner.run(["apt-get", "download", DEBIAN_PACKAGE], folder=scratch)[0]:
        # The system's lists may be missing or stale, and only root can renew those.
        (scratch / "lists" / "partial").mkdir(parents=True)
        own_lists = ["apt-get", "-o", f"Dir::State::Lists={scratch / 'lists'}", "-o", f"Dir::Cache={scratch}"]
        runner.run([*own_lists, "update"])
        runner.run([*own_lists, "download", DEBIAN_PACKAGE], folder=scratch)
    for package in scratch.glob("*.deb"):
        runner.run(["dpkg-deb", "--extract", package, scratch])
