"""The details that a bug report needs."""

from __future__ import annotations

import platform
import sys
from pathlib import Path
from typing import Any

from qgis.core import Qgis
from qgis.PyQt.QtCore import QT_VERSION_STR
from qgis.PyQt.QtWidgets import QApplication

from ..engine.base.errors import EngineError
from ..engine.base.translating import tr
from ..engine.hosts.parent.logs import last_lines, logs_in
from ..engine.hosts.parent.package_sets import versions_in
from ..engine.hosts.parent.system import system_name
from ..processing_algorithms.host.packages import launch, log_folder
from ..resources import plugin_version
from .messages import tell

LOGS, LINES = 2, 60
"""A crash is in the log before the last, if the user has tried again since."""


def report_text() -> str:
    """Return the versions and the end of the last logs, without the name of the user's home folder."""
    lines = [
        f"Waste Router {plugin_version()}",
        f"QGIS {Qgis.QGIS_VERSION}, Qt {QT_VERSION_STR}, Python {sys.version.split()[0]}",
        f"{platform.platform()} ({system_name()})",
    ]
    try:
        used = launch()
    except EngineError as error:
        lines.append(str(error))
    else:
        versions = ", ".join(f"{name} {version}" for name, version in versions_in(used.path).items())
        lines.append(f"{'Private' if used.is_private else 'Shared'} packages: {versions}")
        lines.append(f"The planner's Python: {used.python or 'that of QGIS'}")
    for log in logs_in(log_folder())[:LOGS]:
        lines += ["", f"{log}:", last_lines(log, LINES)]
    text = "\n".join(lines)
    home = Path.home()
    return text.replace(str(home), "~").replace(home.as_posix(), "~") if home.name else text


def copy_report(iface: Any) -> None:
    QApplication.clipboard().setText(report_text())
    tell(
        iface,
        tr("The versions and the last log are copied. Paste them into your report. They may name files and stops."),
    )
