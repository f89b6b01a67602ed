"""Relieve a route that runs over, or that cannot keep its times, by moving as few stops as will do.

It hands whole street sides to the nearest routes of its day that have room, its new stops first. If none has room, a
neighbour takes them and hands on some of its own. After that comes a truck that stands by. Last, new stops are left
unserved: a home that the plan served is never dropped.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ...base.progress import Progress
from ...base.translating import tr
from ...routing.limits import LIMITS
from ..plans.crews import Crew, standing_by
from ..plans.drafts import Draft, DraftRoute, stacked
from ..plans.edits import planned_again

MOST_TAKERS, MOST_PASSING_ON = 4, 2
MOST_TRIES = 3
KEPT_HOME_M = 300.0
"""A new stop is handed over before a home that has this much less way to the other route."""
LONGEST_APPROACH_S = 60.0
_COUNTED_RULES = {limit.rule for limit in LIMITS.values() if not limit.is_per_trip}


class Relief:
    def __init__(self, durations_s: Mapping[int, float], progress: Progress) -> None:
        """A route that took longer than its shift in the adopted plan may go on taking that long."""
        self._durations_s = durations_s
        self._progress = progress

    def relieved(self, draft: Draft, route_id: int) -> Draft:
        draft = self._shared(draft, route_id, ())
        for taker in self._takers(draft, route_id, ())[:MOST_PASSING_ON]:
            if self._is_over(draft, route_id):
                tried = self._moved(
                    draft, route_id, draft.routes[taker].crew, self._enough(draft, route_id, taker, np.inf)
                )
                tried = self._shared(tried, taker, (route_id,))
                if not self._is_over(tried, taker) and self._over_s(tried, route_id) < self._over_s(draft, route_id):
                    draft = self._shared(tried, route_id, ())
        return self._left_out(self._with_another_truck(draft, route_id), route_id)

    def _over_s(self, draft: Draft, route_id: int) -> float:
        """Return the time that a route must lose, which is below 0 if it has room. Too many stops count as a minute."""
        if (route := draft.routes.get(route_id)) is None:
            return -np.inf
        row = route.drawing.routes.iloc[0]
        over_s = min(-row["spare_s"], row["duration_s"] - self._durations_s.get(route_id, 0.0) - 1)
        if (leeway_s := 60 * draft.settings.keep_times_minutes) and "behind_s" in route.drawing.visits:
            late_s = route.drawing.visits["behind_s"].max() - leeway_s
            over_s = max(over_s, late_s) if late_s > 1 else over_s
        return max(over_s, 60.0) if any(fault.rule in _COUNTED_RULES for fault in route.faults) else over_s

    def _is_over(self, draft: Draft, route_id: int) -> bool:
        return self._over_s(draft, route_id) > 0

    def _takers(self, draft: Draft, route_id: int, but: Collection[int]) -> list[int]:
        """Return the routes of the same shift that may serve any of a route's stops, the nearest first."""
        if not self._is_over(draft, route_id):
            return []
        route = draft.routes[route_id]
        gaps_m = {
            other_id: _gaps_m(route, other).min()
            for other_id, other in draft.routes.items()
            if other_id not in (route_id, *but) and other.shift == route.shift and _may_go(route, other.crew).any()
        }
        return sorted(gaps_m, key=gaps_m.__getitem__)

    def _shared(self, draft: Draft, route_id: int, but: Collection[int]) -> Draft:
        roomy = [
            taker for taker in self._takers(draft, route_id, but) if self._over_s(draft, taker) < -LONGEST_APPROACH_S
        ]
        for taker in roomy[:MOST_TAKERS]:
            room_s = -self._over_s(draft, taker)
            tries = 0
            while self._is_over(draft, route_id) and tries < MOST_TRIES:
                if not (is_moving := self._enough(draft, route_id, taker, room_s)).any():
                    break
                tried = self._moved(draft, route_id, draft.routes[taker].crew, is_moving)
                has_faults = len(tried.routes[taker].faults) > len(draft.routes[taker].faults)
                if self._is_over(tried, taker) or has_faults:
                    moved_s = _times_s(draft.routes[route_id])[is_moving].sum()
                    room_s = moved_s - max(self._over_s(tried, taker), moved_s / 4)
                    tries += 1
                else:
                    draft = tried
                    room_s = -self._over_s(draft, taker)
        return draft

    def _enough(self, draft: Draft, route_id: int, taker: int, room_s: float) -> np.ndarray:
        """Tell which of a route's pick-ups go to another: the nearest street sides, until enough time is saved."""
        route, other = draft.routes[route_id], draft.routes[taker]
        remoteness = _gaps_m(route, other) + KEPT_HOME_M * (route.pickups["visit_row"] >= 0).to_numpy()
        return _first_sides(route, remoteness, _may_go(route, other.crew), self._over_s(draft, route_id), room_s)

    def _moved(self, draft: Draft, route_id: int, taker: Crew, is_moving: np.ndarray) -> Draft:
        pickups = draft.routes[route_id].pickups
        staying = [draft.routes[taker.route_id].pickups] if taker.route_id in draft.routes else []
        changed = {
            route_id: pickups[~is_moving],
            taker.route_id: stacked([*staying, pickups[is_moving].assign(trip=np.nan)]),
        }
        return planned_again(draft, changed, self._progress, new=[taker])

    def _with_another_truck(self, draft: Draft, route_id: int) -> Draft:
        """It takes the new stops, or else the end of the route."""
        if not self._is_over(draft, route_id):
            return draft
        route = draft.routes[route_id]
        types = draft.service_area.fleet.types
        crews = standing_by(draft.service_area, [other.crew for other in draft.routes.values()])
        crews = [crew for crew in crews if types[crew.vehicle_type].shift == route.shift and _may_go(route, crew).any()]
        if not crews:
            return draft
        crew = min(crews, key=lambda crew: crew.vehicle_type != route.crew.vehicle_type)
        crew = replace(crew, route_id=draft.next_id)
        while self._is_over(draft, route_id) and not self._is_over(draft, crew.route_id):
            route = draft.routes[route_id]
            is_moving = _first_sides(
                route, _new_and_last_first(route), _may_go(route, crew), self._over_s(draft, route_id)
            )
            if not is_moving.any():
                break
            draft = self._moved(draft, route_id, crew, is_moving)
        return self._left_out(draft, crew.route_id)

    def _left_out(self, draft: Draft, route_id: int) -> Draft:
        while self._is_over(draft, route_id):
            route = draft.routes[route_id]
            is_new = (route.pickups["visit_row"] < 0).to_numpy()
            if not (
                is_left := _first_sides(route, _new_and_last_first(route), is_new, self._over_s(draft, route_id))
            ).any():
                break
            detail = tr("It is new, and no route of its day has room for it. Add a vehicle, or plan afresh.")
            left = route.pickups[is_left].assign(reason="fleet_too_small", detail=detail, route_id=None)
            draft = replace(draft, unassigned=stacked([draft.unassigned, left]))
            draft = planned_again(draft, {route_id: route.pickups[~is_left]}, self._progress)
        return draft


