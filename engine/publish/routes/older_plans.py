"""Derive what formats 1 and 2 did not store, and what a layer has lost on its way through another file format."""

from __future__ import annotations

import pandas as pd
import shapely

from ...collection.service.lasting_routes import with_route_numbers
from ...collection.service.periods import times_a_year
from ...collection.service.trucks import with_trucks
from ...tables.inputs.values import DAY_S


def upgraded(tables: dict[str, pd.DataFrame], times_a_week: float = 1.0) -> dict[str, pd.DataFrame]:
    """Return a plan's tables, as they were read, with its points' keys, its lasting routes, its trucks and its periods.

    Only what is empty is filled in. Without the visits, no route repeats, and those of a shift start at once.
    """
    tables = {name: with_keys(rows) if "point_key" in rows else rows for name, rows in tables.items()}
    routes = tables["routes"]
    visits = tables.get("visits")
    routes = routes.assign(trucks=routes["trucks"].fillna(1))
    if routes["route_number"].isna().any():
        routes = (
            routes.assign(route_number=routes["route_id"]) if visits is None else with_route_numbers(routes, visits)
        )
    if routes["times_a_year"].isna().any():
        routes["times_a_year"] = times_a_year(routes, times_a_week)
    if routes["start_s"].isna().any():
        shifts, names = pd.factorize(routes["shift"])
        starts_s = pd.Series(shifts * DAY_S / max(len(names), 1), routes.index)
        if visits is not None:
            starts_s = routes["route_id"].map(visits.groupby("route_id")["arrive_s"].min()).fillna(starts_s)
        routes["start_s"] = starts_s
    if (routes["truck"] == "").any():
        routes = with_trucks(routes, {}, 0.0, {})
    return tables | {"routes": routes.astype({"route_number": int})}


def with_keys(rows: pd.DataFrame) -> pd.DataFrame:
    """A point was known by its ID and its position."""
    lacking = rows[rows["point_key"] == ""]
    places = pd.Series(shapely.to_wkt(lacking["geometry"].to_numpy(), 1), lacking.index, object).fillna("")
    return rows.assign(point_key=rows["point_key"].mask(rows["point_key"] == "", lacking["stop_id"] + "@" + places))
