"""Keep each route inside one district, by giving every district vehicle types of its own."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from ..base.declarations.fleet_settings import MOST_DISTRICTS
from ..base.declarations.route_settings import DistrictUse
from ..base.errors import InputError
from ..base.translating import tr
from .day_districts import days_of_districts
from .service_area import ServiceArea


def with_districts(service_area: ServiceArea, stops: pd.DataFrame, further: Iterable[str] = ()) -> ServiceArea:
    """Return the service area with its fleet repeated for each district of the stops, and for any further ones."""
    names = sorted({*stops["district"], *further} - {""}, key=lambda name: (len(name), name))
    fleet = service_area.fleet
    if not names:
        return service_area
    if len(names) > MOST_DISTRICTS:
        raise InputError(
            tr(
                'Field "{district_field}" of the collection points names {number:,} districts, and at most '
                "{most_districts} can be planned. Check {setting}.",
                district_field=service_area.settings.district_field,
                number=len(names),
                most_districts=MOST_DISTRICTS,
                setting=service_area.settings.title("district_field"),
            )
        )
    # In a week each day has its own vehicles already.
    are_days = service_area.settings.district_use == DistrictUse.DAYS and not service_area.weekdays
    pools_per_day = len(fleet.pool_sizes) if are_days else 0
    types = [
        replace(vehicle_type, district=name, pool=vehicle_type.pool + index * pools_per_day)
        for index, name in enumerate(names)
        for vehicle_type in fleet.types
    ]
    if are_days:
        days = days_of_districts(names)
        types = [replace(each, week=days[each.district][0], day=days[each.district][1]) for each in types]
    pool_sizes = fleet.pool_sizes * (len(names) if are_days else 1)
    return replace(
        service_area, fleet=replace(fleet, types=tuple(types), rows=fleet.rows * len(names), pool_sizes=pool_sizes)
    )


def vehicles_used(routes: pd.DataFrame) -> int:
    """Return the `trucks` of the routes of the busiest `day` and `week`. Routes that have no day share one."""
    return int(max(routes.groupby(["week", "day"], dropna=False)["trucks"].sum(), default=0))
