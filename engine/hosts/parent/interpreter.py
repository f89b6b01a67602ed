"""Find QGIS's own Python as a program, and start programs without a window and with the right variables."""

from __future__ import annotations

import os
import subprocess  # nosec B404
import sys
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import IO

from ...base.errors import EngineError
from ...base.translating import tr

VERSION = f"{sys.version_info.major}.{sys.version_info.minor}"
_HOST_SETTINGS = ("PROJ_", "GDAL_", "OGR_", "CPL_", "GEOTIFF_", "GEOS_", "MPL", "MATPLOTLIB", "PYTHON")
"""These describe QGIS's own libraries, and would mislead others."""
_NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)


def start(
    command: Sequence[object], environment: Mapping[str, str], errors: IO[bytes] | None = None
) -> subprocess.Popen[bytes]:
    """Start a program with pipes for its input and output. No shell reads the command, and no user's text is in it."""
    return subprocess.Popen(  # nosec B603
        [str(word) for word in command],
        env=environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors or subprocess.STDOUT,
        creationflags=_NO_WINDOW,
    )


def interpreters(platform: str, executable: Path, prefix: Path, version: str) -> Iterator[Path]:
    """Yield the files that may be QGIS's Python, best first. On Windows and macOS `executable` is QGIS itself."""
    if platform == "win32":
        names = ["python.exe", "python3.exe"]
        folders = [prefix, executable.parent, executable.parent.parent / "apps" / f"Python{version.replace('.', '')}"]
    else:
        names = [f"python{version}", "python3", "python"]
        folders = [prefix / "bin", executable.parent / "bin", executable.parent, prefix / "tools" / "python3"]
        for bundle in (parent for parent in executable.parents if parent.suffix == ".app"):
            folders += [bundle / "Contents" / "MacOS" / "bin", bundle / "Contents" / "MacOS"]
            folders += [bundle / "Contents" / "Frameworks" / "Python.framework" / "Versions" / version / "bin"]
    yield from (folder / name for folder in dict.fromkeys(folders) for name in names if (folder / name).is_file())


def is_in_mac_bundle() -> bool:
    return sys.platform == "darwin" and ".app/" in sys.prefix


def library_folders() -> list[str]:
    """Return where OSGeo4W keeps the C++ runtime, and the libraries of Python's own ssl and sqlite3.

    That is beside the desktop's program, but `qgis_process` lies elsewhere.
    """
    roots = [Path(root, "bin") for root in [os.environ.get("OSGEO4W_ROOT")] if root]
    return [str(folder) for folder in (Path(sys.executable).parent, *roots) if folder.is_absolute() and folder.is_dir()]


def other_environment() -> dict[str, str]:
    """Return the variables for a Python that has nothing to do with QGIS's libraries."""
    return {name: value for name, value in os.environ.items() if not name.upper().startswith(_HOST_SETTINGS)}


def python_environment() -> dict[str, str]:
    """Return the variables under which QGIS's Python starts as a program."""
    # A bundled Python remembers where it was built, not where it is.
    return dict(os.environ) | ({"PYTHONHOME": sys.prefix} if is_in_mac_bundle() else {})


@cache
def find_python() -> Path:
    """Return an interpreter that starts, and is of the version that runs inside QGIS."""
    tried = []
    for python in interpreters(sys.platform, Path(sys.executable), Path(sys.prefix), VERSION):
        try:
            asked = start(
                [python, "-S", "-c", "import sys; print(*sys.version_info[:2], sep='.')"], python_environment()
            )
            printed = asked.communicate()[0].decode("utf-8", "replace")
        except OSError as error:
            printed = str(error)
        if VERSION in printed.split():
            return python
        tried.append(f"{python}: {printed.strip()[-300:]}")
    if not tried:
        raise EngineError(
            tr(
                "QGIS's Python {version} was not found as a program under {prefix}. Install QGIS again.",
                version=VERSION,
                prefix=sys.prefix,
            )
        )
    raise EngineError(
        tr("QGIS's Python cannot be started. If a security program blocks it, have it allowed. {tried}", tried=tried[0])
    )
