"""A result's layers as a map in SVG paths, for the report."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...base.declarations.display_settings import DisplaySettings
from ...base.declarations.field_words import field_heading, value_words
from ...base.palette import ALARM, INK, WALK_COLOURS, nth_colour
from ...base.translating import tr
from ...base.wording import days_in_short
from ...jobs.results import Result
from ...planners.siting.specs import SITE_FIGURES, walk_classes
from .colours import RouteClass, day_colours, route_classes

WIDTH, MOST_HEIGHT, MARGIN = 960, 760, 34
CLASS_FIELDS = ("route_id", "district", "district_id", "shifts", "mode", "kind", "overs", "group", "day")
"""A layer is coloured by the first of these that it has."""
MOST_CLASSES = 60
MOST_BADGES = 24
MOST_DOTS = 5000
"""More points than this would hide the lines."""
DASHES = ("", "8 6", "1 5")
"""Tell the classes of lines apart where colours do not print."""
_UNDRAWN = {"traffic", "road_flows", "week_areas", "plan_points", "effects", "playback", "extra_driving"}
_UNDRAWN |= {"stops_driven", "amounts"}
"""Layers that repeat another, show what was not chosen, or show where workers were."""
_ALARMING = {"unserved": "cross", "unserved_points": "cross", "faults": "ring"}


class Mark(NamedTuple):
    """Shapes that look alike. `kind` is a class of the page's style sheet."""

    kind: str
    colour: str
    path: str
    label: str = ""
    """Its entry in the legend, if it has one."""
    dashes: str = ""


class Badge(NamedTuple):
    x: float
    y: float
    text: str
    colour: str


@dataclass
class Sketch:
    """North is up, and a unit is a pixel."""

    west: float
    north: float
    per_m: float
    height: int
    display: DisplaySettings
    width: int = WIDTH
    marks: list[Mark] = field(default_factory=list)
    badges: list[Badge] = field(default_factory=list)

    @property
    def scale_bar(self) -> tuple[int, str]:
        """Its length and its caption."""
        most_m = 0.2 * WIDTH / self.per_m
        unit = self.display.unit("distance" if most_m >= self.display.unit("distance").size else "step")
        power = 10 ** math.floor(math.log10(most_m / unit.size))
        length_m = max(step * power for step in (1, 2, 5) if step * power <= most_m / unit.size) * unit.size
        return round(length_m * self.per_m), unit.text(length_m)

    def pixels(self, xy: np.ndarray) -> np.ndarray:
        return ((xy - (self.west, self.north)) * (self.per_m, -self.per_m)).round(1)

    def add(self, kind: str, colour: str, shapes: Any, label: str = "", dashes: str = "") -> None:
        shapes = _present(shapes)
        if not len(shapes):
            self.marks.append(Mark(kind, colour, "", label, dashes))
            return
        if kind in _SIGNS:
            places = np.unique(self.pixels(shapely.get_coordinates(shapely.point_on_surface(shapes))), axis=0)
            path = "".join(f"M{x:g} {y:g}{_SIGNS[kind]}" for x, y in places.tolist())
        else:
            parts = shapely.get_parts(shapely.simplify(shapes, 0.5 / self.per_m))
            xy, owner = shapely.get_coordinates(
                shapely.get_rings(parts) if kind == "area" else parts, return_index=True
            )
            steps = zip(np.diff(owner, prepend=-1).tolist(), self.pixels(xy).tolist(), strict=True)
            path = "".join(f"M{x:g} {y:g}" if is_new_line else f" {x:g} {y:g}" for is_new_line, (x, y) in steps)
        self.marks.append(Mark(kind, colour, path, label, dashes))

    def add_badge(self, shapes: Any, text: str, colour: str) -> None:
        """Name some shapes at their most central vertex that leaves the other badges free."""
        xy = self.pixels(shapely.get_coordinates(_present(shapes)))
        if len(xy):
            remoteness = np.hypot(*(xy - np.median(xy, axis=0)).T)
            for badge in self.badges:
                remoteness += 100 * np.maximum(28 - np.hypot(*(xy - badge[:2]).T), 0)
            x, y = xy[remoteness.argmin()].tolist()
            self.badges.append(Badge(x, y, text, colour))


