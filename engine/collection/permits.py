"""Which vehicle types may serve which stop."""

from __future__ import annotations

import pandas as pd

from ..errors import InputError
from ..inputs.values import EVERY_SHIFT, word_list
from ..wording import some_of
from .service_area import Ground


def permitted_types(ground: Ground, stops: pd.DataFrame) -> list[frozenset[int] | None]:
    """Return the types that each stop's own fields allow, or None for all."""
    types, settings = ground.fleet.types, ground.settings
    known = {
        "vehicles": ("vehicle type", settings.vehicle_field, ground.fleet.names),
        "shifts": ("shift", settings.shift_field, {"day", "night"} | {kind.shift for kind in types}),
    }
    permitted = {}
    for stop in stops.drop_duplicates([*known, "district"]).itertuples():
        named = {column: word_list(getattr(stop, column)) for column in known}
        if named["shifts"] & EVERY_SHIFT:
            named["shifts"] = set()
        for column, (what, field, names) in known.items():
            if unknown := named[column] - {name.casefold() for name in names}:
                raise InputError(
                    f'Field "{field}" of the collection points has "{min(unknown)}" at stop {stop.stop_id}, which is '
                    f"no {what}. Use {some_of(sorted(names))}, several with commas, or leave it empty."
                )
        allowed = frozenset(
            index
            for index, kind in enumerate(types)
            if kind.name.casefold() in (named["vehicles"] or {kind.name.casefold()})
            and kind.shift.casefold() in (named["shifts"] or {kind.shift.casefold()})
            and (stop.district == kind.district or "" in (stop.district, kind.district))
        )
        permitted[stop.vehicles, stop.shifts, stop.district] = None if len(allowed) == len(types) else allowed
    return [permitted[key] for key in zip(stops["vehicles"], stops["shifts"], stops["district"], strict=True)]


def narrowed(permitted: frozenset[int] | None, types: frozenset[int]) -> frozenset[int]:
    return types if permitted is None else permitted & types
