"""Each route as one web page for its driver's phone, which needs no network and no other file."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import short_clock, some_of
from .driver_routes import DriverRoute, place_name
from .specs import SheetSettings
from .templates import template

SURROUNDINGS_M = 200.0
"""The streets are drawn as far as this from the route."""
SIDES_A_PART, MOST_PARTS = 35, 8


def write_phone_pages(
    drives: Sequence[DriverRoute],
    colours: Mapping[int, str],
    settings: SheetSettings,
    progress: Progress,
    index: Path,
    chosen: Collection[int] = (),
) -> None:
    """Write the list of the routes, and the pages of those with some IDs beside it."""
    listed = []
    for drive in drives:
        progress.check()
        name = f"route-{drive.route.route_id}.html"
        colour = colours[drive.route.route_id]
        if drive.route.route_id in chosen:
            page = template("templates/phone_route.html.jinja").render(**_page(drive), colour=colour, settings=settings)
            index.with_name(name).write_text(page, encoding="utf-8")
        listed.append((name, drive.name, drive.about, colour))
    page = template("templates/phone_index.html.jinja").render(routes=listed, settings=settings)
    index.write_text(page, encoding="utf-8")
    # The draft lies in a folder of its own, inside the one that the user chose.
    earlier = index.parents[1].glob("route-*.html")
    if stale := sorted(page_file.name for page_file in earlier if not index.with_name(page_file.name).exists()):
        progress.warn(
            tr(
                "The folder also holds pages that this run has not written: {listed}. Check them.",
                listed=some_of(stale),
            )
        )


def _page(drive: DriverRoute) -> dict[str, Any]:
    """The map's unit is a metre, and its y runs down."""
    collecting = drive.legs["geometry"][drive.legs["activity"] == "collecting"].to_numpy()
    west, south, east, north = shapely.total_bounds(collecting if len(collecting) else drive.route.geometry)
    origin = np.array([west, north])
    steps = list(_steps(drive, origin))
    junctions = drive.junctions
    near = junctions.within(drive.route.geometry.simplify(20).buffer(SURROUNDINGS_M, quad_segs=2))
    lines, line = shapely.get_parts(shapely.simplify(junctions.lines[near], 1.0), return_index=True)
    stops = drive.visits if not drive.is_round else drive.visits[drive.visits["kind"] != "collect"]
    spots = _on_map(shapely.get_coordinates(stops["geometry"].to_numpy()), origin).tolist()
    return {
        "title": drive.name,
        "about": drive.about,
        "view": f"-60 -60 {east - west + 120:.0f} {north - south + 120:.0f}",
        "streets": "".join(_path(shapely.get_coordinates(street_line), origin) for street_line in lines),
        "names": list(_names(lines, junctions.names[near][line], origin)),
        "visits": [
            (*spot, visit.kind, f"{visit.stop_number:.0f}")
            for spot, visit in zip(spots, stops.itertuples(), strict=True)
        ],
        "steps": steps,
        "key": hashlib.sha256(repr(steps).encode()).hexdigest()[:16],
    }


def _steps(drive: DriverRoute, origin: np.ndarray) -> Iterator[dict[str, Any]]:
    parts = drive.parts(min(math.ceil(len(drive.numbers) / SIDES_A_PART), MOST_PARTS)) if drive.is_round else []
    headings = {part.first: drive.span_text(*drive.ends_of(part)) for part in parts if len(parts) > 1}
    for index, step in enumerate(drive.steps):
        work = drive.work(step)
        if work and not drive.is_round:
            stops = drive.visits.iloc[list(step.stops)]
            work = "; ".join(f"{visit.stop_number:.0f}: {place_name(visit)}" for visit in stops.itertuples())
        yield {
            "heading": headings.get(index, ""),
            "number": drive.numbers.get(index, "") if drive.is_round else "",
            "time": short_clock(step.time_s),
            "text": step.text,
            "length": "" if step.is_event else drive.display.unit("step").text(step.distance_m),
            "work": work,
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