_SIGNS = {
    "dot": "h0",
    "speck": "h0",
    "spot": "h0",
    "depot": "m-6-6h12v12h-12z",
    "site": "m0-9l9 16h-18z",
    "cross": "m-4-4l8 8m0-8l-8 8",
    "ring": "m0-8l8 8l-8 8l-8-8z",
}
"""The shape of each kind of point, from its centre."""


def sketch_of(result: Result) -> Sketch | None:
    """Return the map of a result's layers over its roads; of its inputs, if it has only tables."""
    tables = {
        name: table
        for name, table in result.in_metres.items()
        if "geometry" in table and len(table) and name not in _UNDRAWN
    }
    inputs = {
        name: layer.shapes
        for name, layer in result.layers.items()
        if name not in ("tracks", "lifts") and len(_present(layer.shapes))
    }
    if not len(framed := _shapes_to_frame(tables, inputs)):
        return None
    sketch = _frame(framed, DisplaySettings.taken_from(result.settings))
    if "roads" in inputs:
        _add_streets(sketch, inputs["roads"])
    if not tables and "stops" in inputs:
        sketch.add("dot", "#666666", inputs["stops"], tr("Collection points"))
    if SITE_FIGURES.name in result.tables:
        if "forbidden" in inputs:
            sketch.add("area", "#888888", inputs["forbidden"], tr("Forbidden areas"))
        _add_sites(sketch, tables, result.settings.radius or result.numbers["LONGEST_WALK_M"])
        return sketch
    _add_results(sketch, tables, result)
    _add_facilities(sketch, inputs)
    for name in sorted(_ALARMING.keys() & tables.keys()):
        kind = "line" if _dimension(tables[name]) == 1 else _ALARMING[name]
        sketch.add(kind, ALARM, tables[name]["geometry"], tr(result.outputs[name].label))
    return sketch


def _shapes_to_frame(tables: dict[str, pd.DataFrame], inputs: dict[str, np.ndarray]) -> np.ndarray:
    """Return the results, or else the inputs. Unserved stops and roads may reach far, and count only if alone."""
    results = [
        table["geometry"] for name, table in tables.items() if not name.startswith("unserved") or len(tables) == 1
    ]
    framed = results or [shapes for name, shapes in inputs.items() if name != "roads"] or list(inputs.values())
    return np.concatenate([_present(shapes) for shapes in framed]) if framed else np.empty(0, dtype=object)


def _add_streets(sketch: Sketch, roads: np.ndarray) -> None:
    south = sketch.north - sketch.height / sketch.per_m
    east = sketch.west + WIDTH / sketch.per_m
    sketch.add(
        "street", "#d0d0d0", roads[shapely.intersects(roads, shapely.box(sketch.west, south, east, sketch.north))]
    )


def _add_results(sketch: Sketch, tables: dict[str, pd.DataFrame], result: Result) -> None:
    """Areas lie lowest, then lines, then points. A plan's routes stand for its points, and a week shows its areas."""
    of_plan = {"routes", "legs", "visits"}
    is_plan = of_plan <= tables.keys() and "activity" in tables["legs"]
    names = [name for name in tables if name not in _ALARMING]
    if is_plan:
        names = [name for name in names if name not in of_plan and _dimension(tables[name]) > 0]
    for name in sorted(names, key=lambda name: -_dimension(tables[name])):
        _add_classes(sketch, tables[name], tr(result.outputs[name].label), has_badges=not is_plan)
    if is_plan and "areas" not in tables:
        _add_plan(sketch, tables, route_classes(result))
    if is_plan and "changes" in tables:
        sketch.add("speck", INK, tables["changes"]["geometry"], tr("Points that change day or week"))


def _add_sites(sketch: Sketch, tables: dict[str, pd.DataFrame], longest_m: float) -> None:
    homes = tables["assigned"]
    has_site = homes["reason"].isna()
    for (low, high, title), colour in zip(walk_classes(longest_m), WALK_COLOURS, strict=True):
        sketch.add("speck", colour, homes["geometry"][has_site & homes["walk_m"].between(low, high, "left")], title)
    for status, sites in tables["output"].groupby("status"):
        colour, title = (INK, tr("New site")) if status == "new" else ("#1b9e5a", tr("Site of today"))
        sketch.add("depot" if len(tables["output"]) <= 100 else "dot", colour, sites["geometry"], title)
    if not has_site.all():
        kind = "cross" if (~has_site).sum() <= 200 else "speck"
        sketch.add(kind, ALARM, homes["geometry"][~has_site], tr("No site within reach"))


