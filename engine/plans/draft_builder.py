"""Make a draft of a given plan."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..collection.district_fleets import with_districts
from ..collection.fleet import single_shift
from ..collection.instance_builder import build_job, pickups_of
from ..collection.service_area import Ground, lay_ground
from ..collection.split_loads import reduced
from ..collection.stop_snapping import attach_stops
from ..errors import InputError
from ..inputs.layer import Layer
from ..progress import Progress
from ..routing.problem import LOADS
from ..shifts.shift_hours import read_shifts
from ..wording import counted, some_of
from .crews import Crew, free_vehicles
from .drafts import Draft, stacked
from .faults import Fault, cannot_serve
from .given_plan import in_order, is_complete, natural, read_plan
from .replay import ANY_SITE, NO_TIP, Driven, follow
from .settings import EvaluateSettings

NO_ROUTE = "no_route", "It is on no route. Give it one, or improve the whole plan."
NO_VEHICLE_LEFT = (
    "fleet_too_small",
    "It is on no route, and all vehicles of a type that may serve it are in use. Add one, or improve the whole plan.",
)


def open_draft(
    layers: Mapping[str, Layer], settings: EvaluateSettings, progress: Progress, *, keep_loads: bool = False
) -> Draft:
    """Score each route of a given plan as it is."""
    stops, calls = read_plan(layers, settings, progress, keep_loads=keep_loads)
    drawn = tuple(layers["drawn_barriers"].shapes) if "drawn_barriers" in layers else ()
    ground = _ground(layers, settings, set(calls["shift"]), progress)
    is_whole_plan = is_complete(calls)
    calls = calls[calls["route"] != ""]
    calls = calls.assign(district=calls["stop"].map(stops["district"]).fillna(""))
    routes = list(_routes(calls))
    ground = with_districts(ground, stops, [_district(own) for _, own in routes])
    stops = attach_stops(ground, stops, progress)
    pickups = pickups_of(ground, stops).set_index("stop", drop=False).rename_axis(None)
    pickups = pickups.assign(permitted=pickups["vehicle_types"], is_locked=False, route_id=None)

    options: list[list[Driven]] = []
    slips: list[Fault] = []
    for index, (crew, own) in enumerate(routes):
        slips += _slips(crew, own, stops, has_starts=(calls["kind"] == "start").any())
        planned = _planned_pickups(ground, own, pickups)
        if len(planned):
            end_m = own.loc[own["kind"] == "end", "driven_m"].max()
            share = progress.part(index / len(routes), (index + 1) / len(routes))
            options.append(
                [follow(ground, each, planned, end_m, share) for each in _crews(ground, crew, own, settings)]
            )
    chosen = _best_crews(ground, options)
    left = pickups[pickups["left_share"] > 0]
    loose = _unplanned(ground, reduced(left, left["left_share"].to_numpy()), progress.part(1, 1))
    if is_whole_plan:
        loose = _for_lack_of_vehicles(ground, loose, [driven.crew for driven in chosen])
    draft = Draft(layers, settings, ground, stops, {}, loose, tuple(slips), drawn)
    return draft.with_routes((), _checked(chosen, progress))


def with_barriers(layers: Mapping[str, Layer], lines: Iterable[shapely.Geometry]) -> dict[str, Layer]:
    """Return some layers with further drawn barriers."""
    shapes = np.array(list(lines), dtype=object)
    given = layers.get("drawn_barriers") or Layer("Drawn barriers", pd.DataFrame(), shapes[:0], layers["roads"].crs)
    attributes = given.attributes.reset_index(drop=True).reindex(range(len(given) + len(shapes)))
    return {**layers, "drawn_barriers": replace(given, attributes=attributes, shapes=np.r_[given.shapes, shapes])}


def _checked(routes: list[Driven], progress: Progress) -> Iterator[Driven]:
    for driven in routes:
        progress.check()
        yield driven


def _ground(layers: Mapping[str, Layer], settings: EvaluateSettings, named: set[str], progress: Progress) -> Ground:
    """Lay the ground for several shifts if a plan names those of the settings; a fleet table may have others."""
    known, named = [name.casefold() for name in settings.names], {name.casefold() for name in named} - {""}
    if named <= set(known) and (named - {"day"} or (named and settings.radius)):
        try:
            return lay_ground(layers, settings, read_shifts(settings), progress)
        except InputError:
            if "fleet" not in layers or settings.radius:
                raise
    return lay_ground(layers, settings, [single_shift(settings)], progress)


def _routes(calls: pd.DataFrame) -> Iterator[tuple[Crew, pd.DataFrame]]:
    """Yield each route's calls in order. Routes keep their numbers if they all have one of their own."""
    if "route_name" in calls:
        # In a Visits layer the number is enough, and a row that was given another may still hold its old shift.
        groups = {(route, ""): own for route, own in calls.groupby("route")}
    else:
        filled = calls["shift"].str.casefold().where(calls["shift"] != "").groupby(calls["route"]).transform("first")
        shifts = calls["shift"].str.casefold().where(calls["shift"] != "", filled).fillna("")
        groups = dict(iter(calls.groupby([calls["route"], shifts])))
    keys = sorted(groups, key=lambda key: (natural(key[0]), key[1]))
    numbers = {int(route) for route, _ in keys if route.isdecimal() and len(route) < 10} - {0}
    for number, key in enumerate(keys, start=1):
        own = in_order(groups[key])
        name = _usual(own, "route_name") if "route_name" in own else ""
        yield (Crew(int(key[0]), 0, name) if len(numbers) == len(keys) else Crew(number, 0, name or key[0])), own


