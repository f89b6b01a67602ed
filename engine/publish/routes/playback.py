"""Cut the routes into timed pieces, along which the trucks can be shown to move."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import day_title, short_clock
from ...jobs.results import Result
from ...streets.network.polylines import Polylines
from ...tables.inputs.layer import Layer
from .plan_layers import NO_ROUTES, WrittenPlan, read_written, spans_m
from .specs import TRACKS, ChosenRoutes

SHORTEST_PIECE_M = 0.01


def time_tracks(layers: Mapping[str, Layer], settings: ChosenRoutes, progress: Progress) -> Result:
    """Times go by the metres along a route, never by position: a street may be driven twice."""
    plan = read_written(layers, settings)
    if not (routes := list(plan.each("visits"))):
        return Result.of([(TRACKS, pd.DataFrame())], {"BEGIN_S": 0, "END_S": 0}, [tr(NO_ROUTES)])
    if len(days := dict.fromkeys(day_title(route) for route, _ in routes)) > 1 and not settings.route_ids:
        progress.note(
            tr("Only {days} is played. For another day, give the numbers of its routes.", days=next(iter(days)))
        )
        routes = [(route, visits) for route, visits in routes if day_title(route) == next(iter(days))]
    pieces = timed_pieces(replace(plan, chosen=[route.route_id for route, _ in routes]), progress)
    begin_s = min(route_visits["arrive_s"].iloc[0] for _, route_visits in routes)
    end_s = max(route_visits["arrive_s"].iloc[-1] for _, route_visits in routes)
    summary = tr_plural(
        len(routes),
        "{count:,} truck, from {begin_s} to {end_s}.",
        "{count:,} trucks, from {begin_s} to {end_s}.",
        begin_s=short_clock(begin_s),
        end_s=short_clock(end_s),
    )
    return Result.of([(TRACKS, pieces)], {"BEGIN_S": float(begin_s), "END_S": float(end_s)}, [summary])


def timed_pieces(plan: WrittenPlan, progress: Progress) -> pd.DataFrame:
    """Return the rows of `TRACKS` for the chosen routes."""
    routes = list(plan.each("visits"))
    edges = pd.concat([_edges(route, visits) for route, visits in routes], ignore_index=True)
    edges["pass_number"] = edges.sort_values("time_s", kind="stable").groupby(["tail", "head"]).cumcount() + 1
    tables = []
    for done, (route, visits) in enumerate(routes, start=1):
        pieces = _pieces(route, visits, edges[edges["route_id"] == route.route_id])
        tables.append(pieces.assign(route_id=route.route_id, colour=plan.colours[route.route_id]))
        progress.reach(done / len(routes))
    return pd.concat(tables)


def _edges(route: Any, visits: pd.DataFrame) -> pd.DataFrame:
    """Return the straight bits of a route's line, with their ends to the centimetre."""
    xy = shapely.get_coordinates(route.geometry)
    along_m = np.r_[0, np.hypot(*np.diff(xy, axis=0).T).cumsum()]
    ends = (xy[:, 0] + 1j * xy[:, 1]).round(2)
    times_s = np.interp(along_m[:-1], _along_line_m(route, visits)[:, 0], visits["arrive_s"])
    edges = {"tail": ends[:-1].astype(str), "head": ends[1:].astype(str), "start_m": along_m[:-1], "time_s": times_s}
    return pd.DataFrame(edges).assign(route_id=route.route_id)


def _along_line_m(route: Any, visits: pd.DataFrame) -> np.ndarray:
    along_m = spans_m(visits)
    return along_m * route.geometry.length / (along_m[-1, 1] or 1.0)


def _pieces(route: Any, visits: pd.DataFrame, edges: pd.DataFrame) -> pd.DataFrame:
    """Cut a route at each visit, wherever the number of the pass changes, and at each corner.

    QGIS cannot draw a line beside itself if it doubles back or closes a loop.
    """
    visits_m = _along_line_m(route, visits).ravel()
    passes = edges["pass_number"].to_numpy()
    starts_m = edges["start_m"].to_numpy()
    steps = np.diff(shapely.get_coordinates(route.geometry), axis=0) @ [1, 1j]
    is_corner = np.abs(np.angle(steps[1:] * np.conj(steps[:-1]), deg=True)) > 60
    cuts_m = np.unique(np.r_[visits_m, starts_m[1:][(np.diff(passes) != 0) | is_corner]])
    is_kept = np.diff(cuts_m) > SHORTEST_PIECE_M
    from_m = cuts_m[:-1][is_kept]
    to_m = cuts_m[1:][is_kept]
    middle_m = (from_m + to_m) / 2
    last = np.searchsorted(visits_m, middle_m) - 1
    # The truck moves from the end of a visit to the beginning of the next, and through the visit to a street.
    leave_s = visits[["arrive_s", "leave_s"]].to_numpy().ravel()[last]
    reach_s = np.column_stack([visits["arrive_s"] - visits["wait_s"], visits["leave_s"]]).ravel()[last + 1]
    s_per_m = np.maximum(reach_s - leave_s, 0) / (visits_m[last + 1] - visits_m[last])
    begin_s, end_s = (leave_s + (at_m - visits_m[last]) * s_per_m for at_m in (from_m, to_m))
    line = Polylines(np.array([route.geometry]))
    return pd.DataFrame(
        {
            "begin_s": begin_s,
            "end_s": end_s,
            "until_s": np.r_[begin_s, visits["arrive_s"].iloc[-1]][1:],
            "pass_number": passes[np.searchsorted(starts_m, middle_m) - 1],
            "geometry": [shapely.linestrings(line.piece(0, *ends)) for ends in zip(from_m, to_m, strict=True)],
        }
    )
