"""Waste Router plans municipal waste collection. This file is QGIS's way in, and must stay light."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .waste_router_plugin.plugin import WasteRouterPlugin

    return WasteRouterPlugin(iface)