def _usual(calls: pd.DataFrame, column: str) -> str:
    """Return what a route's start says, or else most of its calls."""
    starts = calls[calls["kind"] == "start"]
    values = (starts if len(starts) else calls)[column]
    return next(iter(values[values != ""].mode()), "")


def _district(calls: pd.DataFrame) -> str:
    """Return the district of most of a route's points, or else the one that a Visits layer gives the route."""
    return _usual(calls[calls["kind"] == "collect"], "district") or _usual(calls, "route_district")


def _slips(crew: Crew, calls: pd.DataFrame, stops: pd.DataFrame, *, has_starts: bool) -> Iterator[Fault]:
    collects = calls[calls["kind"] == "collect"]
    found = [
        ("repeated_order", call, f"Order number {call.order:g} is used more than once on {crew}. Number it anew.")
        for call in calls[calls["is_repeat"]].itertuples()
    ]
    found += [
        ("no_order", call, f"It has no order or time, and is put at the end of {crew}. Give it one.")
        for call in collects[collects["order"].isna()].itertuples()
    ]
    if has_starts and not (calls["kind"] == "start").any():
        detail = f"The plan has no {crew}: nothing starts it. It is scored as a new route. Check the number."
        found += [("unknown_route", call, detail) for call in collects.itertuples()]
    for rule, call, detail in found:
        yield Fault(rule, crew.route_id, call.stop_id, detail, call.geometry)
    for call in collects[stops["reason"].to_numpy()[collects["stop"]] != ""].itertuples():
        yield cannot_serve(crew, call.stop_id, stops.at[call.stop, "detail"], call.geometry)


def _planned_pickups(ground: Ground, calls: pd.DataFrame, pickups: pd.DataFrame) -> pd.DataFrame:
    """Return the pick-ups of one route's calls, each with the tip and the break that follow it."""
    rows: list[dict] = []
    trip = ""
    for call in calls.itertuples():
        if call.kind == "collect" and call.stop in pickups.index:
            if rows and call.trip not in ("", trip) and trip:
                rows[-1]["tip"] = ANY_SITE
            trip = call.trip or trip
            own = {name: getattr(call, name) for name in ("stop", "driven_m", "time_s", "is_locked", "share", *LOADS)}
            rows.append(own | {"call": call.Index, "tip": NO_TIP, "tip_m": np.nan, "rests": False})
        elif call.kind == "tip" and rows:
            rows[-1] |= {"tip": _facility(ground, call, is_depot=False), "tip_m": call.driven_m}
        elif call.kind == "break" and rows:
            rows[-1]["rests"] = True
    if not rows:
        return pd.DataFrame()
    if trip:
        rows[-1]["tip"] = ANY_SITE
    given = pd.DataFrame(rows)
    return pickups.loc[given["stop"]].reset_index(drop=True).assign(**given)


def _facility(ground: Ground, call: Any, *, is_depot: bool) -> int:
    """Return the place of the depot or site that a call names, the nearest if several are so named; or ANY_SITE."""
    own = ground.facilities.iloc[: ground.depot_count] if is_depot else ground.facilities.iloc[ground.depot_count :]
    own = own[own["name"] == call.stop_id]
    gaps_m = np.nan_to_num(shapely.distance(own["point"].to_numpy(), call.geometry))
    return int(own.index[gaps_m.argmin()]) if len(own) else ANY_SITE


