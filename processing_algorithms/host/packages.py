"""Where the engine's packages are in this QGIS, and so how its process is started. They are never imported here."""

from __future__ import annotations

import os
import platform
import sys
from importlib.machinery import PathFinder
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from qgis.core import QgsApplication, QgsSettings
from qgis.PyQt.QtCore import QStandardPaths

from ...engine.base.errors import EngineError
from ...engine.base.later_packages import LATER_PACKAGES
from ...engine.base.translating import tr
from ...engine.base.wording import sentences
from ...engine.hosts.parent.other_pythons import asked_about, is_too_old, standalone_program, standalone_system
from ...engine.hosts.parent.package_sets import absent_from, unusable_in
from ...engine.hosts.parent.system import system_name

if TYPE_CHECKING:
    from ...engine.hosts.parent.launch import Launch

PYTHON_SETTING = "waste_router/python"
FOLDER_NAME = "waste_router_packages"


class PackageSet(NamedTuple):
    path: tuple[str, ...]
    is_private: bool = True
    python: Path | None = None
    """None for that of QGIS."""


def profile_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()).absolute()


def log_folder() -> Path:
    return profile_folder() / "waste_router_logs"


def packages_folder() -> Path:
    """Return where the installer puts its sets. An office copies the profile at each logon, but not this folder."""
    if chosen := os.environ.get("WASTE_ROUTER_PACKAGES"):
        return Path(chosen).absolute()
    return Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation), FOLDER_NAME)


def private_folder(python: Path | None = None) -> Path:
    """Return that of the set for a Python, or for that of QGIS. A set fits one version only."""
    return packages_folder() / (asked_about(python).system if python else system_name())


def standalone_folder() -> Path:
    """It holds the standalone Python, and its set in `packages`."""
    return packages_folder() / f"standalone-{standalone_system()}"


def folder_in_profile() -> Path:
    """Return where the versions before 1.0 put their set."""
    return profile_folder() / FOLDER_NAME / system_name()


def named_python() -> Path | None:
    named = QgsSettings().value(PYTHON_SETTING, "", type=str).strip().strip('"')
    return Path(named) if named else None


def shared_path() -> list[str]:
    """Return QGIS's own folders, and last the one in which the first release put what these lacked."""
    python = f"python{sys.version_info[0]}.{sys.version_info[1]}-{platform.machine().lower()}"
    return [*(str(Path(entry).absolute()) for entry in sys.path if entry), str(folder_in_profile().with_name(python))]


def fault_of_named_python() -> str:
    try:
        if python := named_python():
            asked_about(python)
    except EngineError as error:
        return str(error)
    return ""


def _sets() -> list[PackageSet]:
    """Return the places to look in, in the order of preference."""
    if fault_of_named_python():
        return [PackageSet(())]
    if python := named_python():
        return [
            PackageSet((str(private_folder(python)),), True, python),
            PackageSet(asked_about(python).path, False, python),
        ]
    standalone = PackageSet((str(standalone_folder() / "packages"),), True, standalone_program(standalone_folder()))
    if is_too_old(system_name()):
        return [standalone]
    private = [PackageSet((str(folder),)) for folder in (private_folder(), folder_in_profile())]
    return [standalone, *private, PackageSet(tuple(shared_path()), False)]


def set_in_use() -> PackageSet | None:
    return next((found for found in _sets() if not unusable_in(found.path)), None)


def is_any_package_absent() -> bool:
    return all(absent_from(found.path) for found in _sets())


def missing_later_packages() -> list[str]:
    """Return what a set that an earlier version has installed lacks for workbooks and calendars."""
    found = next((found for found in _sets() if not absent_from(found.path)), None)
    if found is None or not found.is_private:
        return []
    return [name for name in LATER_PACKAGES if PathFinder.find_spec(name, found.path) is None]


def missing_packages() -> list[str]:
    """Return nothing if the engine can run, and else the packages that its Python lacks for it."""
    return [] if set_in_use() else unusable_in(_sets()[-1].path)


def missing_packages_message() -> str:
    """Return what to tell the user, or an empty string if nothing is missing."""
    if not (missing := missing_packages()):
        return ""
    if fault := fault_of_named_python():
        return sentences(fault, tr("In QGIS, choose any entry under Plugins > Waste Router, and then Other ways."))
    return tr(
        "Waste Router needs Python packages that are missing or do not fit: {listed}. In QGIS, choose any entry under "
        "Plugins > Waste Router, which offers to install them.",
        listed=", ".join(missing),
    )


def launch() -> Launch:
    """Return how to start the engine."""
    from ...engine.hosts.parent.launch import Launch

    if (found := set_in_use()) is None:
        raise EngineError(missing_packages_message())
    return Launch(found.path, found.is_private, log_folder(), python=found.python)
