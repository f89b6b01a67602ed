"""The workbench for shifts: a point's alternatives, and the edits that say in which shifts it is served."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...base.code_words import shown_name
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import some_of
from ...collection.pickups import reduced
from ...planners.shifts.reach import place_names
from ...planners.shifts.shift_hours import amount_shares
from .coverage import day_coverages, shift_names
from .crews import Crew, standing_by
from .drafts import Draft, stacked
from .edits import Selection, check_shift, chosen_pickups, planned_again, selected, without_locked

NEAREST_SHOWN = 30


def alternatives_of(draft: Draft, selection: Selection) -> pd.DataFrame:
    """Return the visits to the first selected point and to those near it, with their walks, the nearest first.

    For a shift that serves nothing within the radius, its nearest visit beyond that is added.
    """
    made = draft.made
    stops = [
        draft.routes[route_id].pickups["stop"][is_chosen]
        for route_id, is_chosen in chosen_pickups(draft, selection).items()
    ]
    if not (stops and len(stops[0])):
        return pd.DataFrame()
    stop = stops[0].iloc[0]
    day = next(day for day in day_coverages(draft, made) if stop in day.reach.points.index)
    reach = day.reach.among_points
    start = reach.points.index.get_loc(stop)
    links = reach.links(max(draft.settings.radius, 1e-6))
    walks_m = links[links["start"] == start].set_index("point")["walk_m"].nsmallest(NEAREST_SHOWN).to_dict()
    for is_served in day.served.T:
        walk_m, nearest = (found[start] for found in reach.to_nearest(is_served))
        if np.isfinite(walk_m):
            walks_m.setdefault(nearest, walk_m)
    visits = stacked(route.drawing.visits.query("kind == 'collect'") for route in draft.routes.values())
    rows = made.assign(
        walk_m=made["stop"].map({reach.points.index[point]: walk_m for point, walk_m in walks_m.items()}),
        arrive_s=visits["arrive_s"],
        is_itself=made["stop"] == stop,
    )
    rows = rows[rows["walk_m"].notna()].sort_values(["is_itself", "walk_m", "arrive_s"], ascending=[False, True, True])
    return rows.assign(name=place_names(rows))[["name", "walk_m", "shift", "arrive_s", "is_itself"]].assign(
        geometry=rows["point"]
    )


def set_shifts(draft: Draft, selection: Selection, shifts: str, progress: Progress) -> Draft:
    """Serve each selected point in just some shifts, which have commas between them."""
    wanted = shifts.split(",")
    for shift in wanted:
        check_shift(draft, shift)
    on_routes, is_taken = selected(draft, selection)
    chosen = [draft.routes[route_id].pickups["stop"][is_chosen] for route_id, is_chosen in on_routes.items()]
    stops = pd.concat([*chosen, draft.unassigned["stop"][is_taken]]).unique()
    return _served_in(draft, pd.DataFrame({name: name in wanted for name in shift_names(draft)}, stops), progress)


def cover_gaps(draft: Draft, selection: Selection, target: Any, progress: Progress) -> Draft:
    """Add the visits that give everybody a collection within the radius again."""
    tables = [
        pd.DataFrame(day.served | day.would_cover, day.reach.points.index, shift_names(draft))[
            day.would_cover.any(axis=1)
        ]
        for day in day_coverages(draft, draft.made)
    ]
    if (wanted := pd.concat(tables)).empty:
        raise InputError(tr("Nobody lacks a collection within the walking radius."))
    return _served_in(draft, wanted, progress)


def _served_in(draft: Draft, wanted: pd.DataFrame, progress: Progress) -> Draft:
    """`wanted` is [stop, shift]. A visit that stays keeps its place, and each stop's amount is shared out anew."""
    made = draft.made
    is_waiting = draft.unassigned["stop"].isin(wanted.index)
    old = stacked(
        [made[made["stop"].isin(wanted.index)], draft.unassigned[is_waiting].assign(shift="", route_id=np.nan)]
    )
    if len(in_parts := old[old.duplicated(["stop", "shift"]) | (old["length_m"] > 0)]):
        raise InputError(
            tr(
                "These stops are streets, or are collected in parts: {listed}. Use Move to for them.",
                listed=some_of(in_parts["stop_id"].unique()),
            )
        )
    row, shift = np.nonzero(wanted.to_numpy())
    shares = amount_shares(wanted.to_numpy(), draft.settings.day_share)[row, shift]
    visits = pd.Series(
        shares, pd.MultiIndex.from_arrays([wanted.index[row], wanted.columns[shift]], names=["stop", "shift"])
    )
    stays = pd.MultiIndex.from_frame(old[["stop", "shift"]]).isin(visits.index)
    added = visits.index.difference(pd.MultiIndex.from_frame(old[["stop", "shift"]])).to_frame(index=False)
    new = added.merge(old.drop_duplicates("stop").drop(columns="shift"), on="stop")
    if new.empty and stays.all():
        raise InputError(tr("The selected stops are served in those shifts already."))
    if not stays.all():
        without_locked(old[~stays])
    # The window that kept an earlier time belongs to the other shift.
    windows = draft.stops.loc[new["stop"], ["open_s", "close_s"]].set_axis(new.index)
    new = new.assign(
        **windows,
        trip=math.nan,
        reason="",
        detail="",
        published_s=math.nan,
        earlier_s=math.nan,
        visit_row=-1 - new["stop"],
    )
    crews = [route.crew for route in draft.routes.values()]
    new["route_id"] = _routes_for(draft, new, made, crews)
    is_gone = made["stop"].isin(wanted.index) & ~pd.MultiIndex.from_frame(made[["stop", "shift"]]).isin(visits.index)
    pickups = stacked([made[~is_gone], new])
    factors = (
        visits.reindex(pd.MultiIndex.from_frame(pickups[["stop", "shift"]])).to_numpy() / pickups["share"].to_numpy()
    )
    pickups = reduced(pickups, np.nan_to_num(factors, nan=1.0))
    concerned = sorted({*old["route_id"].dropna(), *new["route_id"]})
    routes = {int(route_id): pickups[pickups["route_id"] == route_id] for route_id in concerned}
    draft = replace(draft, unassigned=draft.unassigned[~is_waiting])
    return planned_again(draft, routes, progress, new=crews[len(draft.routes) :])


