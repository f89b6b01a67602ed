"""A plan as GPX 1.1, for a navigation app."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import shapely

from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import counted, printable, route_name, short_clock
from ...jobs.results import Result
from ...tables.inputs.layer import Layer
from .directions import event_text
from .driver_routes import place_name
from .plan_layers import read_written
from .specs import GpxSettings
from .templates import template


def export_gpx(layers: Mapping[str, Layer], settings: GpxSettings, progress: Progress) -> Result:
    """The layers are in longitude and latitude."""
    tracks = []
    waypoints = []
    for route, visits in read_written(layers, settings).each("visits"):
        progress.check()
        name = printable(route_name(route))
        line = shapely.get_coordinates(route.geometry).tolist()
        tracks.append((route.route_id, name, printable(settings.route_title(route)), line))
        waypoints += [_waypoint(name, visit, settings) for visit in visits.itertuples()]

    def write(path: Path) -> None:
        text = template("templates/routes.gpx.jinja").render(tracks=tracks, waypoints=waypoints)
        path.write_text(text, encoding="utf-8")

    summary = [
        tr(
            "{tracks} and {waypoints}.",
            tracks=counted(len(tracks), "track"),
            waypoints=counted(len(waypoints), "waypoint"),
        )
    ]
    numbers: dict[str, float] = {"TRACK_COUNT": len(tracks), "WAYPOINT_COUNT": len(waypoints)}
    return replace(Result.of([], numbers, summary), files={"output": write})


def _waypoint(route: str, visit: Any, settings: GpxSettings) -> dict[str, Any]:
    """Its name begins with the numbers of the route and the stop, by which an app sorts."""
    is_stop = visit.kind == "collect"
    name = (
        f"{visit.route_id}-{visit.stop_number:03.0f} {place_name(visit)}"
        if is_stop
        else f"{visit.route_id}: {event_text(visit, settings)}"
    )
    lon, lat = shapely.get_coordinates(visit.geometry)[0]
    about = ", ".join(filter(None, (route, short_clock(visit.arrive_s), printable(visit.note))))
    return {"lon": lon, "lat": lat, "name": printable(name), "about": about, "kind": printable(visit.kind)}
