"""Draw scored routes along the streets, as the tables of routes, legs, visits and manoeuvres."""

from __future__ import annotations

import math
from itertools import accumulate, groupby, pairwise
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from ..base.code_words import USUAL_STREAM
from ..base.declarations.outputs import SIDES
from ..base.progress import Progress
from ..base.wording import WEEKDAYS, clock
from ..routing.evaluator import Event, RouteScore
from ..routing.limits import LOADS
from ..routing.problem import VehicleType, Window
from ..streets.network.streets import StreetNetwork
from ..streets.network.turn_graph import Turn
from ..tables.inputs.values import DAY_S
from .fleet_bound import least_work
from .instance import Instance
from .manoeuvres import Piece, Row, counts_of, manoeuvres_of
from .service.times import with_timetable

SHORTEST_PIECE_M = 1e-6


class Drawing(NamedTuple):
    routes: pd.DataFrame
    legs: pd.DataFrame
    visits: pd.DataFrame
    manoeuvres: pd.DataFrame


def draw_routes(instance: Instance, routes: list[RouteScore], progress: Progress) -> Drawing:
    """Return the rows of some routes, which are numbered from 1.

    A visit's `pickup` is its row in the instance, and its `stop_row` that in the table of stops.
    """
    columns = ["stretch", "stop_id", "along_m", "gap_m", "side", *LOADS, "share", "service_s", "point"]
    columns += ["length_m", "work_s", "lane"]
    stop_rows = instance.pickups.get("stop_row", instance.pickups["stop"])
    pickups = instance.pickups[columns].assign(stop_row=stop_rows).itertuples()
    by_stretch = {stretch: list(rows) for stretch, rows in groupby(pickups, key=lambda pickup: pickup.stretch)}
    route_rows = []
    leg_rows = []
    visit_rows = []
    manoeuvre_rows = []
    for route_id, score in enumerate(routes, start=1):
        vehicle = instance.problem.vehicle_types[score.route.vehicle_type]
        pieces, visits = _drive(instance, score, by_stretch)
        if instance.service_area.homes:
            visits = _as_refilled(visits, vehicle.capacity)
        legs = _legs(instance, pieces)
        common: Row = {"route_id": route_id, "shift": vehicle.shift, "vehicle_type": vehicle.name}
        common["district"] = vehicle.district or None
        common["second_round"] = 1 if vehicle.is_second_round else None
        if vehicle.day is not None:
            common |= {"day": WEEKDAYS[vehicle.day], "week": vehicle.week, "stream": vehicle.stream or USUAL_STREAM}
        visit_rows += [common | visit | {"seq": seq} for seq, visit in enumerate(visits, start=1)]
        leg_rows += [common | leg | {"seq": seq} for seq, leg in enumerate(legs, start=1)]
        access = instance.service_area.accesses[vehicle.profile]
        keeps_left = instance.service_area.settings.kerb.keeps_left
        manoeuvres = manoeuvres_of(access, keeps_left, pieces, visits)
        manoeuvre_rows += [common | manoeuvre for manoeuvre in manoeuvres]
        courses = [shapely.get_coordinates(leg["geometry"]) for leg in legs]
        standstill = instance.service_area.network.course(*pieces[0][:3])
        route_rows.append(
            common
            | counts_of(manoeuvres)
            | least_work(instance, score)
            | {
                "depot": visits[0]["stop_id"],
                "stops": sum(visit["kind"] == "collect" for visit in visits),
                "served_m": sum(visit.get("length_m", 0.0) for visit in visits) or None,
                "trips": score.trips,
                "amount": sum(event.amount for event in score.events if event.kind == "collect"),
                "distance_m": visits[-1]["along_m"],
                "start_s": score.events[0].arrive_s,
                "duration_s": score.duration_s,
                "spare_s": vehicle.max_duration_s - score.duration_s,
                "wait_s": sum(event.wait_s for event in score.events),
                "trucks": instance.service_area.fleet.rows[score.route.vehicle_type].trucks,
                "geometry": _line(courses or [standstill]),
            }
        )
        progress.reach(route_id / len(routes))
    for visit in visit_rows:
        visit["arrive"] = clock(visit["arrive_s"])
    drawing = Drawing(*map(pd.DataFrame, (route_rows, leg_rows, visit_rows, manoeuvre_rows)))
    return drawing._replace(visits=with_timetable(drawing.visits, instance.pickups))


