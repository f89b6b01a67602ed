"""Whole streets in real towns, held against the road layers themselves. Depots, amounts and vehicles are made up."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import networkx as nx
import numpy as np
import shapely
import shapely.ops

from waste_router import engine
from waste_router.engine.jobs.results import Result

from . import towns
from .harness import Row, data, gap_percent
from .postman import directed_optimum, times_covered

CAMBRIDGE_METRES = "EPSG:32619"


def _roads_and_facilities(job: dict[str, Any]) -> dict[str, Any]:
    return {name: job[name] for name in ("roads", "depots", "disposal", "direction_field", "default_speed")}


def _timed(**job: Any) -> tuple[Result, Row]:
    began = time.perf_counter()
    result = engine.plan_streets(**job)
    numbers = result.numbers
    routes = result.tables["routes"]
    return result, {
        "Served (km)": numbers["SERVED_LENGTH_M"] / 1000,
        "Left (km)": numbers["UNSERVED_LENGTH_M"] / 1000,
        "Driven (km)": numbers["TOTAL_DISTANCE_M"] / 1000,
        "Routes": len(routes),
        "Amount": f"{routes['amount'].sum():,.0f}",
        "Seconds": round(time.perf_counter() - began),
    }


def cambridge_sweep(**settings: Any) -> tuple[Row, int, int]:
    """Return the figures of the sweep, the kerbs that it must serve, and those that are neither swept nor listed."""
    job = _roads_and_facilities(towns.cambridge())
    areas = data("cambridge") / "DPW_StreetSweepingDistricts.geojson"
    result, row = _timed(**job, areas=areas, passes=engine.Passes.EACH_KERB, capacity=2000, **settings)
    roads = gpd.read_file(job["roads"]).to_crs(CAMBRIDGE_METRES).explode()
    roads = roads[roads.within(gpd.read_file(areas).to_crs(CAMBRIDGE_METRES).make_valid().union_all())]
    # Lines that end within a metre of another are joined to it, which moves their ends.
    roads = roads[roads.length > 5]
    lines = np.array([shapely.ops.substring(line, 2, line.length - 2) for line in roads.geometry])
    legs, left = (result.tables[name].to_crs(CAMBRIDGE_METRES) for name in ("legs", "unserved"))
    swept = legs.geometry[legs["activity"] == "collecting"]
    along, against = (np.array(times_covered(way, swept, reach_m=1)) for way in (lines, shapely.reverse(lines)))
    code = roads["Direction"].astype(str).to_numpy()
    done = np.select([code == "1", code == "-1"], [along, against], np.minimum(along, 1) + np.minimum(against, 1))
    missed = np.maximum(2 - done - times_covered(lines, left.geometry, directed=False, reach_m=1), 0)
    return row, 2 * len(lines), int(missed.sum())


def guelph_from_its_census(**settings: Any) -> tuple[Row, float, float]:
    """Return the figures of the plan, the wards' whole amount, and what is collected or listed as left."""
    job = _roads_and_facilities(towns.guelph())
    wards = data("guelph") / "Wards.shp"
    streets = engine.estimate_amounts(job["roads"], population=wards, population_field="POP2011").tables["output"]
    result, row = _timed(**job | {"roads": streets}, amount_field="amount", kerb=1, service_speed=5, **settings)
    found = sum(result.tables[name]["amount"].sum() for name in ("routes", "unserved"))
    return row, 5.0 * gpd.read_file(wards)["POP2011"].sum(), found


def guelph_postman(**settings: Any) -> tuple[Row, float]:
    """Return the figures of one vehicle without limits on both kerbs, and the optimum in km."""
    job = _roads_and_facilities(towns.guelph()) | {"disposal": None, "capacity": 1e9, "shift_hours": 168}
    plain = {"objective": engine.Objective.DISTANCE, "balance": 0, "compactness": 0, "u_turn_seconds": 0, "vehicles": 1}
    result, row = _timed(**job, **plain, kerb=1, service_speed=30, **settings)
    graph = engine.street_graph(job["roads"], direction_field=job["direction_field"])
    town = graph.subgraph(max(nx.strongly_connected_components(graph), key=len))
    arcs = [(tail, head, line.length) for tail, head, line in town.edges(data="geometry")]
    # Two short kerbs could be reached only by turning round where there is no junction.
    legs = result.tables["legs"]
    lines = [line for *_, line in town.edges(data="geometry")]
    counts = times_covered(lines, legs.geometry[legs["activity"] == "collecting"])
    served = [arc for arc, count in zip(arcs, counts, strict=True) if count]
    assert len(served) >= len(arcs) - 2
    return row, directed_optimum(served, arcs) / 1000


def in_towns() -> Iterator[Row]:
    """The Cambridge sweep, Guelph from its census, and Guelph with one vehicle, all with the default search time."""
    row, kerbs, missed = cambridge_sweep()
    yield {"Job": "Cambridge sweep", **row, "Check": f"{missed} of {kerbs:,} kerbs neither swept nor listed"}
    row, whole, found = guelph_from_its_census()
    yield {"Job": "Guelph from its census", **row, "Check": f"{found:,.0f} of {whole:,.0f} collected or listed"}
    row, optimum_km = guelph_postman()
    gap = gap_percent(float(str(row["Driven (km)"])), optimum_km)
    yield {"Job": "Guelph, one vehicle", **row, "Check": f"{gap:.2f}% above the optimum of {optimum_km:,.2f} km"}
