"""Edits to the draft of a week. A point that goes to another day takes along all its streams, in all weeks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np
import pandas as pd
import shapely

from ...base.code_words import shown_name
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import WEEKDAYS, all_of, day_name, some_of
from ...collection.permits import permitted_types
from ...planners.week.streams import Stream
from ...planners.week.week_fleet import StreamDay
from ...routing.limits import LOADS
from .crews import Crew, free_vehicles
from .drafts import Draft, stacked
from .edits import Selection, check_route, check_shift, planned_again, selected, without_locked
from .given_week import DEMAND, rescaled, tied_to_their_days


def move_to_day(draft: Draft, selection: Selection, day: str, progress: Progress) -> Draft:
    """Put each point on the nearest routes of a weekday, such as `Thu`."""
    if day not in (worked := [WEEKDAYS[weekday] for weekday in draft.service_area.weekdays]):
        raise InputError(tr('"{day}" is no working day. Choose one of {listed}.', day=day, listed=", ".join(worked)))
    pickups = _all_pickups(draft, selection)
    return _replanned(*on_day(draft, pickups, WEEKDAYS.index(day), None), progress)


def move_to_route(draft: Draft, selection: Selection, route_id: int, progress: Progress) -> Draft:
    """The route takes what it can collect. If it is on another day, the points' other streams and weeks follow."""
    check_route(draft, route_id)
    target = _stream_day(draft, draft.routes[route_id].crew)
    draft, pickups = on_day(draft, _all_pickups(draft, selection), target.day, target)
    is_its = pickups["is_moving"] | pickups["is_selected"]
    is_its[is_its] = [stream_day == target for stream_day in _stream_days(draft, pickups[is_its])]
    if not is_its.any():
        raise InputError(
            tr(
                "Route {route_id} collects {stream}, and no selected stop is of that. Choose another.",
                route_id=route_id,
                stream=shown_name(target.stream),
            )
        )
    # A point that is served in several shifts keeps them.
    is_its &= ~pickups.duplicated("stop", keep=False) | pickups["is_selected"] & ~pickups["is_moving"]
    pickups.loc[is_its & (pickups["home"] != route_id), ["is_moving", "target"]] = True, route_id
    return _replanned(draft, pickups, progress)


def move_to_shift(draft: Draft, selection: Selection, shift: str, progress: Progress) -> Draft:
    check_shift(draft, shift)
    pickups = _all_pickups(draft, selection)
    pickups.loc[pickups["is_selected"] & (pickups["shift"] != shift), ["is_moving", "shift"]] = True, shift
    return _replanned(draft, pickups, progress)


def move_to_new_route(draft: Draft, selection: Selection, shift: str, progress: Progress) -> Draft:
    """Give some stops a vehicle of their own, on each day and for each stream that they have."""
    check_shift(draft, shift)
    pickups = _all_pickups(draft, selection)
    pickups.loc[pickups["is_selected"], ["is_moving", "shift"]] = True, shift
    return _replanned(draft, pickups, progress, has_new_routes=True)


EDITS = {edit.__name__: edit for edit in (move_to_day, move_to_route, move_to_shift, move_to_new_route)}


def remark_on_streams(draft: Draft, selection: Selection, route_id: int) -> str:
    """Say so if a route collects another stream than those of the visits that were selected for it."""
    target = _stream_day(draft, draft.routes[route_id].crew).stream
    chosen = {_stream_day(draft, draft.routes[source].crew).stream for source, *_ in selection if source is not None}
    if not chosen or target in chosen:
        return ""
    return tr(
        "Route {route_id} collects {stream}, so it takes only that from these points. It does not take their {others}.",
        route_id=route_id,
        stream=shown_name(target),
        others=all_of(map(shown_name, sorted(chosen))),
    )


def _all_pickups(draft: Draft, selection: Selection) -> pd.DataFrame:
    """Return the pick-ups of all routes and of none. `home` is the route of each, or 0, and `target` its next."""
    on_routes, is_taken = selected(draft, selection)
    tables = [
        route.pickups.assign(home=route_id, shift=route.shift, is_selected=on_routes.get(route_id, False))
        for route_id, route in draft.routes.items()
    ]
    pickups = stacked([*tables, draft.unassigned.assign(home=0, shift="", is_selected=is_taken)])
    return pickups.assign(is_moving=False, is_refilled=False, target=0)


