"""Where the engine's packages are in this QGIS, and so how its process is started. They are never imported here."""

from __future__ import annotations

import platform
import sys
from importlib.machinery import PathFinder
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import QgsApplication

from ...engine.base.errors import EngineError
from ...engine.base.later_packages import LATER_PACKAGES
from ...engine.base.translating import tr
from ...engine.hosts.parent.package_sets import absent_from, system_name, unusable_in

if TYPE_CHECKING:
    from ...engine.hosts.parent.launch import Launch


def profile_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()).absolute()


def log_folder() -> Path:
    return profile_folder() / "waste_router_logs"


def private_folder() -> Path:
    """Return where the installer puts its complete set. That fits one Python only, and a profile may serve several."""
    return profile_folder() / "waste_router_packages" / system_name()


def shared_path() -> list[str]:
    """Return QGIS's own folders, and last the one in which version 0.1.0 put what these lacked."""
    python = f"python{sys.version_info.major}.{sys.version_info.minor}-{platform.machine().lower()}"
    return [*(str(Path(entry).absolute()) for entry in sys.path if entry), str(private_folder().with_name(python))]


def is_any_package_absent() -> bool:
    return bool(absent_from([str(private_folder())]) and absent_from(shared_path()))


def missing_later_packages() -> list[str]:
    """Return what a set that an earlier version has installed lacks for workbooks and calendars."""
    path = [str(private_folder())]
    return [] if absent_from(path) else [name for name in LATER_PACKAGES if PathFinder.find_spec(name, path) is None]


def missing_packages() -> list[str]:
    """Return nothing if the engine can run, and else the packages that QGIS's own Python lacks for it."""
    return unusable_in(shared_path()) if unusable_in([str(private_folder())]) else []


def missing_packages_message() -> str:
    """Return what to tell the user, or an empty string if nothing is missing."""
    if not (missing := missing_packages()):
        return ""
    return tr(
        "Waste Router needs Python packages that are missing or do not fit: {listed}. In QGIS, choose any entry under "
        "Plugins > Waste Router, which offers to install them.",
        listed=", ".join(missing),
    )


def launch() -> Launch:
    """Return how to start the engine: with the private set, or else with QGIS's own packages."""
    from ...engine.hosts.parent.launch import Launch

    if not unusable_in(private := (str(private_folder()),)):
        return Launch(private, True, log_folder())
    if message := missing_packages_message():
        raise EngineError(message)
    return Launch(tuple(shared_path()), False, log_folder())