def _drive(instance: Instance, score: RouteScore, by_stretch: dict[int, list[Any]]) -> tuple[list[Piece], list[Row]]:
    """Follow a route's events, and return its pieces and its visits."""
    vehicle = instance.problem.vehicle_types[score.route.vehicle_type]
    pieces: list[Piece] = []
    visits = [_event_row(score.events[0], 0.0, 1) | _at_facility(instance, score.events[0])]
    along_m = 0.0
    trip = 1
    has_tipped = False
    for last, event in pairwise(score.events):
        if event.kind == "break":
            visits = _with_break(visits, event, last, _event_row(event, along_m, trip))
            continue
        trip += has_tipped and event.kind != "end"
        has_tipped = event.kind == "tip"
        path = instance.path_finders[vehicle.profile].path(last.place, event.place)
        if last.driven_s:
            driven_m, spot = _on_the_way(instance, vehicle, path, last.driven_s)
            visits[-1] |= {"along_m": along_m + driven_m, "geometry": spot, "trip": trip}
        pieces += [Piece(*piece, trip, False) for piece in path]
        along_m += sum(end_m - start_m for _, start_m, end_m, _ in path)
        row = _event_row(event, along_m, trip)
        if event.kind == "collect":
            arc = instance.arcs[event.place]
            visits += _pickup_rows(instance, vehicle, event, row, by_stretch[arc.stretch])
            pieces.append(Piece(arc.segment, arc.start_m, arc.end_m, Turn.PLAIN, trip, True, arc.work_s > 0))
            along_m += arc.end_m - arc.start_m
        elif event.kind == "tip":
            loaded = [visit for visit in visits if visit["trip"] == trip]
            row |= {load: sum(visit[load] for visit in loaded) for load in LOADS}
            row["late_s"] = _late_s(instance.problem.site_at[event.place].window, vehicle, event.arrive_s)
            if event.place not in instance.service_area.homes:
                visits.append(row | _at_facility(instance, event))
        else:
            visits.append(row | _at_facility(instance, event))
    for number, visit in enumerate((visit for visit in visits if visit["kind"] == "collect"), start=1):
        visit["stop_number"] = number
    return pieces, visits


def _with_break(visits: list[Row], rest: Event, last: Event, row: Row) -> list[Row]:
    """Add the break's row after the visit that it follows. If it interrupts a pass, the rest of that is later."""
    at = max(index for index, visit in enumerate(visits) if visit["arrive_s"] <= rest.arrive_s + 1e-3)
    row |= {key: visits[at][key] for key in ("stop_id", "geometry")}
    if rest.arrive_s >= last.leave_s - 1e-3:
        return [*visits, row]
    length_s = rest.leave_s - rest.arrive_s
    interrupted = visits[at] | {"leave_s": visits[at]["leave_s"] + length_s}
    later = [visit | {key: visit[key] + length_s for key in ("arrive_s", "leave_s")} for visit in visits[at + 1 :]]
    return [*visits[:at], interrupted, row | {key: interrupted[key] for key in ("along_m", "load")}, *later]


def _on_the_way(
    instance: Instance, vehicle: VehicleType, path: list[tuple[int, float, float, int]], driven_s: float
) -> tuple[float, shapely.Point]:
    """Return how far along a path a vehicle is after some time, and where. Turns are taken to need none."""
    rates = instance.path_finders[vehicle.profile].graph.segments["duration_s_per_m"]
    lengths_m = np.array([0.0, *(end_m - start_m for _, start_m, end_m, _ in path)])
    times_s = lengths_m * [0.0, *(rates[segment] for segment, *_ in path)]
    driven_m = float(np.interp(driven_s, times_s.cumsum(), lengths_m.cumsum()))
    return driven_m, _line([instance.service_area.network.course(*piece[:3]) for piece in path]).interpolate(driven_m)


def _as_refilled(visits: list[Row], capacity: float) -> list[Row]:
    """Return the visits of a vehicle that sets out full, and spreads what another would collect."""
    rows = []
    load = capacity
    for visit in visits:
        load = capacity if visit["kind"] == "tip" else max(load - visit["amount"], 0.0)
        rows.append(visit | {"load": load, "kind": "refill" if visit["kind"] == "tip" else visit["kind"]})
    return rows


def _event_row(event: Event, along_m: float, trip: int) -> Row:
    times = {"arrive_s": round(event.arrive_s, 3), "wait_s": event.wait_s, "late_s": 0.0}
    times["leave_s"] = round(event.leave_s, 3)
    return (
        {"kind": event.kind, "trip": trip, "load": event.load, "along_m": along_m} | dict.fromkeys(LOADS, 0.0) | times
    )


def _at_facility(instance: Instance, event: Event) -> Row:
    facilities = instance.service_area.facilities
    return {"stop_id": facilities.at[event.place, "name"], "geometry": facilities.at[event.place, "point"]}


