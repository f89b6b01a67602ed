"""Keep each route inside one district, by giving every district vehicle types of its own."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from ..declarations.fleet_settings import MOST_DISTRICTS
from ..errors import InputError
from .service_area import Ground


def with_districts(ground: Ground, stops: pd.DataFrame, further: Iterable[str] = ()) -> Ground:
    """Return the ground with its fleet repeated for each district that the stops name, and for any further ones."""
    names, fleet = sorted({*stops["district"], *further} - {""}, key=lambda name: (len(name), name)), ground.fleet
    if not names:
        return ground
    if len(names) > MOST_DISTRICTS:
        raise InputError(
            f'Field "{ground.settings.district_field}" of the collection points names {len(names):,} districts, and at '
            f"most {MOST_DISTRICTS} can be planned. Check {ground.settings.title('district_field')}."
        )
    are_days = ground.settings.has_days
    types = [
        replace(kind, district=name, pool=kind.pool + are_days * index * len(fleet.pool_sizes))
        for index, name in enumerate(names)
        for kind in fleet.types
    ]
    pool_sizes = fleet.pool_sizes * (len(names) if are_days else 1)
    return replace(
        ground, fleet=replace(fleet, types=tuple(types), rows=fleet.rows * len(names), pool_sizes=pool_sizes)
    )


def vehicles_used(trucks: Iterable[int], districts: Iterable[str | None], *, has_days: bool) -> int:
    """Return the trucks of some routes: of all, or of the busiest day if their districts are days."""
    by_day = Counter[str | None]()
    for count, district in zip(trucks, districts, strict=True):
        by_day[district if has_days else None] += int(count)
    return max(by_day.values(), default=0)
