"""Read the table of vehicle types."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from ...base.declarations.route_settings import RouteSettings
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from .clock_times import time_texts
from .columns import read_columns
from .fleet_columns import SINGLE_VEHICLE_NAMES, Column, find_fleet_columns
from .layer import Layer
from .sum_rows import find_sum_row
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
    length: float = 0.0
    axle_load: float = 0.0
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
    truck: str = ""
    truck_names: tuple[str, ...] = ()
    """Those of all the rows that are alike but for their `truck`. They become one."""
    origin: str = ""
    """Names the row in messages; empty for the vehicle that the settings describe."""

    def where(self, column: str) -> str:
        return (
            tr('{where}, column "{column}"', where=self.origin, column=column)
            if self.origin
            else RouteSettings.title(column)
        )

    @property
    def trucks(self) -> int:
        return 2 if self.tandem else 1


COLUMNS = [each.name for each in fields(FleetRow) if each.name not in ("origin", "truck_names")]
ABOVE_ZERO = ("capacity", "volume_capacity", "speed", "max_trips", "max_stops", "max_amount")
WHOLE = ("number", "max_trips", "max_stops")
TIMES = ("break_from", "break_to")


def read_fleet(table: Layer | None, settings: RouteSettings, progress: Progress) -> list[FleetRow]:
    """Return the table's rows, or the one type that the settings describe. The settings fill a table's empty cells."""
    given = {column: getattr(settings, column) for column in COLUMNS if hasattr(settings, column)}
    given |= {size: getattr(settings, f"vehicle_{size}") for size in COLUMNS if hasattr(settings, f"vehicle_{size}")}
    usual = replace(FleetRow(**given), volume_capacity=settings.volume_capacity or math.inf)
    if table is None:
        return [usual]
    found = find_fleet_columns(table, COLUMNS)
    fields_found = {name: column.field for name, column in found.items()}
    read_columns(table, dict.fromkeys(COLUMNS, ()), progress, needed=["capacity"], found=fields_found)
    if unit := found["capacity"].unit:
        progress.note(
            tr(
                'The capacities in table "{table}" are in {unit}, so the amounts must be in {unit} too.',
                table=table.name,
                unit=unit,
            )
        )
    numbers = table.attributes.index
    names = table.texts(found["name"].field).tolist()
    labels = [
        tr('row {number} ("{name}")', number=number, name=name) if name else tr("row {number}", number=number)
        for number, name in zip(numbers, names, strict=True)
    ]
    rows = [
        replace(
            usual,
            name=f"type {number}",
            capacity=math.nan,
            origin=tr('Table "{table}", {label}', table=table.name, label=label),
        )
        for number, label in zip(numbers, labels, strict=True)
    ]
    cells = {name: _cells(table, found, name, rows, labels) for name in COLUMNS if found[name].field}
    _refuse_sums(
        rows,
        [name or truck for name, truck in zip(names, table.texts(found["truck"].field), strict=True)],
        cells,
        progress,
    )
    for column, values in cells.items():
        rows = [
            row if value == "" else replace(row, **{column: value}) for row, value in zip(rows, values, strict=True)
        ]
    for row in rows:
        _check(row)
    if found["truck"].field:
        rows = _as_types(rows)
    elif not found["number"].field and (
        len(rows) > 1 or found["name"].field == table.find(*SINGLE_VEHICLE_NAMES) != ""
    ):
        rows = _without_numbers(rows, table, progress)
    if not any(row.number for row in rows):
        raise InputError(
            tr(
                'Table "{table}" has no vehicles. Add a row whose number is above 0, or empty for any.',
                table=table.name,
            )
        )
    return rows


def _as_types(rows: list[FleetRow]) -> list[FleetRow]:
    """Make one row of the trucks that are alike. One whose number is 0 is off the road."""
    types: dict[FleetRow, list[FleetRow]] = {}
    for index, row in enumerate(rows):
        if row.truck and 1 < row.number < math.inf:
            raise InputError(
                tr(
                    "{where} is {number:g}, but the row names a truck. Give each named truck a row of its own, with "
                    "the number 1.",
                    where=row.where("number"),
                    number=row.number,
                )
            )
        if row.truck and row.truck.casefold() in (earlier.truck.casefold() for earlier in rows[:index]):
            raise InputError(
                tr('{where} repeats "{truck}". List each truck once.', where=row.where("truck"), truck=row.truck)
            )
        types.setdefault(replace(row, truck="", number=0.0, origin="") if row.truck else row, []).append(row)
    joined = []
    for first, *others in types.values():
        names = tuple(row.truck for row in (first, *others) if row.number)
        joined.append(replace(first, number=float(len(names)), truck_names=names) if first.truck else first)
    return joined


def _without_numbers(rows: list[FleetRow], table: Layer, progress: Progress) -> list[FleetRow]:
    """Tell a list of trucks from a table of types: by its header, or because nobody lists a type twice."""
    if table.find(*SINGLE_VEHICLE_NAMES) or len({replace(row, name="", origin="") for row in rows}) < len(rows):
        progress.warn(
            tr(
                'Table "{table}" has no column "number", and looks like a list. So each row is taken for one vehicle, '
                '{number:,} in all. If there are more, add the column "number".',
                table=table.name,
                number=len(rows),
            )
        )
        return [replace(row, number=1.0) for row in rows]
    progress.warn(
        tr(
            'Table "{table}" has no column "number". So each row is taken for a type, with as many vehicles as are '
            'needed. If each row is one vehicle, add the column "number" with 1 in each row.',
            table=table.name,
        )
    )
    return rows


def _cells(table: Layer, found: dict[str, Column], column: str, rows: list[FleetRow], labels: list[str]) -> list[Any]:
    """Return a column's values in the type of its field, with an empty string for an empty cell."""
    default = getattr(FleetRow(), column)
    field = found[column].field
    if column in TIMES:
        return list(time_texts(table, *(found[name].field for name in TIMES))[TIMES.index(column)])
    if isinstance(default, float):
        values = quantities(table, field, labels) * found[column].factor
        return ["" if math.isnan(value) else value for value in values.tolist()]
    texts = table.texts(field)
    if isinstance(default, bool):
        return [text and yes_or_no(text, row.where(column)) for row, text in zip(rows, texts, strict=True)]
    return list(texts)