def _add_facilities(sketch: Sketch, inputs: dict[str, np.ndarray]) -> None:
    if "disposal" in inputs:
        sketch.add("site", INK, inputs["disposal"], tr("Disposal site"))
    if "depots" in inputs:
        sketch.add("depot", INK, inputs["depots"], tr("Depot"))
    if "stations" in inputs:
        sketch.add("site", "#888888", inputs["stations"], tr("Station"))


def _present(shapes: Any) -> np.ndarray:
    shapes = np.asarray(shapes, dtype=object)
    return shapes[shapely.get_num_coordinates(shapes) > 0]


def _dimension(table: pd.DataFrame) -> int:
    return int(shapely.get_dimensions(np.asarray(table["geometry"], dtype=object)).max())


def _frame(shapes: np.ndarray, display: DisplaySettings) -> Sketch:
    west, south, east, north = shapely.total_bounds(shapes)
    width_m = max(east - west, 100.0)
    height_m = max(north - south, 100.0)
    per_m = min((WIDTH - 2 * MARGIN) / width_m, (MOST_HEIGHT - 2 * MARGIN) / height_m)
    height = round(height_m * per_m) + 2 * MARGIN
    return Sketch((west + east - WIDTH / per_m) / 2, (south + north + height / per_m) / 2, per_m, height, display)


def _add_plan(sketch: Sketch, tables: dict[str, pd.DataFrame], classes: list[RouteClass]) -> None:
    legs = tables["legs"]
    visits = tables["visits"]
    is_collecting = legs["activity"] == "collecting"
    stops = visits[visits["kind"] == "collect"]
    for route_class in classes:
        sketch.add(
            "driving",
            route_class.colour,
            legs["geometry"][~is_collecting & legs["route_id"].isin(route_class.route_ids)],
        )
    is_listed = len(classes) <= MOST_CLASSES
    for route_class, dashes in zip(classes, cycle(DASHES)):
        lines = legs["geometry"][is_collecting & legs["route_id"].isin(route_class.route_ids)]
        points = stops["geometry"][stops["route_id"].isin(route_class.route_ids)].to_numpy()
        sketch.add("line", route_class.colour, lines, route_class.name if is_listed else "", dashes)
        if len(stops) <= MOST_DOTS and stops["length_m"].isna().any():
            sketch.add("dot", route_class.colour, points)
        if is_listed and len(route_class.route_ids) == 1:
            for part in np.array_split(points, min(max(MOST_BADGES // len(classes), 1), 1 + len(points) // 40)):
                sketch.add_badge(part, str(route_class.route_ids[0]), route_class.colour)
    sketch.marks.append(Mark("driving", INK, "", tr("Driving without collecting")))


def _add_classes(sketch: Sketch, table: pd.DataFrame, label: str, *, has_badges: bool) -> None:
    kind = ("dot" if len(table) > 100 else "spot", "line", "area")[max(_dimension(table), 0)]
    of_days = day_colours(table["day"]) if "day" in table and table["day"].notna().all() else {}
    listed = {mark.label: mark.colour for mark in sketch.marks if mark.label}
    for index, ((value, name, class_rows), dashes) in enumerate(
        zip(_classes(table, label), cycle(DASHES)), len(listed)
    ):
        colour = listed.get(name) or of_days.get(value) or nth_colour(index)
        sketch.add(kind, colour, class_rows, "" if name in listed else name, dashes if kind == "line" else "")
        if ((has_badges and value.isdigit()) or value in of_days) and kind == "area" and name not in listed:
            sketch.add_badge(
                shapely.point_on_surface(_present(class_rows)),
                days_in_short(value)[:2] if value in of_days else value,
                colour,
            )


def _classes(table: pd.DataFrame, label: str) -> Iterator[tuple[str, str, pd.Series]]:
    """Yield the value, the legend entry and the shapes of each class of a layer."""
    column = next((name for name in CLASS_FIELDS if name in table and table[name].nunique() <= MOST_CLASSES), "")
    if not column:
        yield "", label, table["geometry"]
        return
    # The days stay in the order of the week.
    for value, class_rows in table.groupby(column, dropna=False, sort=column != "day"):
        text = "" if pd.isna(value) else str(value)
        yield text, f"{field_heading(column)}: {value_words(column, text) or '-'}", class_rows["geometry"]
