"""Give new pick-ups the day, the week and the route of their neighbours."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import count

import numpy as np
import pandas as pd
import shapely

from ...base.progress import Progress
from ...planners.week.week_fleet import StreamDay
from ..plans.crews import Crew, standing_by
from ..plans.drafts import Draft, DraftRoute, stacked
from ..plans.edits import planned_again
from ..plans.unplanned import WAITING
from ..plans.week_edits import on_day

OTHER_STREET_M = 1000.0
"""A neighbour on the same block counts before any within this distance."""


def with_days_of_their_blocks(draft: Draft) -> Draft:
    """Give the new homes of one block one day and one week: those of the block, or else of the home nearest to it.

    Each has the day of its own nearest neighbour so far, which may cut a new street in two.
    """
    if draft.week is None or not draft.routes or draft.unassigned.empty:
        return draft
    streams = draft.week.streams
    served = _served(draft.routes)
    served = served[served["visits"] == 1]
    pickups = draft.unassigned.assign(home=0)
    is_new = pickups["reason"].isin(WAITING) & (pickups["visits"] == 1) & ~pickups["stop_row"].isin(served["stop_row"])
    for _, block in pickups[is_new].groupby("street"):
        stream = max(block["stream"], key=lambda index: streams[index].every_weeks)
        if (others := served[served["stream"] == stream]).empty:
            continue
        neighbours, gaps_m = _nearest(block, others)
        model = others.iloc[neighbours[gaps_m.argmin()]]
        is_alike = (block["day"] == model["day"]) & ((block["stream"] != stream) | (block["week"] == model["week"]))
        if not is_alike.all() and (block["allowed"] // 2 ** model["day"] % 2 == 1).all():
            target = StreamDay(int(model["week"]), int(model["day"]), streams[stream].name)
            draft, pickups = on_day(
                draft, pickups.assign(is_selected=pickups.index.isin(block.index)), target.day, target
            )
    return replace(draft, unassigned=pickups[list(draft.unassigned)])


def with_new_stops(draft: Draft, changed: Mapping[int, pd.DataFrame], progress: Progress) -> Draft:
    """Put each waiting pick-up on its neighbour's route, or else on a new one. `changed` has routes' new pick-ups."""
    routes = dict(changed)
    if draft.unassigned.empty:
        return planned_again(draft, routes, progress)
    served = _served(draft.routes)
    crews = [route.crew for route in draft.routes.values()]
    new_ids = count(draft.next_id)
    waiting = draft.unassigned[draft.unassigned["reason"].isin(WAITING)]
    targets = pd.Series(0, draft.unassigned.index)
    for _, rows in waiting.groupby(pd.factorize(waiting["permitted"])[0]):
        permitted = rows["permitted"].iloc[0]
        able = [crew.route_id for crew in crews if permitted is None or crew.vehicle_type in permitted]
        free = [
            crew
            for crew in standing_by(draft.service_area, crews)
            if permitted is None or crew.vehicle_type in permitted
        ]
        if len(served) and len(others := served[served["home"].isin(able)]):
            neighbours, gaps_m = _nearest(rows, others)
            homes = pd.Series(others["home"].to_numpy()[neighbours], rows.index)
            # A street that no route serves yet goes to one route as a whole.
            of_street = homes[pd.Series(gaps_m, rows.index).groupby(rows["street"]).transform("idxmin")].to_numpy()
            targets[rows.index] = np.where(gaps_m < OTHER_STREET_M, homes, of_street)
        elif able:
            targets[rows.index] = able[0]
        elif free:
            crews.append(replace(free[0], route_id=next(new_ids)))
            targets[rows.index] = crews[-1].route_id
    for route_id, rows in draft.unassigned[targets > 0].groupby(targets[targets > 0]):
        staying = [routes.get(route_id, draft.routes[route_id].pickups)] if route_id in draft.routes else []
        routes[int(route_id)] = stacked([*staying, rows.assign(trip=np.nan, reason="", detail="")])
    new: list[Crew] = crews[len(draft.routes) :]
    return planned_again(replace(draft, unassigned=draft.unassigned[targets == 0]), routes, progress, new=new)


def _served(routes: Mapping[int, DraftRoute]) -> pd.DataFrame:
    columns = ["point", "street", "stop_row", "stream", "visits", "week", "day"]
    return stacked(route.pickups.reindex(columns=columns).assign(home=route_id) for route_id, route in routes.items())


def _nearest(rows: pd.DataFrame, others: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return the position of each row's neighbour among others, and how far that counts as."""
    points, spots = (table["point"].to_numpy() for table in (rows, others))
    neighbours = shapely.STRtree(spots).nearest(points)
    gaps_m = shapely.distance(points, spots[neighbours]) + OTHER_STREET_M
    on_street = others.groupby("street").indices
    for at, street in enumerate(rows["street"]):
        if (same := on_street.get(street)) is not None:
            to_each_m = shapely.distance(points[at], spots[same])
            neighbours[at], gaps_m[at] = same[to_each_m.argmin()], to_each_m.min()
    return neighbours, gaps_m
