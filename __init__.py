"""Waste Router plans municipal waste collection. This file is QGIS's way in. Keep it light, and fit for Python 3.7."""

import sys
from typing import Any

OLDEST_PYTHON = (3, 9)
"""For the part that runs inside QGIS. Where that is too old for the planner, the planner gets a Python of its own."""


def classFactory(iface: Any) -> Any:
    if sys.version_info < OLDEST_PYTHON:
        from .waste_router_plugin.old_python import OldPythonNotice

        return OldPythonNotice(iface, OLDEST_PYTHON)
    from .waste_router_plugin.plugin import WasteRouterPlugin

    return WasteRouterPlugin(iface)