def _routes_for(draft: Draft, new: pd.DataFrame, made: pd.DataFrame, crews: list[Crew]) -> pd.Series:
    """Return the nearest route that may serve each new pick-up in its shift. A further crew is added to the list."""
    types = draft.service_area.fleet.types
    route_ids = pd.Series(0, new.index)
    new_ids = count(draft.next_id)
    for _, rows in new.groupby([new["shift"], pd.factorize(new["permitted"])[0]]):
        shift, permitted = rows[["shift", "permitted"]].iloc[0]
        able = [
            index
            for index, each in enumerate(types)
            if each.shift == shift and (permitted is None or index in permitted)
        ]
        if not able:
            raise InputError(
                tr(
                    "No vehicle of the {shift} shift may serve these stops: {listed}. Check their allowed shifts and "
                    "vehicles.",
                    shift=shown_name(shift),
                    listed=some_of(rows["stop_id"]),
                )
            )
        working = [crew.route_id for crew in crews if crew.vehicle_type in able]
        if len(served := made[made["route_id"].isin(working)]):
            nearest = shapely.STRtree(served["point"].to_numpy()).nearest(rows["point"].to_numpy())
            route_ids[rows.index] = served["route_id"].to_numpy()[nearest]
            continue
        if not working:
            free = [crew.vehicle_type for crew in standing_by(draft.service_area, crews) if crew.vehicle_type in able]
            crews.append(Crew(next(new_ids), (free or able)[0]))
        route_ids[rows.index] = (working or [crews[-1].route_id])[0]
    return route_ids
