"""Each route as one web page for its driver's phone, which needs no network."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np
import shapely

from ...base.progress import Progress
from ...base.translating import for_readers, marked, reworded, tr
from ...base.wording import counted, number_of, short_clock, some_of
from ...tables.inputs.layer import Layer
from .driver_routes import DriverRoute, place_name
from .specs import SheetSettings
from .templates import RESOURCES, template

SURROUNDINGS_M = 200.0
"""The streets are drawn as far as this from the route."""
SIDES_A_PART, MOST_PARTS = 35, 8
MARK_KINDS = {"missed": marked("Missed"), "blocked": marked("Blocked"), "not_put_out": marked("Not put out")}
KEY_PREFIX = "P-"
"""Before a point's key in a driver's list, so that no spreadsheet takes the key for a number."""


class Fit(NamedTuple):
    """Lets a page turn a position into the plan's metres, without knowing their CRS."""

    lonlat: list[float]
    factors: np.ndarray
    """[x or y, term]. The terms are 1, east, north, east², east x north and north², in degrees from `lonlat`."""


def fitted_to(routes: Layer) -> Fit:
    """Over a region 100 km wide, the fit is within a few metres."""
    west, south, east, north = shapely.total_bounds(routes.shapes)
    axes = (np.linspace(low - SURROUNDINGS_M, high + SURROUNDINGS_M, 5) for low, high in ((west, east), (south, north)))
    xy = np.column_stack([axis.ravel() for axis in np.meshgrid(*axes)])
    lonlat = cast(Callable[[np.ndarray], np.ndarray], routes.to_lonlat)(xy)
    middle = lonlat[len(xy) // 2]
    across, up = (lonlat - middle).T
    terms = np.column_stack([np.ones(len(xy)), across, up, across**2, across * up, up**2])
    return Fit(middle.tolist(), np.linalg.lstsq(terms, xy, rcond=None)[0].T)


class PhonePages(NamedTuple):
    settings: SheetSettings
    stamp: str
    colours: Mapping[int, str]
    fit: Fit | None
    """None if there are no routes."""
    progress: Progress

    def write(
        self, drives: Sequence[DriverRoute], chosen: Collection[int], index: Path, *, are_others_unchanged: bool = False
    ) -> None:
        """Write the list of the routes, and the pages of those with some IDs beside it."""
        with for_readers():
            shared = {"heading": reworded(self.settings.heading), "credit": self.settings.credit, "stamp": self.stamp}
            listed = []
            for drive in drives:
                self.progress.check()
                name = f"route-{drive.route.route_id}.html"
                colour = self.colours[drive.route.route_id]
                if self.fit and drive.route.route_id in chosen:
                    page = template("templates/phone_route.html.jinja").render(
                        _page(drive, self.fit) | shared, colour=colour
                    )
                    index.with_name(name).write_text(page, encoding="utf-8")
                listed.append((name, drive.name, drive.about, colour))
            index.write_text(
                template("templates/phone_index.html.jinja").render(shared, routes=listed), encoding="utf-8"
            )
        index.with_name("offline.js").write_bytes((RESOURCES / "templates" / "offline.js").read_bytes())
        # The draft lies in a folder of its own, inside the one that the user chose.
        earlier = {page_file.name for page_file in index.parents[1].glob("route-*.html")}
        unchanged = {name for name, *_ in listed if are_others_unchanged}
        if stale := sorted(name for name in earlier - unchanged if not index.with_name(name).exists()):
            self.progress.warn(
                tr(
                    "The folder also holds pages that this run has not written: {listed}. Check them.",
                    listed=some_of(stale),
                )
            )


def _page(drive: DriverRoute, fit: Fit) -> dict[str, Any]:
    """The map's unit is a metre, and its y runs down."""
    collecting = drive.legs["geometry"][drive.legs["activity"] == "collecting"].to_numpy()
    west, south, east, north = shapely.total_bounds(collecting if len(collecting) else drive.route.geometry)
    origin = np.array([west, north])
    steps = list(_steps(drive, origin))
    junctions = drive.junctions
    near = junctions.within(drive.route.geometry.simplify(20).buffer(SURROUNDINGS_M, quad_segs=2))
    lines, line = shapely.get_parts(shapely.simplify(junctions.lines[near], 1.0), return_index=True)
    spots = _on_map(shapely.get_coordinates(drive.visits["geometry"].to_numpy()), origin)
    kinds = drive.visits["kind"].to_numpy()
    to_map = fit.factors.copy()
    to_map[:, 0] -= origin
    data = {
        "key": hashlib.sha256(repr(steps).encode()).hexdigest()[:16],
        "route": number_of(drive.route),
        "stream": drive.route.stream,
        "lonLat": fit.lonlat,
        "toMap": (to_map * [[1], [-1]]).tolist(),
        "steps": list(_stops_of_steps(drive, spots.tolist())),
        "kinds": {"": tr("As planned")} | {kind: tr(words) for kind, words in MARK_KINDS.items()},
        "words": {
            "then": tr(marked("Then: {instruction}")),
            "off": tr("The truck has left the route."),
            "lost": tr("The phone gives no position. Allow it for this page, or go on with the buttons."),
            "send": tr(marked("Send the marks ({count})")),
        },
    }
    return {
        "title": drive.name,
        "about": drive.about,
        "view": f"-60 -60 {east - west + 120:.0f} {north - south + 120:.0f}",
        "streets": "".join(_path(shapely.get_coordinates(street_line), origin) for street_line in lines),
        "names": list(_names(lines, junctions.names[near][line], origin)),
        "stops": _dots(spots[(kinds == "collect") & (drive.visits["length_m"] == 0)]),
        "sites": _dots(spots[(kinds != "collect") & (kinds != "break")]),
        "steps": steps,
        "data": data,
    }


def _stops_of_steps(drive: DriverRoute, spots: list[list[int]]) -> Iterator[dict[str, Any]]:
    """A stop is [x, y, its label on the map, its name, its key, its ID, whether it has a note]."""
    visits = list(drive.visits.itertuples())
    for step in drive.steps:
        stops = [
            [*spots[row], drive.label(row), place_name(visit), visit.point_key, visit.stop_id, int(drive.is_noted[row])]
            for row in step.stops
            for visit in [visits[row]]
        ]
        yield {"street": step.street, "stops": stops}


def _dots(spots: np.ndarray) -> str:
    return "".join(f"M{x} {y}h0.01" for x, y in spots.tolist())


def _steps(drive: DriverRoute, origin: np.ndarray) -> Iterator[dict[str, Any]]:
    parts = drive.parts(min(math.ceil(len(drive.numbers) / SIDES_A_PART), MOST_PARTS)) if drive.is_round else []
    headings = {part.first: drive.span_text(*drive.ends_of(part)) for part in parts if len(parts) > 1}
    for index, step in enumerate(drive.steps):
        work = drive.work(step)
        houses = drive.houses(step) if drive.is_round else []
        if work and not drive.is_round:
            stops = drive.visits.iloc[list(step.stops)]
            work = "; ".join(f"{visit.stop_number:.0f}: {place_name(visit)}" for visit in stops.itertuples())
        yield {
            "heading": headings.get(index, ""),
            "number": drive.numbers.get(index, "") if drive.is_round else "",
            "time": short_clock(step.time_s),
            "text": step.text,
            "length": "" if step.is_event else drive.display.unit("step").text(step.distance_m),
            "work": counted(len(step.stops), "stop") if houses else work,
            "houses": houses,
            "notes": drive.notes(step),
            "kind": "event" if step.is_event else "collecting" if step.stops else "driving",
            "path": _path(drive.course(step), origin),
        }


def _on_map(xy: np.ndarray, origin: np.ndarray) -> np.ndarray:
    return ((xy - origin) * (1, -1)).round().astype(int)


def _path(xy: np.ndarray, origin: np.ndarray) -> str:
    return "M" + " ".join(f"{x} {y}" for x, y in _on_map(xy, origin).tolist())


def _names(lines: np.ndarray, names: np.ndarray, origin: np.ndarray) -> Iterator[tuple[int, int, int, int, str]]:
    """Yield where each line's name stands, its angle, and the line's length. The longest lines come first."""
    lengths_m = shapely.length(lines)
    for row in np.argsort(-lengths_m, kind="stable"):
        if names[row] and lengths_m[row] > 0 and lines[row].geom_type == "LineString":
            marks = shapely.line_interpolate_point(lines[row], [0.35, 0.5, 0.65], normalized=True)
            before, (x, y), after = _on_map(shapely.get_coordinates(marks), origin).tolist()
            degrees = math.degrees(math.atan2(after[1] - before[1], after[0] - before[0]))
            yield x, y, round((degrees + 90) % 180 - 90), round(lengths_m[row]), names[row]
