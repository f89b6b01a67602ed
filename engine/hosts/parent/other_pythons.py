"""Pythons for the planner that are not QGIS's own: one that the user names, and the standalone one that we fetch."""

from __future__ import annotations

import json
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ...base.errors import EngineError
from ...base.translating import tr
from . import system
from .interpreter import other_environment, start
from .package_sets import ROOT

OLDEST = (3, 10)
"""That the planner runs on."""
STANDALONE_VERSION = "3.12"
STANDALONE_LIST = ROOT / "resources" / "standalone_pythons.txt"
"""Each line has a system, the address of a build by the python-build-standalone project, and its SHA-256."""


class OtherPython(NamedTuple):
    system: str
    path: tuple[str, ...]
    """The folders that it imports from."""


class Archive(NamedTuple):
    system: str
    address: str
    sha256: str


def is_too_old(system_name: str) -> bool:
    return tuple(map(int, system_name.partition("-")[0].split("."))) < OLDEST


@cache
def asked_about(program: Path) -> OtherPython:
    """Start a Python to learn what it is. Refuse one that cannot run the planner."""
    try:
        asked = start([program, "-I", system.__file__], other_environment())
        name, path = json.loads(asked.communicate()[0].splitlines()[-1])
    except (OSError, ValueError, IndexError) as error:
        raise EngineError(
            tr("{program} is set as the planner's Python, but does not start as one.", program=program)
        ) from error
    if is_too_old(name):
        raise EngineError(
            tr(
                "{program} is Python {version}, and the planner needs {oldest} or later.",
                program=program,
                version=name.partition("-")[0],
                oldest=".".join(map(str, OLDEST)),
            )
        )
    return OtherPython(name, tuple(path))


def standalone_system() -> str:
    return f"{STANDALONE_VERSION}-{system.system_name().partition('-')[2]}"


def standalone_archive() -> Archive | None:
    """Return the one for this computer, if there is one."""
    archives = (Archive(*line.split()) for line in STANDALONE_LIST.read_text(encoding="utf-8").splitlines())
    return next((archive for archive in archives if archive.system == standalone_system()), None)


def standalone_program(folder: Path) -> Path:
    """Return the interpreter of an archive that is unpacked in a folder."""
    return folder / "python" / ("python.exe" if sys.platform == "win32" else "bin/python3")