def _may_go(route: DraftRoute, crew: Crew) -> np.ndarray:
    is_permitted = [types is None or crew.vehicle_type in types for types in route.pickups["permitted"]]
    return np.array(is_permitted) & ~route.pickups["is_locked"].to_numpy(dtype=bool)


def _gaps_m(route: DraftRoute, other: DraftRoute) -> np.ndarray:
    points, spots = (each.pickups["point"].to_numpy() for each in (route, other))
    return shapely.distance(points, spots[shapely.STRtree(spots).nearest(points)])


def _new_and_last_first(route: DraftRoute) -> np.ndarray:
    rows = np.arange(len(route.pickups))
    return len(rows) * (route.pickups["visit_row"] >= 0).to_numpy() - rows


def _times_s(route: DraftRoute) -> np.ndarray:
    """Return about what each pick-up adds to its route. A long drive to it would be driven for the next."""
    visits = route.drawing.visits
    working_s = visits["leave_s"] - visits["arrive_s"]
    approach_s = (visits["arrive_s"] - visits["leave_s"].shift()).clip(upper=LONGEST_APPROACH_S)
    return (working_s + approach_s)[visits["kind"] == "collect"].to_numpy()


def _first_sides(
    route: DraftRoute, ranks: np.ndarray, is_free: np.ndarray, wanted_s: float, room_s: float = np.inf
) -> np.ndarray:
    """Tell which pick-ups make up the street sides of the lowest ranks that take some time, and fit into some room."""
    rows = pd.DataFrame({"rank": ranks, "time_s": _times_s(route)})[is_free]
    sides = rows.groupby(route.pickups["stretch"][is_free].to_numpy()).agg({"rank": "mean", "time_s": "sum"})
    sides = sides[sides["time_s"] <= room_s].sort_values("rank", kind="stable")
    totals_s = sides["time_s"].cumsum()
    taken = sides.index[(totals_s - sides["time_s"] < wanted_s) & (totals_s <= room_s)]
    return route.pickups["stretch"].isin(taken).to_numpy() & is_free
