"""Edits to a draft. Each returns a new draft in which only the routes concerned have changed, as little as will do."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ...base.errors import InputError
from ...base.jit.threads import core_count
from ...base.progress import Progress
from ...base.translating import tr
from ...base.units import length_text
from ...base.wording import some_of
from ...collection.service_area import build_service_area
from ...collection.stop_snapping import attach_stops
from ...streets.network.barriers import POINT_REACH_M
from ...streets.network.streets import by_street
from .crews import Crew, standing_by
from .draft_builder import with_barriers
from .drafts import Draft, stacked
from .faults import cannot_serve
from .in_order import against_the_traffic, kept_in_order

Selection = Collection[tuple[int | None, str, shapely.Geometry | None]]
"""Each stop's route, or None if it is unserved; its ID; and its position, which tells apart those with one ID."""

ATTACHMENT = ["street", "along_m", "gap_m", "side", "point"]


def move_to_route(draft: Draft, selection: Selection, route_id: int, progress: Progress) -> Draft:
    check_route(draft, route_id)
    draft, kept, moved = _taken_out(draft, selection, staying=[route_id])
    kept[route_id] = stacked([draft.routes[route_id].pickups, moved])
    return planned_again(draft, kept, progress)


def move_to_new_route(draft: Draft, selection: Selection, shift: str, progress: Progress) -> Draft:
    """Give some stops a vehicle of their own: one that stands by in a shift, if there is any."""
    draft, kept, moved = _taken_out(draft, selection, staying=())
    crews = standing_by(draft.service_area, [draft_route.crew for draft_route in draft.routes.values()])
    crews += [Crew(0, index) for index in range(len(draft.service_area.fleet.types))]
    able = min(
        _in_shift(draft, crews, shift),
        key=lambda crew: sum(
            permitted is not None and crew.vehicle_type not in permitted for permitted in moved["permitted"]
        ),
    )
    crew = replace(able, route_id=draft.next_id)
    return planned_again(draft, kept | {crew.route_id: moved}, progress, new=[crew])


def move_to_shift(draft: Draft, selection: Selection, shift: str, progress: Progress) -> Draft:
    """Put each stop on the route of a shift that serves the nearest point."""
    crews = list(_in_shift(draft, [draft_route.crew for draft_route in draft.routes.values()], shift))
    if not crews:
        return move_to_new_route(draft, selection, shift, progress)
    draft, kept, moved = _taken_out(draft, selection, staying=[crew.route_id for crew in crews])
    served = stacked(draft.routes[crew.route_id].pickups.assign(route_id=crew.route_id) for crew in crews)
    nearest = shapely.STRtree(served["point"].to_numpy()).nearest(moved["point"].to_numpy())
    for route_id, arriving in moved.groupby(served["route_id"].to_numpy()[nearest]):
        kept[route_id] = stacked([draft.routes[route_id].pickups, arriving])
    return planned_again(draft, kept, progress)


def set_locks(draft: Draft, selection: Selection, is_locked: bool, progress: Progress) -> Draft:
    """Lock or unlock some stops. A locked stop cannot be moved, by hand or by an improvement."""
    draft_routes = dict(draft.routes)
    for route_id, is_chosen in chosen_pickups(draft, selection).items():
        draft_route = draft_routes[route_id]
        pickups = draft_route.pickups.assign(is_locked=draft_route.pickups["is_locked"].where(~is_chosen, is_locked))
        visits = draft_route.drawing.visits.copy()
        visits.loc[visits["kind"] == "collect", "locked"] = pickups["is_locked"].to_numpy(dtype=float)
        draft_routes[route_id] = replace(
            draft_route, pickups=pickups, drawing=draft_route.drawing._replace(visits=visits)
        )
    return replace(draft, routes=draft_routes)


