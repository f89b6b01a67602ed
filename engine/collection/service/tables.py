"""Add to a plan's drawn routes all that a town needs to run them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from ...base.declarations.outputs import COSTS, ROUTES, VISITS
from ...base.declarations.service_outputs import ASSUMPTIONS, PERIODS, PLAN_POINTS, TRUCKS
from ...base.translating import for_readers
from ...jobs.results import Result, output_table
from ..service_area import ServiceArea
from .assumptions import assumption_rows
from .lasting_routes import with_route_numbers
from .periods import period_numbers, period_rows, times_a_year
from .points import point_rows
from .trucks import kinds_of, truck_numbers, truck_rows, with_trucks


def with_service(
    result: Result, stops: pd.DataFrame, left: pd.DataFrame, service_area: ServiceArea, kept_trucks: Mapping[int, str]
) -> Result:
    """Return a result with its lasting routes, trucks, points, periods and assumptions. The stops have their keys."""
    settings = service_area.settings
    routes = with_route_numbers(result.tables[ROUTES.name], result.tables[VISITS.name])
    kinds = kinds_of(service_area.fleet, has_own_types=bool(settings.vehicle_field))
    routes = with_trucks(routes, kinds, 60 * settings.turn_round_minutes, kept_trucks)
    routes = output_table(ROUTES, routes.assign(times_a_year=times_a_year(routes, settings.times_a_week)))
    by_id = routes.set_index("route_id")
    visits = result.tables[VISITS.name]
    visits = visits.assign(
        **{name: visits["route_id"].map(by_id[name]) for name in ("route_number", "truck", "vehicle_type")}
    )
    costs = result.tables[COSTS.name]
    with for_readers():
        assumptions = assumption_rows(routes, stops, service_area)
    tables = [
        (VISITS, visits),
        (COSTS, costs.assign(vehicle_type=costs["route_id"].map(by_id["vehicle_type"]))),
        (PLAN_POINTS, point_rows(stops, left, visits)),
        (TRUCKS, truck_rows(routes)),
        (PERIODS, period_rows(routes)),
        (ASSUMPTIONS, assumptions),
    ]
    added = result.plus(Result.of(tables, truck_numbers(routes) | period_numbers(routes), ()))
    return replace(added, tables=added.tables | {ROUTES.name: routes})
