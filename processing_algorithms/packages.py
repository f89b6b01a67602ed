"""The third-party packages: which are missing, and what they need before they are imported into QGIS."""

from __future__ import annotations

import ctypes
import os
import re
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from pathlib import Path

REQUIREMENTS = Path(__file__).parents[1] / "requirements.txt"


def missing_packages() -> list[str]:
    """Return the requirements that are not met, as pip takes them."""
    return [line for line in REQUIREMENTS.read_text(encoding="utf-8").split() if not _is_met(*line.split(">="))]


def missing_packages_message() -> str:
    """Return what to tell the user, or an empty string if nothing is missing."""
    if not (missing := missing_packages()):
        return ""
    return (
        f"Waste Router needs Python packages that are missing or too old: {', '.join(missing)}. "
        "Install them for QGIS's Python as docs/install.md in the plugin's folder describes, then restart QGIS."
    )


def keep_shapely_to_its_own_geos() -> None:
    """On Linux, bind a shapely wheel to the GEOS that it ships.

    The loader would give it QGIS's GEOS for every function that this has, and the wheel's own for the rest.
    """
    spec = find_spec("shapely")
    if hasattr(os, "RTLD_DEEPBIND") and spec is not None and spec.origin is not None:
        for library in Path(spec.origin).parent.glob("*.so"):
            ctypes.CDLL(str(library), mode=os.RTLD_DEEPBIND)


def _is_met(package: str, oldest: str) -> bool:
    if find_spec(package) is None:
        return False
    try:
        return _release(version(package)) >= _release(oldest)
    except PackageNotFoundError:
        # Some QGIS installers ship packages without their metadata.
        return True


def _release(text: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", text)[:2]]
