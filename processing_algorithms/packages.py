"""The third-party packages: which are missing, and what they need before they are imported into QGIS."""

from __future__ import annotations

import os
import platform
import re
import sys
from importlib.util import find_spec
from pathlib import Path

from qgis.core import QgsApplication

REQUIREMENTS = Path(__file__).parents[1] / "requirements.txt"


def package_folder() -> Path:
    """Return where the installer puts packages. Compiled ones fit only one Python, and a profile may serve several."""
    python = f"python{sys.version_info.major}.{sys.version_info.minor}-{platform.machine().lower()}"
    return Path(QgsApplication.qgisSettingsDirPath()) / "waste_router_packages" / python


def use_package_folder() -> None:
    """Put the installer's folder last on the path, where it can shadow nothing that QGIS ships."""
    folder = package_folder()
    if str(folder) not in sys.path and folder.is_dir():
        sys.path.append(str(folder))


def missing_packages() -> list[str]:
    """Return the requirements that are not met, as pip takes them."""
    return [line for line in _requirements() if not _is_met(*line.split(">="))]


def is_any_package_absent() -> bool:
    """Look without reading the versions, which is too slow for QGIS's start."""
    return any(find_spec(line.partition(">=")[0]) is None for line in _requirements())


def missing_packages_message() -> str:
    """Return what to tell the user, or an empty string if nothing is missing."""
    if not (missing := missing_packages()):
        return ""
    return (
        f"Waste Router needs Python packages that are missing or too old: {', '.join(missing)}. "
        "In QGIS, choose any entry under Plugins > Waste Router, which offers to install them."
    )


def keep_shapely_to_its_own_geos() -> None:
    """On Linux, bind a shapely wheel to the GEOS that it ships.

    The loader would give it QGIS's GEOS for every function that this has, and the wheel's own for the rest.
    """
    import ctypes

    spec = find_spec("shapely")
    if hasattr(os, "RTLD_DEEPBIND") and spec is not None and spec.origin is not None:
        for library in Path(spec.origin).parent.glob("*.so"):
            ctypes.CDLL(str(library), mode=os.RTLD_DEEPBIND)


def _requirements() -> list[str]:
    use_package_folder()
    return REQUIREMENTS.read_text(encoding="utf-8").split()


def _is_met(package: str, oldest: str) -> bool:
    from importlib.metadata import PackageNotFoundError, version

    if find_spec(package) is None:
        return False
    try:
        return _release(version(package)) >= _release(oldest)
    except PackageNotFoundError:
        # Some QGIS installers ship packages without their metadata.
        return True


def _release(text: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", text)[:2]]