def on_day(draft: Draft, pickups: pd.DataFrame, day: int, target: StreamDay | None) -> tuple[Draft, pd.DataFrame]:
    """Move the selected points' collections to a day, and to the week of a stream day if one is given."""
    streams = _streams(draft)
    before = draft.stops
    chosen = before.loc[pickups["stop"][pickups["is_selected"]].unique()]
    once = chosen["stop_row"][chosen["visits"] == 1]
    several = chosen[~chosen["stop_row"].isin(once)].drop_duplicates([*DEMAND, "day"])
    if len(doubled := several[several.duplicated(DEMAND)]):
        raise InputError(
            tr(
                "These stops have several visits a week: {listed}. Show the routes of one day, and select the visits "
                "to move there.",
                listed=some_of(doubled["stop_id"].unique()),
            )
        )
    keys = pd.MultiIndex.from_frame(before[[*DEMAND, "day"]])
    goes = before["stop_row"].isin(once) & (before["visits"] == 1) | keys.isin(
        pd.MultiIndex.from_frame(several[[*DEMAND, "day"]])
    )
    after = before.assign(day=before["day"].where(~goes, day))
    if target is not None:
        index = [stream.name for stream in streams].index(target.stream)
        period = streams[index].every_weeks
        periods = np.array([stream.every_weeks for stream in streams])[after["stream"]]
        steps = (target.week - after[goes & (after["stream"] == index)].groupby("stop_row")["week"].first()) % period
        step = after["stop_row"].map(steps).fillna(0).astype(int).where(goes & (periods == period), 0)
        after["week"] += (after["week"] - 1 + step) % period - (after["week"] - 1) % period
    if len(doubled := after[after.duplicated([*DEMAND, "week", "day"])]):
        raise InputError(
            tr(
                "These stops have a visit on {day} already: {listed}.",
                day=day_name(day),
                listed=some_of(doubled["stop_id"].unique()),
            )
        )
    after = tied_to_their_days(rescaled(after), draft.service_area.fleet, streams)

    old, new = (of_stops.loc[pickups["stop"]].set_axis(pickups.index) for of_stops in (before, after))
    pickups = pickups.assign(
        **pickups[list(LOADS)].mul(new["scale"] / old["scale"], axis=0),
        **new[["week", "day", "scale", "only_types"]],
        is_moving=(old[["week", "day"]] != new[["week", "day"]]).any(axis=1)
        | (pickups["home"] == 0) & goes[pickups["stop"]].to_numpy(),
        is_refilled=old["scale"] != new["scale"],
    )
    moving = pickups[pickups["is_moving"]]
    pickups.loc[moving.index, "permitted"] = pd.Series(
        permitted_types(draft.service_area, moving), moving.index, object
    )
    return replace(draft, stops=after), pickups


def _replanned(draft: Draft, pickups: pd.DataFrame, progress: Progress, *, has_new_routes: bool = False) -> Draft:
    """Put each moving pick-up that has no target on the nearest route of its stream day and shift, or on a new one."""
    moving = without_locked(pickups[pickups["is_moving"]]).assign(trip=math.nan, reason="", detail="")
    crews = [route.crew for route in draft.routes.values()]
    new_ids = count(draft.next_id)
    aimless = moving[moving["target"] == 0]
    groups = pd.Series(list(zip(_stream_days(draft, aimless), aimless["shift"], strict=True)), aimless.index, object)
    for (stream_day, shift), rows in aimless.groupby(groups, sort=False):
        able = [
            route_id
            for route_id, route in draft.routes.items()
            if _stream_day(draft, route.crew) == stream_day and shift in ("", route.shift) and not has_new_routes
        ]
        if able:
            served = pickups[pickups["home"].isin(able)]
            nearest = shapely.STRtree(served["point"].to_numpy()).nearest(rows["point"].to_numpy())
            moving.loc[rows.index, "target"] = served["home"].to_numpy()[nearest]
        else:
            crews.append(Crew(next(new_ids), _best_type(draft, crews, stream_day, shift, rows)))
            moving.loc[rows.index, "target"] = crews[-1].route_id
    staying = pickups[~pickups["is_moving"]]
    concerned = {*moving["home"], *moving["target"], *staying["home"][staying["is_refilled"]]} - {0}
    routes = {
        int(source_id): stacked([staying[staying["home"] == source_id], moving[moving["target"] == source_id]])
        for source_id in sorted(concerned)
    }
    draft = replace(draft, unassigned=staying[staying["home"] == 0])
    return planned_again(draft, routes, progress, new=crews[len(draft.routes) :])


def _best_type(draft: Draft, crews: list[Crew], stream_day: StreamDay, shift: str, pickups: pd.DataFrame) -> int:
    types = draft.service_area.fleet.types
    free = free_vehicles(draft.service_area, crews)
    return min(
        (index for index, vehicle_type in enumerate(types) if StreamDay.of(vehicle_type) == stream_day),
        key=lambda index: (
            shift not in ("", types[index].shift),
            sum(index not in permitted for permitted in pickups["permitted"]),
            free[types[index].pool] < 1,
        ),
    )


def _stream_day(draft: Draft, crew: Crew) -> StreamDay:
    return StreamDay.of(draft.service_area.fleet.types[crew.vehicle_type])


def _stream_days(draft: Draft, pickups: pd.DataFrame) -> list[StreamDay]:
    rows = zip(pickups["week"].tolist(), pickups["day"].tolist(), pickups["stream"].tolist(), strict=True)
    names = [stream.name for stream in _streams(draft)]
    return [StreamDay(week, day, names[stream]) for week, day, stream in rows]


def _streams(draft: Draft) -> Sequence[Stream]:
    return draft.week.streams if draft.week else ()
