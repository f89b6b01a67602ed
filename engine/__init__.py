"""Waste Router's engine. It needs neither QGIS nor Qt; docs/python.md describes the names below.

They are imported on first use, so that the plugin can load where the engine's packages are missing.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "BarrierReach": "base.declarations.fleet_settings",
    "Cancelled": "base.errors",
    "DeadEnds": "base.declarations.route_settings",
    "Improve": "review.plans.settings",
    "InputError": "base.errors",
    "Kerb": "base.declarations.route_settings",
    "Method": "base.declarations.route_settings",
    "Objective": "base.declarations.route_settings",
    "Passes": "base.declarations.work_settings",
    "Prefer": "planners.shifts.settings",
    "Progress": "base.progress",
    "Result": "jobs.results",
    "RoadUnits": "base.declarations.street_settings",
    "UTurns": "base.declarations.route_settings",
    "Units": "base.declarations.display_settings",
    "Walk": "planners.shifts.settings",
    "Windows": "base.declarations.fleet_settings",
    "estimate_amounts": "hosts.api.functions",
    "evaluate_plan": "hosts.api.functions",
    "plan_routes": "hosts.api.functions",
    "plan_shifts": "hosts.api.functions",
    "plan_streets": "hosts.api.functions",
    "plan_week": "hosts.api.functions",
    "run": "hosts.api.any_job",
    "street_graph": "hosts.api.functions",
    "write_geopackage": "hosts.api.geopackage",
    "write_sample": "hosts.sample",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
