"""What a plan costs, by route and component (Rabbani and others, 2016; fuel as in Hannan and others, 2017)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..base.declarations.fleet_settings import CostSettings
from ..base.translating import marked
from ..routing.evaluator import RouteScore
from .service_area import ServiceArea

COMPONENTS = (
    marked("maintenance"),
    marked("labour"),
    marked("travel"),
    marked("windows"),
    marked("unserved"),
    marked("packing"),
)


def cost_table(service_area: ServiceArea, routes: Sequence[RouteScore], unserved_amount: float) -> pd.DataFrame:
    """Return a row for each route in the order given, and then one for the whole plan."""
    return with_total(cost_rows(service_area, routes), service_area.settings, unserved_amount)


def cost_rows(service_area: ServiceArea, routes: Sequence[RouteScore]) -> list[dict[str, Any]]:
    return [route_costs(service_area, score, route_id) for route_id, score in enumerate(routes, start=1)]


def route_costs(service_area: ServiceArea, score: RouteScore, route_id: int) -> dict[str, Any]:
    settings = service_area.settings
    vehicle = service_area.fleet.types[score.route.vehicle_type]
    row = service_area.fleet.rows[score.route.vehicle_type]
    km = score.distance_m / 1000
    fuel_l = row.trucks * (row.fuel_per_km * km + row.idle_fuel_per_hour * score.standing_s / 3600)
    return {
        "item": f"route {route_id}",
        "route_id": route_id,
        "shift": vehicle.shift,
        "vehicle_type": vehicle.name,
        "maintenance": 0.0 if vehicle.is_second_round else row.trucks * row.fixed_cost,
        "labour": row.trucks * row.cost_per_hour * score.duration_s / 3600,
        "travel": row.trucks * row.cost_per_km * km + settings.fuel_price * fuel_l,
        "windows": sum(event.window_cost for event in score.events) / service_area.fleet.cost_per_money,
        "unserved": 0.0,
        "packing": settings.packing_price * sum(e.amount for e in score.events if e.kind == "collect"),
        "fuel_l": fuel_l,
    }


def with_total(rows: list[dict[str, Any]], settings: CostSettings, unserved_amount: float) -> pd.DataFrame:
    """Return the table of some routes' costs."""
    whole: dict[str, Any] = {name: sum(row[name] for row in rows) for name in (*COMPONENTS, "fuel_l")}
    whole |= {"item": "total", "unserved": settings.unserved_price * unserved_amount}
    table = pd.DataFrame([*rows, whole | dict.fromkeys(["route_id", "shift", "vehicle_type"])])
    return table.assign(total=table[list(COMPONENTS)].sum(axis=1), co2_kg=settings.co2_per_litre * table["fuel_l"])
