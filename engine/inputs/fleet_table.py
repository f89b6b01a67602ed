"""Read the table of vehicle types."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from typing import Any

from ..errors import InputError
from ..progress import Progress
from ..settings import RouteSettings
from ..wording import some_of
from .layer import Layer
from .values import quantities, yes_or_no


@dataclass(frozen=True)
class FleetRow:
    """A vehicle type as the user gave it. Each field is a column; docs/fleet.md describes them."""

    name: str = "truck"
    depot: str = ""
    number: float = math.inf
    capacity: float = math.inf
    volume_capacity: float = math.inf
    second_capacity: float = 0.0
    tandem: bool = False
    speed: float = math.inf
    width: float = 0.0
    weight: float = 0.0
    height: float = 0.0
    obeys_ban: bool = True
    obeys_one_way: bool = True
    shifts: str = ""
    break_minutes: float = 0.0
    break_from: str = ""
    break_to: str = ""
    max_trips: float = math.inf
    max_stops: float = math.inf
    max_amount: float = math.inf
    fixed_cost: float = 0.0
    cost_per_km: float = 0.0
    cost_per_hour: float = 0.0
    fuel_per_km: float = 0.0
    idle_fuel_per_hour: float = 0.0
    role: str = ""
    no_driving: str = ""
    origin: str = ""
    """Names the row in messages; empty for the vehicle that the settings describe."""

    def where(self, column: str) -> str:
        return f'{self.origin}, column "{column}"' if self.origin else RouteSettings.title(column)

    @property
    def trucks(self) -> int:
        return 2 if self.tandem else 1


COLUMNS = [each.name for each in fields(FleetRow) if each.name != "origin"]
OTHER_NAMES = {
    "name": ("vehicle_type", "type"),
    "number": ("count", "vehicles"),
    "volume_capacity": ("volume",),
    "speed": ("speed_kph",),
    "width": ("width_m",),
    "weight": ("weight_t",),
    "height": ("height_m",),
    "shifts": ("shift",),
}
ABOVE_ZERO = ("capacity", "volume_capacity", "speed", "max_trips", "max_stops", "max_amount")
WHOLE = ("number", "max_trips", "max_stops")
IGNORED = ("fid", "id", "note", "notes", "comment")


def read_fleet(table: Layer | None, settings: RouteSettings, progress: Progress) -> list[FleetRow]:
    """Return the table's rows, or the one type that the settings describe. The settings fill a table's empty cells."""
    given = {column: getattr(settings, column) for column in COLUMNS if hasattr(settings, column)}
    given |= {size: getattr(settings, f"vehicle_{size}") for size in ("width", "weight", "height")}
    usual = replace(FleetRow(**given), volume_capacity=settings.volume_capacity or math.inf)
    if table is None:
        return [usual]
    if not table.find("capacity"):
        raise InputError(
            f'Table "{table.name}" has no column "capacity", but only {some_of(table.attributes.columns)}. Add it.'
        )
    numbers = table.attributes.index
    found = {column: table.find(column, *OTHER_NAMES.get(column, ())) for column in COLUMNS}
    filled = table.attributes.dropna(axis=1, how="all")
    if unknown := [name for name in filled if name not in found.values() and name.casefold() not in IGNORED]:
        progress.warn(f'Table "{table.name}" has columns that are not used: {some_of(unknown)}. Check their spelling.')
    names = table.texts(found["name"]).tolist()
    labels = [
        f'row {number} ("{name}")' if name else f"row {number}" for number, name in zip(numbers, names, strict=True)
    ]
    rows = [
        replace(usual, name=f"type {number}", capacity=math.nan, origin=f'Table "{table.name}", {label}')
        for number, label in zip(numbers, labels, strict=True)
    ]
    for column, field in found.items():
        for index, value in enumerate(_cells(table, field, column, rows, labels) if field else ()):
            if value != "":
                rows[index] = replace(rows[index], **{column: value})
    for row in rows:
        _check(row)
    if not any(row.number for row in rows):
        raise InputError(f'Table "{table.name}" has no vehicles. Add a row whose number is above 0, or empty for any.')
    return rows


def _cells(table: Layer, field: str, column: str, rows: list[FleetRow], labels: list[str]) -> list[Any]:
    """Return a column's values in the type of its field, with an empty string for an empty cell."""
    default, texts = getattr(FleetRow(), column), table.texts(field)
    if isinstance(default, bool):
        return [text and yes_or_no(text, row.where(column)) for row, text in zip(rows, texts, strict=True)]
    if isinstance(default, float):
        return ["" if math.isnan(value) else value for value in quantities(table, field, labels).tolist()]
    return list(texts)


def _check(row: FleetRow) -> None:
    if row.name.casefold().rstrip(":") in ("total", "totals", "sum"):
        raise InputError(f"{row.origin} looks like a row of totals. Delete it, or give the type another name.")
    if math.isnan(row.capacity):
        raise InputError(f"{row.where('capacity')} is empty. Enter what one vehicle carries before it must tip.")
    for column in ABOVE_ZERO:
        if getattr(row, column) == 0:
            cure = "" if column == "capacity" else ", or leave it empty for no limit"
            raise InputError(f"{row.where(column)} is 0. Enter more than 0{cure}.")
    for column in WHOLE:
        if getattr(row, column) % 1 > 0:
            raise InputError(f"{row.where(column)} is {getattr(row, column):g}. Enter a whole number.")
