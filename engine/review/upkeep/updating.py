"""The job `updateplan`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ...base.declarations.service_outputs import EFFECTS, NEW_DATES, PLAN_POINTS
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import counted, sentences, some_of
from ...collection.service.effects import describe_effects
from ...collection.service.letters import changed_routes, letter_files
from ...jobs.results import Result
from ...planners.whole_streets.demand import read_demand
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import addresses_or_ids, centres
from ...tables.inputs.same_points import GONE
from ...tables.inputs.values import DAY_S
from ..plans.draft_builder import open_draft
from ..plans.draft_result import judge
from ..plans.drafts import Draft, stacked
from ..plans.edits import planned_again
from ..plans.evaluating import improved
from ..plans.repeats import Repeats
from ..plans.settings import Improve
from .adopted import adopted_visits, as_layer, points_of, unsettled, with_effects_on, without_today
from .differences import describe_differences, differences_of
from .matching import matched_rows
from .placing import with_days_of_their_blocks, with_new_stops
from .relief import Relief
from .specs import DIFFERENCES, UpdateSettings

FAR_M = 100.0
"""A point that has moved farther keeps its days, and goes to the route of its new neighbours."""
WORTH_PERCENT = 5.0


def update_plan(layers: Mapping[str, Layer], settings: UpdateSettings, progress: Progress) -> Result:
    layers, settings = without_today(layers, settings)
    quiet = replace(progress, note=lambda _: None, warn=lambda _: None)
    adopted = progress.wait_for(lambda: adopted_visits(layers["plan"]))
    demand, stops = read_demand(layers, settings, quiet)
    differences = progress.wait_for(lambda: differences_of(layers, points_of(adopted), demand, stops, settings, quiet))
    looked = Result.of([(DIFFERENCES, differences)], {}, [describe_differences(differences["kind"])])
    if settings.only_look:
        return looked
    visits = progress.wait_for(lambda: _as_they_are_now(adopted, stops, settings))
    if not settings.id_field:
        _warn_of_other_numbers(adopted, visits, demand, progress)
    if not (visits["kind"] == "collect").any():
        raise InputError(
            tr(
                'No point of the plan was found in layer "{layer}", by ID, address or position. Choose the list of the '
                "same town, or make a new plan.",
                layer=demand.name,
            )
        )
    is_searched = settings.try_afresh or settings.improve != Improve.NOTHING
    share = 0.3 if is_searched else 0.9
    draft = open_draft({**layers, "plan": as_layer(visits, layers["plan"])}, settings, progress.part(0, 0.6 * share))
    draft = replace(draft, week=draft.week and replace(draft.week, today=draft.week.today[:0]), input_faults=())
    draft = Repeats(draft).changed(lambda firsts: _updated(firsts, visits, progress.part(0.6 * share, share)))
    if settings.improve != Improve.NOTHING:
        draft = improved(draft, settings.improve, progress.part(share, 0.6))
    result = progress.wait_for(lambda: with_effects_on(judge(draft), adopted))
    result = _with_counts(result, adopted)
    _warn_of_new_unserved(result.tables[PLAN_POINTS.name], differences, progress)
    result = replace(result.plus(looked), summary=(*looked.summary, *result.summary))
    if settings.try_afresh and draft.routes:
        result = result.plus(_afresh(draft, result, progress.part(0.6 if settings.improve else share, 1)))
    progress.reach(1)
    return result


def _as_they_are_now(adopted: pd.DataFrame, stops: pd.DataFrame, settings: UpdateSettings) -> pd.DataFrame:
    """Return the visits to the points that are still there, with their new IDs and positions, and `moved_m`."""
    points = points_of(adopted)
    rows = pd.Series(matched_rows(points, stops, has_id_field=bool(settings.id_field)), points["point_key"])
    row = adopted["point_key"].map(rows).where(adopted["kind"] == "collect")
    visits = adopted.assign(row=row)[row != GONE].reset_index(drop=True)
    is_point = (visits["row"].notna() & ~(visits["length_m"] > 0)).to_numpy()
    now = stops.iloc[visits["row"][is_point].astype(int)]
    spots = visits["geometry"].to_numpy(copy=True)
    spots[is_point] = centres(now["geometry"].to_numpy(dtype=object))
    visits.loc[is_point, "stop_id"] = now["stop_id"].to_numpy()
    if settings.keep_times_minutes:
        visits["earlier_s"] = (visits["published_s"].fillna(visits["arrive_s"]) % DAY_S).where(
            visits["kind"] == "collect"
        )
    # A point that has lost its position is no longer served.
    moved = visits.assign(moved_m=shapely.distance(visits["geometry"].to_numpy(), spots), geometry=spots)
    return moved[~shapely.is_missing(spots)].reset_index(drop=True)


def _warn_of_other_numbers(adopted: pd.DataFrame, visits: pd.DataFrame, demand: Layer, progress: Progress) -> None:
    before, now = (points_of(rows).set_index("point_key")["stop_id"] for rows in (adopted, visits))
    if count := (before[now.index] != now).sum():
        progress.warn(
            tr(
                'The plan has no "Stop ID field", so the points of "{layer}" are named by their rows. The numbers of '
                "{points} have shifted. Go by their addresses in letters and on earlier sheets.",
                layer=demand.name,
                points=counted(count, "point"),
            )
        )


def _warn_of_new_unserved(points: pd.DataFrame, differences: pd.DataFrame, progress: Progress) -> None:
    is_new = points["stop_id"].isin(differences["stop_id"][differences["kind"] == "new"])
    if len(left := points[is_new & (points["routes"].fillna("") == "")]):
        progress.warn(
            tr(
                "These new points are on no route, and get no letter: {listed}. The unserved stops give the reason.",
                listed=some_of(addresses_or_ids(left)),
            )
        )


def _updated(draft: Draft, visits: pd.DataFrame, progress: Progress) -> Draft:
    changed = unsettled(draft, visits)
    draft = with_days_of_their_blocks(draft)
    leaving = []
    for route_id, pickups in changed.items():
        is_far = (visits["moved_m"].to_numpy()[pickups["visit_row"]] > FAR_M) & ~pickups["is_locked"].astype(bool)
        # Nobody at its new place knows its old time.
        windows = draft.stops.loc[pickups["stop"][is_far], ["open_s", "close_s"]].set_axis(pickups.index[is_far])
        leaving.append(pickups[is_far].assign(**windows, reason="no_route", route_id=None, earlier_s=np.nan))
        changed[route_id] = pickups[~is_far]
    if any(map(len, leaving)):
        staying = {each: replace(draft.routes[each], pickups=rows) for each, rows in changed.items()}
        draft = replace(draft, routes=draft.routes | staying, unassigned=stacked([draft.unassigned, *leaving]))
    draft = with_new_stops(draft, changed, progress.part(0, 0.5))
    for route_id in changed.keys() & draft.routes.keys():
        draft = _without_needless_tips(draft, route_id, progress.part(0.5, 0.5))
    times_s = visits.groupby("route_id")["arrive_s"]
    relief = Relief((times_s.max() - times_s.min()).to_dict(), progress.part(0.5, 0.5))
    for done, route_id in enumerate(route_ids := list(draft.routes), start=1):
        draft = relief.relieved(draft, route_id)
        progress.reach(0.5 + 0.5 * done / len(route_ids))
    return draft


def _without_needless_tips(draft: Draft, route_id: int, progress: Progress) -> Draft:
    """A route that has lost stops may do with one load fewer. Its order stays."""
    route = draft.routes[route_id]
    trips = route.pickups["trip"].nunique()
    if route.pickups["amount"].sum() > (trips - 1) * route.crew.vehicle(draft.service_area).capacity:
        return draft
    tried = planned_again(draft, {route_id: route.pickups.assign(trip=1)}, progress)
    is_better = tried.routes[route_id].pickups["trip"].nunique() < trips and tried.routes[route_id].rank < route.rank
    return tried if is_better else draft


def _with_counts(result: Result, adopted: pd.DataFrame) -> Result:
    """Count the effects, and name the routes that have changed."""
    effects = result.tables[EFFECTS.name]
    counts = effects["effect"].value_counts()
    numbers = {
        name: int(counts.reindex(kinds).sum())
        for name, kinds in (
            ("ADDED_COUNT", ["added"]),
            ("REMOVED_COUNT", ["removed"]),
            ("MOVED_COUNT", ["route"]),
            ("CHANGED_COUNT", NEW_DATES),
        )
    }
    routes = result.tables["routes"]
    changed = routes["route_number"][
        routes["route_id"].isin(changed_routes(adopted, result.tables["visits"], ["point_key"]))
    ].unique()
    of_routes = (
        tr("These routes have changed: {listed}. The others are as they were.", listed=", ".join(map(str, changed)))
        if len(changed)
        else tr("Every route is as it was.")
    )
    summary = (tr("Against the plan in force: {effects}", effects=describe_effects(effects["effect"])), of_routes)
    return replace(
        result, numbers=result.numbers | numbers, summary=(*summary, *result.summary), files=letter_files(effects)
    )


def _afresh(draft: Draft, result: Result, progress: Progress) -> Result:
    """Compare with the best routes that a search finds on the same days, if any stop may change crew for nothing."""
    free = replace(draft, settings=replace(draft.settings, move_price=0.0))
    better = improved(free, Improve.ALL, progress)
    numbers = progress.wait_for(lambda: judge(better)).numbers
    percent = max(100 * (1 - numbers["YEAR_COST"] / (result.numbers["YEAR_COST"] or 1.0)), 0.0)
    trucks = max(result.numbers["TRUCKS_NEEDED"] - numbers["TRUCKS_NEEDED"], 0)
    saved = {"percent": percent, "trucks": counted(trucks, "truck")}
    line = tr("New routes on the same days would save {percent:.1f}% of a year's cost, and {trucks}.", **saved)
    if trucks or percent > WORTH_PERCENT:
        progress.warn(line := sentences(tr("It is time to plan again."), line))
    return Result.of([], {"AFRESH_SAVING_PERCENT": percent, "AFRESH_TRUCKS_SAVED": trucks}, [line])
