"""The colours of routes and shifts, alike on the map, in reports and on paper. Needs no third-party package."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from colorsys import hsv_to_rgb
from itertools import count, cycle
from typing import TYPE_CHECKING, Any, NamedTuple

from ..shifts.settings import CoverSettings
from ..translating import tr
from ..wording import WEEKDAYS, counted, day_title, route_name, route_title

if TYPE_CHECKING:
    from ..exchange.answers import Answer
    from ..results import Result

INK = "#222222"
ALARM = "#e00000"
"""Kept for what needs attention; no route is red."""
PALETTE = ("#1f6fc4", "#f08a00", "#1b9e5a", "#9a4fc9", "#00a9b8", "#8c5a2b", "#e05fa8", "#8a9a00", "#33418f", "#5f6b73")
SHIFT_PALETTES = (
    ("#f59b00", "#b85c00", "#d9b800", "#ff7a3d", "#8a5a2b", "#b59a3c"),
    ("#1f4fb4", "#2aa0dc", "#6a4fc9", "#14306b", "#7a93e8", "#177a99"),
    ("#1b9e5a", "#0f5f36", "#74b82e", "#3dbfa0"),
    ("#d0479b", "#8a2a68", "#e88ac0"),
)
"""Warm by day and cool by night. A shift's first colour stands for the shift."""
LIGHT_PALETTE = ("#77aadd", "#eedd88", "#44bb99", "#ffaabb", "#bbcc33", "#99ddff", "#ee8866")
"""For areas and calendars, after Tol's light scheme, whose colours most colour-blind readers can tell apart."""
GOLDEN_ANGLE = 137.5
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
        names = tuple(result.settings.names) if isinstance(result.settings, CoverSettings) else ()
    return dict(zip(names, cycle(SHIFT_PALETTES)))


def shift_colours(result: Result | Answer) -> dict[str, str]:
    return {name: palette[0] for name, palette in shift_palettes(result).items()}


def route_colours(result: Result | Answer) -> dict[int, str]:
    routes = list(result.tables["routes"].itertuples())
    if _has_days(routes):
        # Each day is looked at alone, so each begins with the clearest colours.
        palettes, taken = shift_palettes(result), Counter[tuple]()
        colours = {}
        for route in routes:
            palette, key = palettes.get(route.shift), (route.week, route.day, route.shift if palettes else "")
            colours[route.route_id] = palette[taken[key] % len(palette)] if palette else nth_colour(taken[key])
            taken[key] += 1
        return colours
    if by_type := _by_type(routes):
        of_type = {name: nth_colour(index) for index, name in enumerate(by_type)}
        return {route.route_id: of_type[route.vehicle_type] for route in routes}
    if turns := {name: cycle(palette) for name, palette in shift_palettes(result).items()}:
        return {route.route_id: next(turns[route.shift]) for route in routes}
    return {route.route_id: nth_colour(route.route_id - 1) for route in routes}


def route_classes(result: Result | Answer) -> list[RouteClass]:
    """Return what a legend lists: each route, or each vehicle type where the routes are too many."""
    routes, colours = list(result.tables["routes"].itertuples()), route_colours(result)
    if not (by_type := _by_type(routes)):
        return [
            RouteClass(
                tr(route_name(route)), route_title(route), [route.route_id], route.shift, colours[route.route_id]
            )
            for route in routes
        ]
    classes = []
    for name, type_routes in by_type.items():
        ids, km = [route.route_id for route in type_routes], sum(route.distance_m for route in type_routes) / 1000
        title = f"{name}: {tr(counted(len(type_routes), 'route'))}, {km:,.1f} km"
        classes.append(RouteClass(name, title, ids, type_routes[0].shift, colours[ids[0]]))
    return classes


def _by_type(routes: list[Any]) -> dict[str, list[Any]]:
    """Return the routes of each vehicle type, or nothing if each route can have a colour of its own."""
    by_type = defaultdict(list)
    for route in routes if len(routes) > MOST_ROUTE_COLOURS and not _has_days(routes) else ():
        by_type[route.vehicle_type].append(route)
    return by_type if len(by_type) > 1 else {}


def _has_days(routes: list[Any]) -> bool:
    return any(day_title(route) for route in routes[:1])


def light_colour(index: int) -> str:
    """Return a colour that black text and lines show on."""
    if index < len(LIGHT_PALETTE):
        return LIGHT_PALETTE[index]
    return "#" + "".join(f"{round(255 * part):02x}" for part in hsv_to_rgb(index * GOLDEN_ANGLE % 360 / 360, 0.4, 0.9))


def day_colours(days: Iterable[str]) -> dict[str, str]:
    """Return the colour of each of a result's texts of days. A weekday always has the same."""
    texts = sorted(
        set(days) - {""}, key=lambda text: ([WEEKDAYS.index(own) for own in text.split(",") if own in WEEKDAYS], text)
    )
    taken = {WEEKDAYS.index(text) for text in texts if text in WEEKDAYS}
    free = (index for index in count() if index not in taken)
    return {text: light_colour(WEEKDAYS.index(text) if text in WEEKDAYS else next(free)) for text in texts}


def nth_colour(index: int) -> str:
    """Return a colour that differs from those of the indices near it."""
    if 0 <= index < len(PALETTE):
        return PALETTE[index]
    hue = (20 + index * GOLDEN_ANGLE % 360 * 0.85) / 360
    return "#" + "".join(f"{round(255 * part):02x}" for part in hsv_to_rgb(hue, 0.84, (0.84, 0.59, 0.73)[index % 3]))
