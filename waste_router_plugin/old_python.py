"""What stands in for the plugin where QGIS's Python is too old to read the rest of it. Keep it fit for Python 3.7."""

import sys
from collections.abc import Sequence
from typing import Any

from qgis.core import Qgis, QgsMessageLog


class OldPythonNotice:
    def __init__(self, iface: Any, oldest: Sequence[int]) -> None:
        self._iface = iface
        self._text = (
            f"This QGIS has Python {sys.version_info[0]}.{sys.version_info[1]}, and Waste Router needs "
            f"{oldest[0]}.{oldest[1]} or later. Install QGIS 3.44 or later, which comes with a newer Python."
        )

    def initProcessing(self) -> None:
        QgsMessageLog.logMessage(self._text, "Waste Router", Qgis.MessageLevel.Critical)

    def initGui(self) -> None:
        self._iface.messageBar().pushMessage("Waste Router", self._text, Qgis.MessageLevel.Warning, 0)

    def unload(self) -> None:
        """There is nothing to take away."""
