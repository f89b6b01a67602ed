"""The colours of routes and shifts, alike on the map, in reports and on paper. Needs no third-party package."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple

from ...base.code_words import shown_name
from ...base.declarations.display_settings import DisplaySettings
from ...base.palette import (
    PALETTE,
    distinct_colours,
    is_colour,
    light_colour,
    nth_colour,
    palettes_by_shift,
)
from ...base.wording import WEEKDAYS, counted, day_title, route_name
from ...planners.shifts.settings import ShiftNameSettings

if TYPE_CHECKING:
    from ...jobs.answers import Answer
    from ...jobs.results import Result

MOST_ROUTE_COLOURS = 40


class RouteClass(NamedTuple):
    name: str
    title: str
    route_ids: list[int]
    shift: str
    colour: str

    @property
    def condition(self) -> str:
        ids = self.route_ids
        return f'"route_id" = {ids[0]}' if len(ids) == 1 else f'"route_id" IN ({", ".join(map(str, ids))})'


def shift_palettes(result: Result | Answer) -> dict[str, tuple[str, ...]]:
    """Return the colours of each shift in order; nothing if the result is no shift plan."""
    names = result.shifts
    if names is None:
        names = tuple(result.settings.names) if isinstance(result.settings, ShiftNameSettings) else ()
    return palettes_by_shift(names)


def shift_colours(result: Result | Answer) -> dict[str, str]:
    return {name: palette[0] for name, palette in shift_palettes(result).items()}


def route_colours(result: Result | Answer) -> dict[int, str]:
    """Return the colours that a plan has stored. Transfer plans and those of the first release get theirs here."""
    routes = list(result.tables["routes"].itertuples())
    if _has_colours(routes):
        return {route.route_id: route.colour for route in routes}
    if by_type := _by_type(routes):
        return {route.route_id: nth_colour(list(by_type).index(route.vehicle_type)) for route in routes}
    palettes = shift_palettes(result)
    peers = defaultdict(list)
    for route in routes:
        peers[day_title(route), palettes.get(route.shift, PALETTE)].append(route.route_id)
    return distinct_colours([(route_ids, palette) for (_, palette), route_ids in peers.items()], (), {})


def route_classes(result: Result | Answer) -> list[RouteClass]:
    """Return what a legend lists: each route, or each vehicle type where the routes are too many."""
    routes = list(result.tables["routes"].itertuples())
    colours = route_colours(result)
    display = DisplaySettings.taken_from(result.settings)
    if not (by_type := _by_type(routes)):
        return [
            RouteClass(
                route_name(route),
                display.route_title(route),
                [route.route_id],
                route.shift,
                colours[route.route_id],
            )
            for route in routes
        ]
    classes = []
    for name, type_routes in by_type.items():
        ids = [route.route_id for route in type_routes]
        distance_m = sum(route.distance_m for route in type_routes)
        title = f"{shown_name(name)}: {counted(len(type_routes), 'route')}, {display.distance_text(distance_m)}"
        classes.append(RouteClass(name, title, ids, type_routes[0].shift, colours[ids[0]]))
    return classes


def _by_type(routes: list[Any]) -> dict[str, list[Any]]:
    """Return the routes of each vehicle type, or nothing if each route can have a colour of its own."""
    by_type = defaultdict(list)
    is_crowded = len(routes) > MOST_ROUTE_COLOURS and not (_has_days(routes) or _has_colours(routes))
    for route in routes if is_crowded else ():
        by_type[route.vehicle_type].append(route)
    return by_type if len(by_type) > 1 else {}


def _has_colours(routes: list[Any]) -> bool:
    return all(is_colour(getattr(route, "colour", "")) for route in routes)


def _has_days(routes: list[Any]) -> bool:
    return any(day_title(route) for route in routes[:1])


def day_colours(days: Iterable[str]) -> dict[str, str]:
    """Return the colour of each of a result's texts of days. A weekday always has the same."""
    texts = sorted(
        set(days) - {""},
        key=lambda text: ([WEEKDAYS.index(day_name) for day_name in text.split(",") if day_name in WEEKDAYS], text),
    )
    taken = {WEEKDAYS.index(text) for text in texts if text in WEEKDAYS}
    free = (index for index in count() if index not in taken)
    return {text: light_colour(WEEKDAYS.index(text) if text in WEEKDAYS else next(free)) for text in texts}
