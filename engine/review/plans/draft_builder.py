"""Make a draft of a given plan."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...base.declarations.service_settings import TimetableSettings
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import natural, some_of
from ...collection.district_fleets import with_districts
from ...collection.fleet import single_shift
from ...collection.pickups import pickups_of
from ...collection.service_area import ServiceArea, build_service_area
from ...collection.stop_snapping import attach_stops
from ...collection.street_parts import parts_around
from ...planners.shifts.shift_hours import read_shifts
from ...planners.week.week_fleet import StreamDay, with_streams
from ...routing.limits import LOADS
from ...routing.problem import VehicleType
from ...tables.inputs.layer import Layer
from ...tables.inputs.timetable import with_kept_times
from .crews import Crew, free_vehicles
from .drafts import Draft
from .faults import Fault, cannot_serve
from .given_plan import read_plan
from .given_week import STREAM_DAY, tied_to_their_days
from .planned_visits import GivenPlan, in_order, is_complete
from .replay import ANY_SITE, NO_TIP, ScoredRoute, follow
from .settings import EvaluateSettings
from .unplanned import for_lack_of_vehicles, left_over, unplanned, with_reason_of_other_days
from .wishes import avoided_by, granted, read_wishes


def open_draft(
    layers: Mapping[str, Layer], settings: EvaluateSettings, progress: Progress, *, keep_loads: bool = False
) -> Draft:
    """Score each route of a given plan as it is."""
    return draft_of(read_plan(layers, settings, progress, keep_loads=keep_loads), layers, settings, progress)


def draft_of(given: GivenPlan, layers: Mapping[str, Layer], settings: EvaluateSettings, progress: Progress) -> Draft:
    stops, planned_visits, week = given
    stops = granted(stops, wishes := read_wishes(layers))
    drawn = tuple(layers["drawn_barriers"].shapes) if "drawn_barriers" in layers else ()
    service_area = _service_area_for(
        layers, settings, set(planned_visits["shift"]), week.weekdays if week else (), progress
    )
    is_whole_plan = is_complete(planned_visits)
    planned_visits = planned_visits[planned_visits["route"] != ""]
    planned_visits = planned_visits.assign(district=planned_visits["stop"].map(stops["district"]).fillna(""))
    routes = list(_routes(planned_visits))
    service_area = with_districts(service_area, stops, [_district(route_visits) for _, route_visits in routes])
    if week:
        service_area = with_streams(service_area, week.streams)
        stops = tied_to_their_days(stops, service_area.fleet, week.streams)
    stops = attach_stops(service_area, stops, progress)
    pickups = pickups_of(service_area, stops).set_index("stop", drop=False).rename_axis(None)
    pickups = pickups.assign(permitted=pickups["vehicle_types"], is_locked=False, route_id=None)

    parts = _planned_parts(service_area, planned_visits, pickups)
    options: list[list[ScoredRoute]] = []
    input_faults: list[Fault] = []
    for index, (crew, route_visits) in enumerate(routes):
        crew = replace(crew, avoids=avoided_by(wishes, *(_usual(route_visits, name) for name in ("number", "truck"))))
        input_faults += _input_faults(crew, route_visits, stops, has_starts=(planned_visits["kind"] == "start").any())
        planned = _planned_pickups(service_area, route_visits, pickups, parts)
        if len(planned):
            end_m = route_visits.loc[route_visits["kind"] == "end", "driven_m"].max()
            share = progress.part(index / len(routes), (index + 1) / len(routes))
            options.append(
                [
                    follow(service_area, each, planned, end_m, share)
                    for each in _crews(service_area, crew, route_visits, settings)
                ]
            )
    chosen = _best_crews(service_area, options)
    unassigned = unplanned(service_area, left_over(service_area, pickups, parts), progress.part(1, 1))
    if is_whole_plan and week and len(unassigned):
        unassigned = with_reason_of_other_days(unassigned)
    if is_whole_plan:
        unassigned = for_lack_of_vehicles(service_area, unassigned, [scored.crew for scored in chosen])
    draft = Draft(layers, settings, service_area, stops, {}, unassigned, tuple(input_faults), drawn, week, wishes)
    return draft.with_routes((), _checked(chosen, progress))


def with_barriers(layers: Mapping[str, Layer], lines: Iterable[shapely.Geometry]) -> dict[str, Layer]:
    """Return some layers with further drawn barriers."""
    shapes = np.array(list(lines), dtype=object)
    given = layers.get("drawn_barriers") or Layer("Drawn barriers", pd.DataFrame(), shapes[:0], layers["roads"].crs)
    attributes = given.attributes.reset_index(drop=True).reindex(range(len(given) + len(shapes)))
    return {**layers, "drawn_barriers": replace(given, attributes=attributes, shapes=np.r_[given.shapes, shapes])}


def _checked(routes: list[ScoredRoute], progress: Progress) -> Iterator[ScoredRoute]:
    for scored in routes:
        progress.check()
        yield scored


def _service_area_for(
    layers: Mapping[str, Layer],
    settings: EvaluateSettings,
    named: set[str],
    weekdays: tuple[int, ...],
    progress: Progress,
) -> ServiceArea:
    """Use several shifts if a plan names those of the settings; a fleet table may have others."""
    known = [name.casefold() for name in settings.names]
    named = {name.casefold() for name in named} - {""}
    # A plan of one shift names it too. That alone tells of several shifts only together with a walking radius.
    single = replace(single_shift(settings), is_named="day" in named)
    is_one = named <= {"day"} or (named == {"night"} and single.is_at_night)
    has_several_shifts = not is_one or bool(named and settings.radius)
    if has_several_shifts and named <= set(known):
        try:
            return build_service_area(layers, settings, read_shifts(settings), progress, weekdays=weekdays)
        except InputError:
            if "fleet" not in layers or settings.radius:
                raise
    return build_service_area(layers, settings, [single], progress, weekdays=weekdays)


def _routes(planned_visits: pd.DataFrame) -> Iterator[tuple[Crew, pd.DataFrame]]:
    """Yield each route's crew and its visits in order.

    Routes keep their numbers if each has a different one. Otherwise all are numbered anew, and what they were called
    becomes their name: "North" and "7" become route 2, named North, and route 1, named 7.
    """
    groups = _by_route_and_shift(planned_visits)
    keys = sorted(groups, key=lambda key: (natural(key[0]), key[1]))
    numbers = {int(route) for route, _ in keys if route.isdecimal() and len(route) < 10} - {0}
    keeps_numbers = len(numbers) == len(keys)
    for number, (route, shift) in enumerate(keys, start=1):
        visits = in_order(groups[route, shift])
        name = _usual(visits, "route_name")
        crew = Crew(int(route), 0, name) if keeps_numbers else Crew(number, 0, name or route)
        yield crew, visits


def _by_route_and_shift(planned_visits: pd.DataFrame) -> dict[tuple[str, str], pd.DataFrame]:
    """Route 1 by day and route 1 by night are two. A visit that names no shift has the first that its route names."""
    routes = planned_visits["route"]
    if "route_name" in planned_visits:
        # In a Visits layer the number is enough, and a row that was given another may still hold its old shift.
        return {(route, ""): visits for route, visits in planned_visits.groupby(routes)}
    named = planned_visits["shift"].str.casefold().where(planned_visits["shift"] != "")
    shifts = named.where(named.notna(), named.groupby(routes).transform("first")).fillna("")
    return dict(iter(planned_visits.groupby([routes, shifts])))


def _usual(planned_visits: pd.DataFrame, column: str) -> str:
    """Return what a route's start says, or else most of its visits."""
    starts = planned_visits[planned_visits["kind"] == "start"]
    values = (starts if len(starts) else planned_visits).get(column, pd.Series(dtype=object))
    return next(iter(values[values != ""].mode()), "")


