"""What the engine tells QGIS to put on the route sheets. Needs no third-party package."""

from __future__ import annotations

from typing import Any, NamedTuple

MOST_IN_LEGEND = 8
"""An overview of more routes is followed by a table of them."""

Bounds = tuple[float, float, float, float]


class Column(NamedTuple):
    heading: str
    is_short: bool = False
    """It holds figures, and is as wide as they are. The one other column gets the rest."""


class Row(NamedTuple):
    cells: tuple[str, ...]
    is_bold: bool = False


class Listing(NamedTuple):
    title: str
    columns: tuple[Column, ...]
    rows: list[Row]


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


class Sheets(NamedTuple):
    sheets: list[Sheet]
    colours: dict[int, str]
    """By route."""
    crs: str
    """That of the bounds."""

    @classmethod
    def of_json(cls, sheets: list[Any], colours: dict[str, str], crs: str) -> Sheets:
        """Undo what JSON does: it makes a list of every tuple, and text of every key."""
        return cls([_sheet(Sheet(*parts)) for parts in sheets], _by_route(colours), crs)


def _sheet(sheet: Sheet) -> Sheet:
    listings = [
        Listing(title, tuple(Column(*column) for column in columns), [Row(*row) for row in rows])
        for title, columns, rows in sheet.listings
    ]
    return sheet._replace(routes=_by_route(sheet.routes), listings=listings)


def _by_route(texts: dict[Any, str]) -> dict[int, str]:
    return {int(route_id): text for route_id, text in texts.items()}
