"""Waste Router's engine. It needs neither QGIS nor Qt; docs/python.md describes the names below.

They are imported on first use, so that the plugin can load where the engine's packages are missing.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "BarrierReach": "declarations.fleet_settings",
    "Cancelled": "errors",
    "DeadEnds": "declarations.route_settings",
    "Improve": "plans.settings",
    "InputError": "errors",
    "Kerb": "declarations.route_settings",
    "Method": "declarations.route_settings",
    "Objective": "declarations.route_settings",
    "Passes": "declarations.work_settings",
    "Prefer": "shifts.settings",
    "Progress": "progress",
    "Result": "results",
    "RoadUnits": "declarations.street_settings",
    "UTurns": "declarations.route_settings",
    "Units": "declarations.display_settings",
    "Walk": "shifts.settings",
    "Windows": "declarations.fleet_settings",
    "estimate_amounts": "standalone.api",
    "evaluate_plan": "standalone.api",
    "plan_routes": "standalone.api",
    "plan_shifts": "standalone.api",
    "plan_streets": "standalone.api",
    "plan_week": "standalone.api",
    "street_graph": "standalone.api",
    "write_geopackage": "standalone.geopackage",
    "write_sample": "sample",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