def _crews(ground: Ground, crew: Crew, calls: pd.DataFrame, settings: EvaluateSettings) -> list[Crew]:
    """Return a crew for each vehicle type that fits what a route's calls say."""
    types = dict(enumerate(ground.fleet.types))
    first_shift = ground.shifts[0].name if any(own.shift == ground.shifts[0].name for own in types.values()) else ""
    wanted = {"shift": _usual(calls, "shift") or first_shift, "name": _usual(calls, "vehicle")}
    for column, value in wanted.items():
        fitting = {
            index: kind for index, kind in types.items() if value.casefold() in ("", getattr(kind, column).casefold())
        }
        if not fitting:
            known = some_of(dict.fromkeys(getattr(kind, column) for kind in types.values()))
            if column == "shift":
                raise InputError(
                    f'The plan has {crew} in the shift "{value}", which no vehicle works. Use {known}, or add it to '
                    f"{settings.title('shift_names')} or to the fleet table."
                )
            raise InputError(
                f'The plan has {crew} driven by "{value}", which is no vehicle type of its shift. Use {known}, or '
                "choose the fleet table that has it."
            )
        types = fitting
    # A route whose points name no district may be driven on any day that has a vehicle left.
    if (district := _district(calls)) or not ground.settings.has_days:
        district = district or next(iter(types.values())).district
        types = {index: kind for index, kind in types.items() if kind.district == district}
    delays_s = dict.fromkeys(types, 0.0)
    for start in calls[calls["kind"] == "start"].head(1).itertuples():
        depot = _facility(ground, start, is_depot=True)
        types = {index: kind for index, kind in types.items() if kind.depot == depot} or types
        delays_s = {index: np.nan_to_num(start.time_s - kind.start_s) for index, kind in types.items()}
    return [replace(crew, vehicle_type=index, delay_s=float(delays_s[index])) for index in types]


def _best_crews(ground: Ground, options: list[list[Driven]]) -> list[Driven]:
    """Choose each route's vehicle. The routes that fewest vehicles can manage choose first."""

    def flaws(driven: Driven) -> tuple[int, int]:
        return len(driven.stranded), len(driven.score.broken) if driven.score else 0

    chosen: list[Driven] = []
    for own in sorted(options, key=lambda own: sum(not any(flaws(driven)) for driven in own)):
        free = free_vehicles(ground, [driven.crew for driven in chosen])
        ranks = [
            (
                flaws(each),
                free[ground.fleet.types[each.crew.vehicle_type].pool] < 1,
                each.score.cost if each.score else 0,
            )
            for each in own
        ]
        chosen.append(own[ranks.index(min(ranks))])
    return chosen


def _unplanned(ground: Ground, pickups: pd.DataFrame, progress: Progress) -> pd.DataFrame:
    """Return the pick-ups that a plan leaves out, with the reason why no vehicle could serve them if there is one."""
    pickups = pickups.assign(call=-1 - pickups["stop"]).reset_index(drop=True)
    if pickups.empty:
        return pickups
    progress.note(f"Checking the {counted(len(pickups), 'stop')} on no route.")
    pickups = build_job(ground, pickups, progress).pickups
    is_possible = pickups["reason"] == ""
    return stacked([pickups[is_possible].assign(reason=NO_ROUTE[0], detail=NO_ROUTE[1]), pickups[~is_possible]])


def _for_lack_of_vehicles(ground: Ground, loose: pd.DataFrame, crews: list[Crew]) -> pd.DataFrame:
    """Give another reason to the stops that a planner left out because it had used up their vehicles.

    Such a stop is unserved, but the plan breaks no rule by it.
    """
    free = free_vehicles(ground, crews)
    used_up = {index for index, kind in enumerate(ground.fleet.types) if free[kind.pool] < 1}
    if loose.empty or not used_up:
        return loose
    lacks_vehicle = [types is None or bool(types & used_up) for types in loose["permitted"]]
    loose = loose.copy()
    loose.loc[(loose["reason"] == NO_ROUTE[0]) & np.array(lacks_vehicle), ["reason", "detail"]] = NO_VEHICLE_LEFT
    return loose
