"""What the engine tells QGIS to put on the route sheets and the day and night map. Needs no third-party package."""

from __future__ import annotations

from typing import Any, NamedTuple

MOST_IN_LEGEND = 8
"""An overview of more routes is followed by a table of them."""

MOST_TIMED_POINTS = 1500
"""A map of more points has no room for their times."""

Bounds = tuple[float, float, float, float]


class Column(NamedTuple):
    heading: str
    is_short: bool = False
    """It holds figures, and is as wide as they are. The one other column gets the rest."""


class Row(NamedTuple):
    cells: tuple[str, ...]
    is_bold: bool = False
    is_note: bool = False
    """It must stand out."""


class Listing(NamedTuple):
    title: str
    columns: tuple[Column, ...]
    rows: list[Row]


class Sides(NamedTuple):
    """Each leg is given by its `seq`."""

    left: list[int]
    right: list[int]
    """The legs that collect on each side of the driver."""
    numbers: list[tuple[int, str]]
    """Those by which the directions call the legs."""
    houses: list[tuple[int, str]]
    """The numbers of the first and the last house on each side of a step, by the `seq` of its visit."""


class Sheet(NamedTuple):
    """A map, and the tables that follow it."""

    title: str
    subtitle: str
    routes: dict[int, str]
    """The legend entry of each route on it."""
    bounds: Bounds
    whole: Bounds | None
    """For one route, whose map shows where it collects: the bounds with its depot and tips. None on an overview."""
    listings: list[Listing]
    leg_span: tuple[int, int] = (0, 10**9)
    visit_span: tuple[int, int] = (0, 10**9)
    """The first and the last `seq` on the map."""
    note: str = ""
    """Takes the place of the subtitle on the map's page."""
    sides: Sides | None = None
    """For a kerbside round, whose map numbers these in place of its stops."""
    noted: tuple[int, ...] = ()
    """The `seq` of the visits with a note or a deadline."""


class Sheets(NamedTuple):
    sheets: list[Sheet]
    colours: dict[int, str]
    """By route."""
    crs: str
    """That of the bounds."""
    name_field: str
    """The roads' field with the street names, if they have one."""
    has_streets: bool
    heading: str
    """With the edition and the date."""
    credit: str

    @classmethod
    def of_json(cls, sheets: list[Any], colours: dict[str, str], *others: Any) -> Sheets:
        """Undo what JSON does: it makes a list of every tuple, and text of every key."""
        return cls([_sheet(Sheet(*parts)) for parts in sheets], _by_route(colours), *others)


def _sheet(sheet: Sheet) -> Sheet:
    listings = [
        Listing(title, tuple(Column(*column) for column in columns), [Row(*row) for row in rows])
        for title, columns, rows in sheet.listings
    ]
    return sheet._replace(routes=_by_route(sheet.routes), listings=listings, sides=sheet.sides and Sides(*sheet.sides))


def _by_route(texts: dict[Any, str]) -> dict[int, str]:
    return {int(route_id): text for route_id, text in texts.items()}


class ShiftPage(NamedTuple):
    """One page of the day and night map."""

    title: str
    """Its stream and its day, where the map has several."""
    chosen: dict[str, str]
    """The values of the visits' fields that it shows."""
    shifts: list[tuple[str, str]]
    """Each shift's name and legend entry, which is empty if the shift is not on this page."""
    point_count: int
    has_several: bool
    """Some point is served in several shifts."""

    @property
    def has_times(self) -> bool:
        return self.point_count <= MOST_TIMED_POINTS