def _district(planned_visits: pd.DataFrame) -> str:
    """Return the district of most of a route's points, or else the one that a Visits layer gives the route."""
    return _usual(planned_visits[planned_visits["kind"] == "collect"], "district") or _usual(
        planned_visits, "route_district"
    )


def _input_faults(
    crew: Crew, planned_visits: pd.DataFrame, stops: pd.DataFrame, *, has_starts: bool
) -> Iterator[Fault]:
    collects = planned_visits[planned_visits["kind"] == "collect"]
    found = [
        (
            "repeated_order",
            planned,
            tr(
                "Order number {order:g} is used more than once on {crew}. Number it anew.",
                order=planned.order,
                crew=crew,
            ),
        )
        for planned in planned_visits[planned_visits["is_repeat"]].itertuples()
    ]
    found += [
        ("no_order", planned, tr("It has no order or time, and is put at the end of {crew}. Give it one.", crew=crew))
        for planned in collects[collects["order"].isna()].itertuples()
    ]
    if has_starts and not (planned_visits["kind"] == "start").any():
        detail = tr(
            "The plan has no {crew}: nothing starts it. It is scored as a new route. Check the number.", crew=crew
        )
        found += [("unknown_route", planned, detail) for planned in collects.itertuples()]
    for rule, planned, detail in found:
        yield Fault(rule, crew.route_id, planned.stop_id, detail, planned.geometry)
    for planned in collects[stops["reason"].to_numpy()[collects["stop"]] != ""].itertuples():
        yield cannot_serve(crew, planned.stop_id, stops.at[planned.stop, "detail"], planned.geometry)


