"""Find the columns of a fleet table, whose headers may also name a unit."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from ...base.errors import InputError
from ...base.translating import tr
from ...base.units import US, unit_of
from .columns import column_named
from .layer import Layer, plain_name
from .values import SPEED_UNITS

SINGLE_VEHICLE_NAMES = ("truck", "vehicle", "plate", "registration")
"""A column with such a header names one vehicle in each row."""
OTHER_NAMES = {
    "name": ("vehicle_type", "type", *SINGLE_VEHICLE_NAMES),
    "capacity": ("payload",),
    "number": ("count", "vehicles"),
    "volume_capacity": ("volume",),
    "speed": ("speed_kph",),
    "width": ("width_m",),
    "weight": ("weight_t",),
    "height": ("height_m",),
    "length": ("length_m",),
    "axle_load": ("axle_load_t", "axle_t"),
    "shifts": ("shift",),
    "break_minutes": ("break",),
    "cost_per_km": ("cost_per_mile",),
    "fuel_per_km": ("fuel_per_mile", "gallons_per_mile"),
    "idle_fuel_per_hour": ("idle_gallons_per_hour",),
}
_METRES = {"m": 1.0, "metres": 1.0, "meters": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "feet": 0.3048, "in": 0.0254}
_TONNES = {"t": 1.0, "tonnes": 1.0, "kg": 0.001, "lb": 0.00045359237, "lbs": 0.00045359237}
_MILE_KM = unit_of("distance", US).size / 1000
_GALLON_L = unit_of("fuel", US).size
_GALLONS = dict.fromkeys(("gal", "gallons"), _GALLON_L)
_IN_US_UNITS = {
    "costpermile": 1 / _MILE_KM,
    "fuelpermile": _GALLON_L / _MILE_KM,
    "gallonspermile": _GALLON_L / _MILE_KM,
    "idlegallonsperhour": _GALLON_L,
}
"""The names that hold their unit."""
UNITS = {
    "speed": SPEED_UNITS,
    "width": _METRES,
    "height": _METRES,
    "length": _METRES,
    "weight": _TONNES,
    "axle_load": _TONNES,
    "break_minutes": {"min": 1.0, "minutes": 1.0, "h": 60.0, "hours": 60.0},
    "fuel_per_km": {
        "l": 1.0,
        "l/km": 1.0,
        "litres": 1.0,
        "liters": 1.0,
        "l/100km": 0.01,
        "gal/mi": _GALLON_L / _MILE_KM,
    },
    "idle_fuel_per_hour": {"l": 1.0, "l/h": 1.0, "litres": 1.0, "liters": 1.0, "gal/h": _GALLON_L} | _GALLONS,
}
"""What one of each unit is worth, for the columns that have a fixed unit. The others are in the user's own."""
_VOLUMES = ("m3", "m³", "cbm", "l", "litres", "liters", "yd3", "yd³")
_LOAD_UNITS = "|".join(("kg", "t", "tonnes", "tons", "lb", "lbs", *_VOLUMES))
_BARE_UNITS = "|".join({_LOAD_UNITS, *(re.escape(unit) for units in UNITS.values() for unit in units if unit)})
_WITH_UNIT = (
    re.compile(r"(.+?)\s*[(\[\uff08](?:in )?(.+)[)\]\uff09]", re.IGNORECASE),
    re.compile(rf"(.+?)(?:[\s_]in[\s_]|\s*[,/]\s*|[\s_])({_BARE_UNITS})", re.IGNORECASE),
)


class Column(NamedTuple):
    field: str = ""
    unit: str = ""
    factor: float = 1.0
    """Turns its values into the unit that the engine works in."""


def find_fleet_columns(table: Layer, names: Iterable[str]) -> dict[str, Column]:
    """Return the field for each of some columns: the one of that name, or else of that name and a unit."""
    found = {name: Column(column_named(table, name, OTHER_NAMES.get(name, ()))) for name in names}
    found = {
        name: column._replace(factor=_IN_US_UNITS.get(plain_name(column.field), 1.0)) for name, column in found.items()
    }
    # Beside a column of types, one of trucks names each truck. Alone, it names the types.
    trucks = (table.find(name) for name in SINGLE_VEHICLE_NAMES)
    found["truck"] = Column(next((field for field in trucks if field not in ("", found["name"].field)), ""))
    by_spelling = {plain_name(spelling): name for name in found for spelling in (name, *OTHER_NAMES.get(name, ()))}
    offered: dict[str, list[Column]] = {}
    for field in table.attributes.columns:
        matches = (pattern.fullmatch(str(field)) for pattern in _WITH_UNIT)
        for match in [match for match in matches if match and plain_name(match[1]) in by_spelling][:1]:
            offered.setdefault(by_spelling[plain_name(match[1])], []).append(
                Column(str(field), match[2], _IN_US_UNITS.get(plain_name(match[1]), 1.0))
            )
    volumes = [column for column in offered.get("capacity", ()) if column.unit.casefold() in _VOLUMES]
    if len(volumes) == 1 and (found["capacity"].field or len(offered["capacity"]) > 1):
        offered["capacity"].remove(volumes[0])
        offered.setdefault("volume_capacity", volumes)
    for name, columns in offered.items():
        if columns and not found[name].field:
            found[name] = _only_column(table, name, columns)
    return found


def _only_column(table: Layer, name: str, columns: list[Column]) -> Column:
    if len(columns) > 1:
        raise InputError(
            tr(
                'Table "{table}" has both "{field}" and "{other_field}". Name the one that counts "{name}".',
                table=table.name,
                field=columns[0].field,
                other_field=columns[1].field,
                name=name,
            )
        )
    (column,), units = columns, UNITS.get(name)
    unit = column.unit.casefold().replace(" ", "")
    is_in_us_units = column.factor != 1 and (name == "cost_per_km" or unit in (*_GALLONS, "gal/mi", "gal/h"))
    if is_in_us_units or (units is None and (name != "cost_per_km" or not re.search("/(?!km)", unit))):
        return column
    if column.factor != 1:
        units = _GALLONS
    if units is None or unit not in units:
        known = ", ".join(filter(None, units or [tr("a currency per km")]))
        raise InputError(
            tr(
                'Column "{field}" of table "{table}" is in an unknown unit. Use {known}.',
                field=column.field,
                table=table.name,
                known=known,
            )
        )
    return column._replace(factor=units[unit])