def add_barrier(draft: Draft, shape: shapely.Geometry, progress: Progress) -> Draft:
    """Close the streets that a line crosses, or the one nearest to a point, and plan the routes that used them."""
    old_stops = draft.stops
    old = draft.service_area.network
    line = across(draft, shape)
    layers = with_barriers(draft.layers, [line])
    quiet = replace(progress, note=lambda _: None, warn=lambda _: None)
    service_area = build_service_area(
        layers, draft.settings, draft.service_area.shifts, quiet, weekdays=draft.service_area.weekdays
    )
    service_area = replace(service_area, fleet=draft.service_area.fleet)
    new = service_area.network
    was_closed = shapely.buffer(shapely.union_all(old.lines[by_street(np.isinf(old.factor))]), 0.01)
    closed = new.lines[by_street(np.isinf(new.factor))]
    closed = closed[~shapely.covers(was_closed, closed)]
    if not len(closed):
        raise InputError(tr("The barrier meets no open street. Draw it across one."))
    stops = attach_stops(service_area, draft.stops.drop(columns=[*ATTACHMENT, "reason", "detail"]), progress)
    barred = shapely.union_all(shapely.buffer(closed, 0.05, cap_style="flat"))
    has_moved = ~np.isclose(stops["gap_m"], draft.stops["gap_m"]) | (stops["reason"] != draft.stops["reason"])

    def attached(pickups: pd.DataFrame) -> pd.DataFrame:
        snapped = stops.loc[pickups["stop"]].set_axis(pickups.index)
        # The part of a pass keeps its place in it.
        is_part = pickups["length_m"] > 0
        old_m = old_stops["along_m"].to_numpy()[pickups["stop"]]
        snapped = snapped.assign(
            along_m=snapped["along_m"].mask(is_part, pickups["along_m"] + (snapped["along_m"] - old_m)),
            point=snapped["point"].mask(is_part, pickups["point"]),
        )
        return pickups.assign(**snapped[ATTACHMENT])[snapped["reason"] == ""]

    def loosened(pickups: pd.DataFrame) -> pd.DataFrame:
        is_loose = has_moved[pickups["stop"]].to_numpy() | against_the_traffic(service_area, pickups)
        return pickups.assign(trip=pickups["trip"].mask(is_loose))

    concerned = {
        route_id: loosened(attached(draft_route.pickups))
        for route_id, draft_route in draft.routes.items()
        if shapely.intersection(draft_route.drawing.routes["geometry"].iloc[0], barred).length > 0.2
        # A closed street leaves no room to turn at its mouth.
        or shapely.dwithin(draft_route.drawing.manoeuvres.get("geometry", []), barred, 0.1).any()
        or has_moved[draft_route.pickups["stop"]].any()
    }
    input_faults = list(draft.input_faults)
    stranded = [(Crew(int(route_id), 0), left) for route_id, left in draft.unassigned.groupby("route_id")]
    for crew, crew_pickups in [
        *((draft_route.crew, draft_route.pickups) for draft_route in draft.routes.values()),
        *stranded,
    ]:
        lost = stops.loc[crew_pickups["stop"].unique()].query("reason != ''")
        input_faults += [cannot_serve(crew, stop.stop_id, stop.detail, stop.point) for stop in lost.itertuples()]
    draft = replace(
        draft,
        layers=layers,
        service_area=service_area,
        stops=stops,
        routes={
            route_id: route if route_id in concerned else replace(route, pickups=attached(route.pickups))
            for route_id, route in draft.routes.items()
        },
        unassigned=attached(draft.unassigned),
        input_faults=tuple(input_faults),
    )
    return planned_again(replace(draft, barriers=(*draft.barriers, line)), concerned, progress)


def across(draft: Draft, shape: shapely.Geometry) -> shapely.LineString:
    """Return a line as it is, and for a point a short line across the nearest street."""
    if shapely.get_dimensions(shape) > 0:
        return shape
    lines = draft.service_area.network.lines
    street = lines[shapely.distance(lines, shape).argmin()]
    if street.distance(shape) > POINT_REACH_M:
        raise InputError(
            tr(
                "No street lies within {point_reach} of the barrier. Click on one, or draw across it.",
                point_reach=length_text(POINT_REACH_M),
            )
        )
    reach_m = min(3.0, street.length / 4)
    at_m = np.clip(street.project(shape), 2 * reach_m, street.length - 2 * reach_m)
    behind, centre, ahead = (
        shapely.get_coordinates(street.interpolate(at_m + step))[0] for step in (-reach_m, 0, reach_m)
    )
    side = (ahead - behind)[::-1] * (0.5, -0.5)
    return shapely.linestrings([centre - side, centre + side])


def _in_shift(draft: Draft, crews: Iterable[Crew], shift: str) -> Iterator[Crew]:
    check_shift(draft, shift)
    return (crew for crew in crews if draft.service_area.fleet.types[crew.vehicle_type].shift == shift)