def _planned_parts(service_area: ServiceArea, planned_visits: pd.DataFrame, pickups: pd.DataFrame) -> pd.DataFrame:
    """Return the part of a pass that each visit to a street serves, by the visit's row."""
    visits = planned_visits[(planned_visits["length_m"] > 0) & planned_visits["stop"].isin(pickups.index)]
    passes = pickups.loc[visits["stop"]].set_axis(visits.index)
    return parts_around(service_area.network, passes, visits, pickups) if len(visits) else passes


def _planned_pickups(
    service_area: ServiceArea, planned_visits: pd.DataFrame, pickups: pd.DataFrame, parts: pd.DataFrame
) -> pd.DataFrame:
    """Return the pick-ups of one route's visits, each with the tip and the break that follow it."""
    rows: list[dict] = []
    trip = ""
    times_s = planned_visits.reindex(columns=["came_s", "left_s"])
    for planned in planned_visits.assign(approach_s=times_s["came_s"] - times_s["left_s"].shift()).itertuples():
        if planned.kind == "collect" and planned.stop in pickups.index:
            if rows and planned.trip not in ("", trip) and trip:
                rows[-1]["tip"] = ANY_SITE
            trip = planned.trip or trip
            as_planned = {
                name: getattr(planned, name)
                for name in (
                    "stop",
                    "driven_m",
                    "time_s",
                    "approach_s",
                    "published_s",
                    "earlier_s",
                    "is_locked",
                    "share",
                    *LOADS,
                )
            }
            rows.append(as_planned | {"visit_row": planned.Index, "tip": NO_TIP, "tip_m": np.nan, "rests": False})
        elif planned.kind == "tip" and rows:
            rows[-1] |= {"tip": _facility(service_area, planned, is_depot=False), "tip_m": planned.driven_m}
        elif planned.kind == "end" and rows and service_area.homes and rows[-1]["tip"] == NO_TIP:
            rows[-1] |= {"tip": _home(service_area, planned), "tip_m": planned.driven_m}
        elif planned.kind == "break" and rows:
            rows[-1]["rests"] = True
    if not rows:
        return pd.DataFrame()
    if trip:
        rows[-1]["tip"] = ANY_SITE
    given = pd.DataFrame(rows)
    served = pickups.loc[given["stop"]].set_axis(given["visit_row"].to_numpy())
    if len(own_parts := parts[parts.index.isin(served.index)]):
        served = pd.concat([rows for rows in (served.drop(index=own_parts.index), own_parts) if len(rows)]).loc[
            served.index
        ]
    return with_kept_times(
        served.reset_index(drop=True).assign(**given), TimetableSettings.taken_from(service_area.settings)
    )


def _home(service_area: ServiceArea, end: Any) -> int:
    depot = _facility(service_area, end, is_depot=True)
    return next((home for home, types_at_home in service_area.homes.items() if types_at_home == depot), ANY_SITE)


def _facility(service_area: ServiceArea, planned: Any, *, is_depot: bool) -> int:
    """Return the place of the depot or site that a visit names, the nearest if several are so named; or ANY_SITE."""
    candidates = (
        service_area.facilities.iloc[: service_area.depot_count]
        if is_depot
        else service_area.facilities.iloc[service_area.depot_count :]
    )
    candidates = candidates[(candidates["name"] == planned.stop_id) & ~candidates["is_home"]]
    gaps_m = np.nan_to_num(shapely.distance(candidates["point"].to_numpy(), planned.geometry))
    return int(candidates.index[gaps_m.argmin()]) if len(candidates) else ANY_SITE


