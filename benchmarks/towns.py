"""The jobs on real streets. The depots, disposal sites, amounts and vehicles are made up."""

from __future__ import annotations

from typing import Any

from waste_router.engine.base.declarations.route_settings import Objective, PlanRoutesSettings
from waste_router.engine.base.progress import SILENT
from waste_router.engine.collection.instance import Instance
from waste_router.engine.collection.instance_builder import TravelKept
from waste_router.engine.hosts.api.layer_files import as_layer, project
from waste_router.engine.planners.routes.planning import collection_instance
from waste_router.engine.routing.problem import Problem
from waste_router.engine.tables.inputs.layer import Layer
from waste_router.engine.tables.inputs.projection import into_metres

from .harness import data

LAYERS = ("roads", "stops", "depots", "disposal")


def _layers(town: str, roads: str, stops: str) -> dict[str, Any]:
    files = {"roads": roads, "stops": stops, "depots": "depot.geojson", "disposal": "disposal.geojson"}
    return {role: str(data(town) / name) for role, name in files.items()}


def cambridge() -> dict[str, Any]:
    """Return the layers and settings for Cambridge's 990 litter barrels."""
    return _layers("cambridge", "TRANS_Centerlines.geojson", "DPW_LitterBarrels.geojson") | {
        "direction_field": "Direction",
        "id_field": "GlobalID",
        "default_amount": 20,
        "capacity": 3000,
        "service_seconds": 45,
        "default_speed": 25,
    }


def guelph() -> dict[str, Any]:
    """Return the same for Guelph's 45,703 addresses."""
    return _layers("guelph", "Streets.shp", "Addresses.shp") | {
        "direction_field": "ONE_WAY",
        "default_amount": 15,
        "capacity": 9000,
        "service_seconds": 15,
        "default_speed": 30,
        "kerb": 1,
        "max_snap": 300,
    }


def district() -> dict[str, Any]:
    """Return the same for 1,289 of Guelph's central addresses."""
    stops = str(data("guelph") / "district_1289.geojson")
    return guelph() | {"stops": stops, "id_field": "id", "default_amount": 110, "service_seconds": 60}


def layers_of(given: dict[str, Any]) -> dict[str, Layer]:
    return into_metres({role: as_layer(given[role], role) for role in LAYERS}, "roads", project)[0]


def settings_of(given: dict[str, Any]) -> PlanRoutesSettings:
    return PlanRoutesSettings(**{name: value for name, value in given.items() if name not in LAYERS})


def instance_of(given: dict[str, Any]) -> Instance:
    """Return an instance for distance alone."""
    plain = {"balance": 0, "compactness": 0, "u_turn_seconds": 0}
    settings = settings_of(given | plain | {"objective": Objective.DISTANCE})
    return collection_instance(layers_of(given), settings, SILENT, table=TravelKept.WHOLE)[0]


def problem_of(given: dict[str, Any]) -> Problem:
    return instance_of(given).problem