def chosen_pickups(draft: Draft, selection: Selection) -> dict[int, pd.Series]:
    """Tell which pick-ups of each route concerned are selected."""
    if not selection:
        raise InputError(tr("No stop is selected. Select some on the map first."))
    chosen = {}
    for route_id in sorted({route_id for route_id, *_ in selection if route_id is not None}):
        check_route(draft, route_id)
        pickups = draft.routes[route_id].pickups
        chosen[route_id] = pd.Series(_is_selected(pickups, selection, route_id), pickups.index)
    return chosen


def _is_selected(rows: pd.DataFrame, selection: Selection, route_id: int | None) -> np.ndarray:
    """Tell which of a route's rows are selected: of several with one ID, those nearest to the selected position."""
    is_selected = np.zeros(len(rows), dtype=bool)
    points = rows["point"].to_numpy()
    rows_of = rows.groupby("stop_id").indices
    for own_route, stop_id, position in selection:
        if own_route == route_id and (namesakes := rows_of.get(stop_id)) is not None:
            gaps_m = np.nan_to_num(shapely.distance(points[namesakes], position), nan=np.inf)
            is_selected[namesakes[gaps_m <= gaps_m.min() + 1e-3]] = True
    return is_selected


def selected(draft: Draft, selection: Selection) -> tuple[dict[int, pd.Series], np.ndarray]:
    """Tell which pick-ups of each route concerned are selected, and which of the unassigned."""
    chosen = chosen_pickups(draft, selection)
    barred = draft.stops[draft.stops["reason"] != ""]
    unserved = stacked(rows[["stop_id", "point"]] for rows in (barred, draft.unassigned))
    is_barred, is_taken = np.split(_is_selected(unserved, selection, None), [len(barred)])
    for stop in barred[is_barred].itertuples():
        raise InputError(tr("Stop {stop} cannot be put on a route. {detail}", stop=stop.stop_id, detail=stop.detail))
    return chosen, is_taken


def without_locked(moved: pd.DataFrame) -> pd.DataFrame:
    """Return the pick-ups that are to move, if there are any and all may."""
    if moved.empty:
        raise InputError(tr("The selected stops are there already. Choose another route or shift."))
    if len(locked := moved[moved["is_locked"].astype(bool)]):
        raise InputError(
            tr("These stops are locked: {listed}. Unlock them, or leave them out.", listed=some_of(locked["stop_id"]))
        )
    return moved


def check_route(draft: Draft, route_id: int) -> None:
    if route_id not in draft.routes:
        raise InputError(
            tr(
                "The plan has no route {route_id}. Choose one of {listed}.",
                route_id=route_id,
                listed=some_of(draft.routes),
            )
        )


def check_shift(draft: Draft, shift: str) -> None:
    if shift not in (shifts := dict.fromkeys(vehicle_type.shift for vehicle_type in draft.service_area.fleet.types)):
        raise InputError(
            tr('No vehicle works the shift "{shift}". Choose one of {listed}.', shift=shift, listed=some_of(shifts))
        )


def _taken_out(
    draft: Draft, selection: Selection, staying: Collection[int]
) -> tuple[Draft, dict[int, pd.DataFrame], pd.DataFrame]:
    """Return the draft less its selected unassigned stops, the rest of each route that loses any, and those taken."""
    chosen, is_taken = selected(draft, selection)
    chosen = {route_id: is_chosen for route_id, is_chosen in chosen.items() if route_id not in staying}
    moved = stacked(
        [draft.unassigned[is_taken], *(draft.routes[source_id].pickups[chosen[source_id]] for source_id in chosen)]
    )
    moved = without_locked(moved)
    kept = {route_id: draft.routes[route_id].pickups[~is_chosen] for route_id, is_chosen in chosen.items()}
    return (
        replace(draft, unassigned=draft.unassigned[~is_taken]),
        kept,
        moved.assign(trip=math.nan, reason="", detail=""),
    )


def planned_again(
    draft: Draft, pickups: Mapping[int, pd.DataFrame], progress: Progress, *, new: Iterable[Crew] = ()
) -> Draft:
    """Drive some routes to the pick-ups given for each, side by side. One that has none is given up."""
    crews = {crew.route_id: crew for crew in (*(draft_route.crew for draft_route in draft.routes.values()), *new)}
    quiet = replace(progress, on_share=lambda _: None)
    with ThreadPoolExecutor(core_count()) as pool:
        jobs = [
            pool.submit(copy_context().run, kept_in_order, draft, crews[route_id], rows, quiet)
            for route_id, rows in pickups.items()
            if len(rows)
        ]
        return draft.with_routes(pickups, [instance.result() for instance in jobs])