def _of_shift_and_name(
    types: dict[int, VehicleType],
    service_area: ServiceArea,
    crew: Crew,
    planned_visits: pd.DataFrame,
    settings: EvaluateSettings,
) -> dict[int, VehicleType]:
    """Return those of some vehicle types that a route's visits name. Without a shift, it is the first."""
    first_shift = (
        service_area.shifts[0].name
        if any(vehicle_type.shift == service_area.shifts[0].name for vehicle_type in types.values())
        else ""
    )
    wanted = {"shift": _usual(planned_visits, "shift") or first_shift, "name": _usual(planned_visits, "vehicle")}
    for column, value in wanted.items():
        fitting = {
            index: vehicle_type
            for index, vehicle_type in types.items()
            if value.casefold() in ("", getattr(vehicle_type, column).casefold())
        }
        if not fitting:
            known = some_of(dict.fromkeys(getattr(vehicle_type, column) for vehicle_type in types.values()))
            if column == "shift":
                raise InputError(
                    tr(
                        'The plan has {crew} in the shift "{value}", which no vehicle works. Use {known}, or add it '
                        "to {setting} or to the fleet table.",
                        crew=crew,
                        value=value,
                        known=known,
                        setting=settings.title("shift_names"),
                    )
                )
            raise InputError(
                tr(
                    'The plan has {crew} driven by "{value}", which is no vehicle type of its shift. Use {known}, or '
                    "choose the fleet table that has it.",
                    crew=crew,
                    value=value,
                    known=known,
                )
            )
        types = fitting
    return types


def _crews(
    service_area: ServiceArea, crew: Crew, planned_visits: pd.DataFrame, settings: EvaluateSettings
) -> list[Crew]:
    """Return a crew for each vehicle type that fits what a route's visits say.

    The fleet is narrowed step by step: by day and stream, shift, vehicle name, district and depot.
    """
    types = dict(enumerate(service_area.fleet.types))
    if service_area.weekdays:
        stream_day = StreamDay(*planned_visits[STREAM_DAY].iloc[0])
        types = {
            index: vehicle_type for index, vehicle_type in types.items() if StreamDay.of(vehicle_type) == stream_day
        }
    types = _of_shift_and_name(types, service_area, crew, planned_visits, settings)
    # A route whose points name no district may be driven on any day that has a vehicle left.
    if (district := _district(planned_visits)) or not service_area.has_day_districts:
        district = district or next(iter(types.values())).district
        types = {index: vehicle_type for index, vehicle_type in types.items() if vehicle_type.district == district}
    delays_s = dict.fromkeys(types, 0.0)
    for start in planned_visits[planned_visits["kind"] == "start"].head(1).itertuples():
        crew = replace(crew, is_second_round=start.is_second_round)
        depot = _facility(service_area, start, is_depot=True)
        types = {index: vehicle_type for index, vehicle_type in types.items() if vehicle_type.depot == depot} or types
        delays_s = {index: np.nan_to_num(start.time_s - vehicle_type.start_s) for index, vehicle_type in types.items()}
    return [replace(crew, vehicle_type=index, delay_s=float(delays_s[index])) for index in types]


def _best_crews(service_area: ServiceArea, options: list[list[ScoredRoute]]) -> list[ScoredRoute]:
    """Choose each route's vehicle. The routes that fewest vehicles can manage choose first."""

    def flaws(scored: ScoredRoute) -> tuple[int, int]:
        return len(scored.stranded), len(scored.score.broken) if scored.score else 0

    chosen: list[ScoredRoute] = []
    for choices in sorted(options, key=lambda choices: sum(not any(flaws(scored)) for scored in choices)):
        free = free_vehicles(service_area, [scored.crew for scored in chosen])
        ranks = [
            (
                flaws(each),
                free[service_area.fleet.types[each.crew.vehicle_type].pool] < 1,
                each.score.cost if each.score else 0,
            )
            for each in choices
        ]
        chosen.append(choices[ranks.index(min(ranks))])
    return chosen