def _pickup_rows(instance: Instance, vehicle: VehicleType, event: Event, entry: Row, pickups: list[Any]) -> list[Row]:
    """Return a visit for each pick-up of a stretch, given the row of the stretch's entry."""
    segment = instance.arcs[event.place].segment
    window = instance.problem.tasks[instance.problem.task_at[event.place]].window
    close_s = window.during(vehicle)[1] if window else math.inf
    deadline_s = close_s if close_s < vehicle.start_s + min(vehicle.max_duration_s, DAY_S) else math.nan
    duration_s_per_m = float(instance.path_finders[vehicle.profile].graph.segments["duration_s_per_m"][segment])
    if instance.service_area.network.is_reversed(segment):
        pickups = pickups[::-1]
    rows: list[Row] = []
    load = event.load - event.amount
    served_s = 0.0
    for pickup in pickups:
        into_m = abs(pickup.along_m - pickups[0].along_m) + pickups[0].length_m / 2
        arrive_s = event.arrive_s + served_s + (into_m - pickup.length_m / 2) * duration_s_per_m
        driving_s = pickup.length_m * duration_s_per_m
        leave_s = arrive_s + pickup.service_s + max(pickup.work_s, driving_s)
        load += pickup.amount
        served_s += leave_s - arrive_s - driving_s
        details = {
            "pickup": pickup.Index,
            "stop_row": pickup.stop_row,
            "stop_id": pickup.stop_id,
            "load": load,
            "along_m": entry["along_m"] + into_m,
            "arrive_s": round(arrive_s, 3),
            "leave_s": round(leave_s, 3),
            "wait_s": 0.0 if rows else event.wait_s,
            "late_s": _late_s(window, vehicle, arrive_s),
            "deadline_s": deadline_s,
            "geometry": pickup.point,
            "segment": segment,
            "is_either_way": len(instance.problem.tasks[instance.problem.task_at[event.place]].places) > 1,
            "leftward": pickup.side,
        }
        if pickup.length_m:
            details |= {"length_m": pickup.length_m, "pass_number": pickup.lane + 1, "side": SIDES.get(pickup.side)}
            details["kerb"] = SIDES.get(-pickup.side if StreetNetwork.is_reversed(segment) else pickup.side)
            details["late_s"] = min(details["late_s"], 0.0) or _late_s(window, vehicle, leave_s)
        rows.append(entry | details | {name: getattr(pickup, name) for name in (*LOADS, "share", "gap_m")})
    return rows


def _late_s(window: Window | None, vehicle: VehicleType, begin_s: float) -> float:
    if window is None:
        return 0.0
    open_s, close_s = window.during(vehicle)
    return round(begin_s - min(max(begin_s, open_s), close_s), 3)


def _passes(pieces: list[Piece]) -> list[Piece]:
    """Join the pieces of each pass along a segment. A pass with a point in it counts as collecting."""
    passes = [pieces[0]]
    for piece in pieces[1:]:
        last = passes[-1]
        is_alike = (piece.segment, piece.trip, piece.is_worked) == (last.segment, last.trip, last.is_worked)
        if is_alike and abs(piece.start_m - last.end_m) < 1e-3:
            passes[-1] = last._replace(end_m=piece.end_m, collects=last.collects or piece.collects)
        else:
            passes.append(piece)
    return [piece for piece in passes if piece.end_m - piece.start_m > SHORTEST_PIECE_M]


def _legs(instance: Instance, pieces: list[Piece]) -> list[Row]:
    network = instance.service_area.network
    names = network.streets["name"].to_numpy()
    legs = []
    driven = _passes(pieces)
    # A leg ends where the vehicle turns round, so that each direction can be drawn beside the other.
    is_turn = [after.segment == network.twin_of(before.segment) for before, after in pairwise(driven)]
    keys = [
        (piece.trip, piece.collects, names[network.street_of(piece.segment)], turns)
        for piece, turns in zip(driven, accumulate([0, *is_turn]), strict=False)
    ]
    for (trip, collects, street, _), run in groupby(zip(keys, driven, strict=True), key=itemgetter(0)):
        passes = [piece for _, piece in run]
        legs.append(
            {
                "trip": trip,
                "activity": "collecting" if collects else "driving",
                "street": street,
                "distance_m": sum(piece.end_m - piece.start_m for piece in passes),
                "geometry": _line([network.course(*piece[:3]) for piece in passes]),
            }
        )
    return legs


def _line(courses: list[np.ndarray]) -> shapely.LineString:
    """Chain runs of vertices, each of which starts where the last ended."""
    return shapely.linestrings(np.concatenate([courses[0], *(course[1:] for course in courses[1:])]))
