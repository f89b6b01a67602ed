"""Share the work of a missing truck among the other crews.

Each crew drives its own round first, so its own homes keep their times. Then it drives one piece of the missing route,
in that route's order. The pieces are cut so that all crews end at about the same time. What is left goes to the crews
of other streams, as a second round after they have tipped and been back at the depot.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.optimize import linear_sum_assignment

from ...base.progress import Progress
from ...base.translating import tr
from ..plans.crews import Crew
from ..plans.drafts import Draft, DraftRoute, stacked
from ..plans.in_order import kept_in_order

MOST_TRIES = 4
LEAST_PIECE_S = 20 * 60.0
"""A crew is not sent over for less, unless that is all that there is."""


class _Turn(NamedTuple):
    """A crew's chance to take some of the work."""

    crew: Crew
    pickups: pd.DataFrame
    """Its own."""
    spare_s: float
    share: float


def covered(draft: Draft, missing: list[DraftRoute], overtime_s: float, progress: Progress) -> Draft:
    """The draft has the routes that are driven. What none of them can take joins its unassigned pick-ups."""
    for done, route in enumerate(missing):
        work = route.pickups.assign(time_s=_times_s(route))
        helpers = [
            other for other in draft.routes.values() if other.shift == route.shift and _can_take(other.crew, work).any()
        ]
        shares = _shares(helpers, work, overtime_s)
        # The second time round, each crew takes all that it has room for.
        for route_id, share in [*shares.items(), *((helper.crew.route_id, 1.0) for helper in helpers)]:
            progress.check()
            helper = draft.routes[route_id]
            turn = _Turn(helper.crew, helper.pickups, _spare_s(helper), share)
            draft, work = _with_piece(draft, turn, work, overtime_s, progress)
        for host in sorted(draft.routes.values(), key=_spare_s, reverse=True) if len(work) else ():
            if turn_after := _second_round(draft, host, work):
                draft, work = _with_piece(draft, turn_after, work, overtime_s, progress)
        detail = tr("The truck of {route} is out, and no other crew has time for it. It must wait.", route=route.crew)
        left = work.assign(reason="fleet_too_small", detail=detail, route_id=None)
        draft = replace(draft, unassigned=stacked([draft.unassigned, left]))
        progress.reach((done + 1) / len(missing))
    return draft


def _times_s(route: DraftRoute) -> np.ndarray:
    """Return how long each pick-up takes with the drive to it, unless that is from a depot or a site."""
    visits = route.drawing.visits
    since_s = visits["leave_s"].shift().where(visits["kind"].shift() == "collect", visits["arrive_s"])
    return (visits["leave_s"] - since_s)[visits["kind"] == "collect"].to_numpy()


def _can_take(crew: Crew, work: pd.DataFrame) -> np.ndarray:
    return np.array([types is None or crew.vehicle_type in types for types in work["permitted"]], dtype=bool)


def _spare_s(route: DraftRoute) -> float:
    return float(route.drawing.routes["spare_s"].iloc[0])


def _shares(helpers: list[DraftRoute], work: pd.DataFrame, overtime_s: float) -> dict[int, float]:
    """Return the crews in the order of their pieces, each with its share of what is left when its turn comes."""
    total_s = work["time_s"].sum()
    helpers = sorted((route for route in helpers if _spare_s(route) + overtime_s > 0), key=_spare_s, reverse=True)
    spare_s = np.array([_spare_s(route) for route in helpers])
    # Fill up the crews that end first, until all that help end together.
    pieces_s = np.zeros(0)
    for count in range(1, len(helpers) + 1):
        tried_s = spare_s[:count] + (total_s - spare_s[:count].sum()) / count
        if count > 1 and (tried_s.min() < LEAST_PIECE_S or pieces_s[0] <= spare_s[0] - LEAST_PIECE_S):
            break
        pieces_s = tried_s
    helpers = helpers[: min(len(pieces_s), len(work))]
    if not helpers:
        return {}
    middles = [shapely.multipoints(part).centroid for part in np.array_split(work["point"].to_numpy(), len(helpers))]
    ends = [route.pickups["point"].iloc[-1] for route in helpers]
    order = linear_sum_assignment(shapely.distance(np.array(middles)[:, None], np.array(ends)))[1]
    sizes_s = np.maximum(pieces_s[order], 1.0)
    shares = sizes_s / np.cumsum(sizes_s[::-1])[::-1]
    return {helpers[at].crew.route_id: float(share) for at, share in zip(order, shares, strict=True)}


def _second_round(draft: Draft, host: DraftRoute, work: pd.DataFrame) -> _Turn | None:
    """Return a further route for the truck of another stream's route, if it may collect the work and has no other."""
    types = draft.service_area.fleet.types
    host_type = types[host.crew.vehicle_type]
    row = host.drawing.routes.iloc[0]
    start_s = row["start_s"] + row["duration_s"] + 60 * draft.settings.turn_round_minutes
    later = [route.drawing.routes["start_s"].iloc[0] for route in draft.routes.values() if route.crew.is_second_round]
    if _spare_s(host) <= 0 or _can_take(host.crew, work).any() or np.isclose(later, start_s, rtol=0, atol=1).any():
        return None
    for index, other in enumerate(types):
        crew = Crew(
            draft.next_id, index, delay_s=start_s - other.start_s, is_second_round=True, avoids=host.crew.avoids
        )
        if (other.name, other.shift, other.depot) == (host_type.name, host_type.shift, host_type.depot) and _can_take(
            crew, work
        ).any():
            return _Turn(crew, work[:0], _spare_s(host), 1.0)
    return None


def _with_piece(
    draft: Draft, turn: _Turn, work: pd.DataFrame, overtime_s: float, progress: Progress
) -> tuple[Draft, pd.DataFrame]:
    """Add the beginning of some work to the end of a route, in whole street sides. Return the rest of it too."""
    able = work[_can_take(turn.crew, work)]
    ends_s = able["time_s"].cumsum().groupby(able["stretch"]).transform("max")
    wanted_s = min(turn.share * work["time_s"].sum() + 1, turn.spare_s + overtime_s)
    longest_s = turn.crew.vehicle(draft.service_area).max_duration_s + overtime_s
    for _ in range(MOST_TRIES):
        if (piece := able[ends_s <= wanted_s]).empty:
            break
        pickups = stacked([turn.pickups, piece.assign(trip=max(turn.pickups["trip"], default=1))])
        scored = kept_in_order(draft, turn.crew, pickups, progress.part(0, 0))
        if scored.score is None:
            break
        if (over_s := scored.score.duration_s - longest_s) <= 0:
            draft = draft.with_routes([turn.crew.route_id], [scored._replace(stranded=scored.stranded[:0])])
            return draft, work[~work["visit_row"].isin(draft.routes[turn.crew.route_id].pickups["visit_row"])]
        wanted_s = min(piece["time_s"].sum() - 1, max(piece["time_s"].sum() - over_s, wanted_s / 2))
    return draft, work
