"""Which vehicle types may serve which stop."""

from __future__ import annotations

from functools import cache

import pandas as pd

from ..base.declarations.table_settings import say_what_it_means
from ..base.errors import InputError
from ..base.translating import tr
from ..base.wording import sentences, some_of
from ..tables.inputs.values import EVERY_SHIFT, word_list
from .service_area import ServiceArea


def permitted_types(service_area: ServiceArea, stops: pd.DataFrame) -> list[frozenset[int] | None]:
    """Return the types that each stop's own fields allow, or None for all. A week narrows them to `only_types`."""
    types = service_area.fleet.types
    settings = service_area.settings
    known = {
        "vehicles": (settings.vehicle_field, service_area.fleet.names),
        "shifts": (settings.shift_field, {"day", "night"} | {vehicle_type.shift for vehicle_type in types}),
    }
    permitted = {}
    for stop in stops.drop_duplicates([*known, "district"]).itertuples():
        named = {column: word_list(getattr(stop, column)) for column in known}
        if named["shifts"] & EVERY_SHIFT:
            named["shifts"] = set()
        for column, (field, names) in known.items():
            if unknown := named[column] - {name.casefold() for name in names}:
                value = min(unknown)
                if column == "shifts":
                    fault = tr(
                        'Field "{field}" of the collection points has "{value}" at stop {stop}, which is no shift.',
                        field=field,
                        value=value,
                        stop=stop.stop_id,
                    )
                else:
                    fault = tr(
                        'Field "{field}" of the collection points has "{value}" at stop {stop}, which is no vehicle '
                        "type.",
                        field=field,
                        value=value,
                        stop=stop.stop_id,
                    )
                cure = tr("Use {listed}, several with commas, or leave it empty.", listed=some_of(sorted(names)))
                raise InputError(sentences(fault, cure, say_what_it_means()))
        allowed = frozenset(
            index
            for index, vehicle_type in enumerate(types)
            if vehicle_type.name.casefold() in (named["vehicles"] or {vehicle_type.name.casefold()})
            and vehicle_type.shift.casefold() in (named["shifts"] or {vehicle_type.shift.casefold()})
            and (stop.district == vehicle_type.district or "" in (stop.district, vehicle_type.district))
        )
        permitted[stop.vehicles, stop.shifts, stop.district] = None if len(allowed) == len(types) else allowed
    by_stop = [permitted[key] for key in zip(stops["vehicles"], stops["shifts"], stops["district"], strict=True)]
    return list(map(cache(narrowed), by_stop, stops["only_types"])) if "only_types" in stops else by_stop


def narrowed(permitted: frozenset[int] | None, types: frozenset[int]) -> frozenset[int]:
    return types if permitted is None else permitted & types
