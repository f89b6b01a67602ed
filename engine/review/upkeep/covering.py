"""Share the work of a missing truck among the other crews.

Each crew drives its own round first, so its own homes keep their times. Then it drives one piece of the missing route,
in that route's order. The pieces are cut so that all crews end at about the same time.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from scipy.optimize import linear_sum_assignment

from ...base.progress import Progress
from ...base.translating import tr
from ..plans.drafts import Draft, DraftRoute, stacked
from ..plans.in_order import kept_in_order
from ..plans.replay import ScoredRoute

MOST_TRIES = 4
LEAST_PIECE_S = 20 * 60.0
"""A crew is not sent over for less, unless that is all that there is."""


def covered(draft: Draft, missing: list[DraftRoute], overtime_s: float, progress: Progress) -> Draft:
    """The draft has the routes that are driven. What none of them can take joins its unassigned pick-ups."""
    for done, route in enumerate(missing):
        work = route.pickups.assign(time_s=_times_s(route))
        helpers = [
            other for other in draft.routes.values() if other.shift == route.shift and _can_take(other, work).any()
        ]
        shares = _shares(helpers, work, overtime_s)
        # The second time round, each crew takes all that it has room for.
        for route_id, share in [*shares.items(), *((helper.crew.route_id, 1.0) for helper in helpers)]:
            progress.check()
            if len(work) and (scored := _with_piece(draft, draft.routes[route_id], work, share, overtime_s, progress)):
                tried = draft.with_routes([route_id], [scored._replace(stranded=scored.stranded[:0])])
                work = work[~work["visit_row"].isin(tried.routes[route_id].pickups["visit_row"])]
                draft = tried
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


def _can_take(route: DraftRoute, work: pd.DataFrame) -> np.ndarray:
    return np.array([types is None or route.crew.vehicle_type in types for types in work["permitted"]], dtype=bool)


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


def _with_piece(
    draft: Draft, route: DraftRoute, work: pd.DataFrame, share: float, overtime_s: float, progress: Progress
) -> ScoredRoute | None:
    """Add the beginning of some work to the end of a route, in whole street sides, as far as the overtime allows."""
    able = work[_can_take(route, work)]
    ends_s = able["time_s"].cumsum().groupby(able["stretch"]).transform("max")
    wanted_s = min(share * work["time_s"].sum() + 1, _spare_s(route) + overtime_s)
    longest_s = route.crew.vehicle(draft.service_area).max_duration_s + overtime_s
    for _ in range(MOST_TRIES):
        if (piece := able[ends_s <= wanted_s]).empty:
            return None
        pickups = stacked([route.pickups, piece.assign(trip=route.pickups["trip"].iloc[-1])])
        scored = kept_in_order(draft, route.crew, pickups, progress.part(0, 0))
        if scored.score is not None and scored.score.duration_s <= longest_s:
            return scored
        over_s = scored.score.duration_s - longest_s if scored.score else 0.0
        wanted_s = min(piece["time_s"].sum() - 1, max(piece["time_s"].sum() - over_s, wanted_s / 2))
    return None
