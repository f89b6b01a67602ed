"""The planning jobs for Python callers outside QGIS."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import networkx as nx
import osmnx

from ...base.declarations.fleet_settings import StreetLimitSettings
from ...base.declarations.street_settings import StreetSettings
from ...base.errors import InputError
from ...base.progress import SILENT, Progress
from ...jobs.results import Result
from ...planners.routes.specs import PLAN_ROUTES
from ...planners.shifts.specs import PLAN_SHIFTS
from ...planners.whole_streets.specs import PLAN_STREETS
from ...prepare.amounts.specs import ESTIMATE_AMOUNTS
from ...review.plans.specs import EVALUATE_PLAN
from ...review.today.specs import PLAN_WEEK
from ...streets.network.building import build_network
from ...streets.network.street_graph import graph_of
from ...streets.roads.ban_table import road_ids
from ...streets.roads.graph_edges import edge_attributes
from ...tables.inputs.projection import into_metres
from .any_job import run_job
from .layer_files import Source, as_layer, project


def plan_routes(
    roads: Source,
    stops: Source,
    depots: Source,
    disposal: Source | None = None,
    *,
    progress: Progress = SILENT,
    **settings: Any,
) -> Result:
    """Plan collection routes. The settings, and any further layers, are `planroutes`' parameters in lower case."""
    sources = {"roads": roads, "stops": stops, "depots": depots, "disposal": disposal}
    return run_job(PLAN_ROUTES, sources, settings, progress)


def plan_shifts(
    roads: Source,
    stops: Source,
    depots: Source,
    disposal: Source | None = None,
    regions: Source | None = None,
    *,
    progress: Progress = SILENT,
    **settings: Any,
) -> Result:
    """Plan day and night routes. The settings are the parameters of `planshifts` in lower case."""
    sources = {"roads": roads, "stops": stops, "depots": depots, "disposal": disposal, "regions": regions}
    return run_job(PLAN_SHIFTS, sources, settings, progress)


def plan_week(
    roads: Source,
    stops: Source,
    depots: Source,
    disposal: Source | None = None,
    *,
    progress: Progress = SILENT,
    **settings: Any,
) -> Result:
    """Plan the days and routes of a week. The settings, and further layers, are `planweek`'s in lower case."""
    sources = {"roads": roads, "stops": stops, "depots": depots, "disposal": disposal}
    if settings.pop("refills", False):
        raise InputError("A week is for collecting, and has no refills. Plan gritters with plan_streets.")
    return run_job(PLAN_WEEK, sources, settings, progress)


def plan_streets(
    roads: Source, depots: Source, disposal: Source | None = None, *, progress: Progress = SILENT, **settings: Any
) -> Result:
    """Plan routes that serve whole streets. The settings, and further layers, are `planstreets`' in lower case."""
    return run_job(PLAN_STREETS, {"roads": roads, "depots": depots, "disposal": disposal}, settings, progress)


def estimate_amounts(layer: Source, *, progress: Progress = SILENT, **settings: Any) -> Result:
    """Give streets or points their amounts. The settings, and further layers, are `estimateamounts`' in lower case."""
    return run_job(ESTIMATE_AMOUNTS, {"input": layer}, settings, progress)


def evaluate_plan(
    roads: Source,
    stops: Source,
    depots: Source,
    disposal: Source | None = None,
    *,
    progress: Progress = SILENT,
    **settings: Any,
) -> Result:
    """Score a given plan, and improve it if asked. The settings are the parameters of `evaluateplan` in lower case."""
    sources = {"roads": roads, "stops": stops, "depots": depots, "disposal": disposal}
    # A script may hand on the settings with which the plan was made.
    of_planning = PLAN_SHIFTS.input_names - EVALUATE_PLAN.input_names
    settings = {name: value for name, value in settings.items() if name not in of_planning}
    return run_job(EVALUATE_PLAN, sources, settings, progress)


def street_graph(roads: Source, *, progress: Progress = SILENT, **settings: Any) -> nx.MultiDiGraph:
    """Return the streets as an OSMnx graph in the roads' CRS. The settings are those of `planroutes` for the roads."""
    taken, workspace = into_metres({"roads": as_layer(roads, "roads", progress)}, "roads", project)
    checked = GraphSettings(**settings)
    streets = build_network(taken["roads"], checked, progress).streets
    ids = road_ids(taken["roads"], checked.road_id_field)[streets["feature"]]
    lines = workspace.hand_back(gpd.GeoDataFrame(geometry=streets["geometry"].to_numpy())).geometry.to_numpy()
    graph = graph_of(streets.assign(geometry=lines), edge_attributes(streets).assign(road_id=ids), workspace.user_crs)
    nx.set_node_attributes(graph, osmnx.stats.count_streets_per_node(graph), "street_count")
    return graph


class GraphSettings(StreetLimitSettings, StreetSettings):
    """All that says how a road layer is read."""