def _refuse_sums(rows: list[FleetRow], names: list[str], cells: dict[str, list[Any]], progress: Progress) -> None:
    numbers = {
        column: np.array([math.nan if value == "" else value for value in values])
        for column, values in cells.items()
        if isinstance(getattr(FleetRow(), column), float)
    }
    texts = [values for column, values in cells.items() if column not in ("name", "truck", *numbers)]
    row, is_certain = find_sum_row(
        names, numbers, [any(column[at] != "" for column in texts) for at in range(len(rows))]
    )
    if is_certain:
        raise InputError(
            tr(
                "{where} looks like a row of totals. Delete it. If it is a vehicle type, give it another name and "
                "make it the second row.",
                where=rows[row].origin,
            )
        )
    if row >= 0:
        progress.warn(
            tr(
                "{where} has the sum of other rows' capacities. Delete it if it is no vehicle type.",
                where=rows[row].origin,
            )
        )


def _check(row: FleetRow) -> None:
    if math.isnan(row.capacity):
        raise InputError(
            tr("{where} is empty. Enter what one vehicle carries before it must tip.", where=row.where("capacity"))
        )
    for column in ABOVE_ZERO:
        if getattr(row, column) == 0:
            if column == "capacity":
                raise InputError(tr("{where} is 0. Enter more than 0.", where=row.where(column)))
            raise InputError(
                tr("{where} is 0. Enter more than 0, or leave it empty for no limit.", where=row.where(column))
            )
    for column in WHOLE:
        if getattr(row, column) % 1 > 0:
            raise InputError(
                tr("{where} is {row:g}. Enter a whole number.", where=row.where(column), row=getattr(row, column))
            )
