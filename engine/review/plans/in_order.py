"""Change a route as little as will do: its stops keep their order, and new ones go where they cost least."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, pairwise
from operator import itemgetter

import numpy as np
import pandas as pd

from ...base.progress import Progress
from ...collection.service_area import ServiceArea
from ...collection.stretches import BACKWARD, FORWARD, directions_of
from ...routing.budget import Budget
from ...routing.evaluator import RouteScore, evaluate_route
from ...routing.limits import LIMITS
from ...routing.problem import Problem, Route
from .crews import Crew, instance_for
from .drafts import Draft, stacked
from .replanning import reorder
from .replay import ANY_SITE, NO_TIP, ScoredRoute, in_runs, stretches_in_order, with_order_at_spots
from .split import PlannedVisit, can_reach, split_route

SEARCH_BUDGET = Budget(seconds=0.2)
"""For a route that has no order to keep."""
MOST_TRIED = 20
"""So many places are tried for a new task that would make others late."""
LOAD_RULES = {limit.rule for limit in LIMITS.values() if limit.is_per_trip}
ANY_WAY = -1
"""The heading of a new task. Unlike one of both directions, it does not say that its pick-ups are at one spot."""
_SIDE = ["street", "directions", "lane"]


def kept_in_order(draft: Draft, crew: Crew, pickups: pd.DataFrame, progress: Progress) -> ScoredRoute:
    """Drive to some pick-ups. Those with a `trip` are in their order, and the others are new to the route.

    A new pick-up on a street side that the route serves takes its place among its neighbours. Any other becomes part of
    a new task, which is put in where the detour is least. The tips stay where they are, unless a load no longer fits.
    """
    if pickups["trip"].isna().all():
        return reorder(draft, crew, pickups, SEARCH_BUDGET, progress)
    service_area = draft.service_area
    pickups = pickups.assign(
        directions=directions_of(service_area, pickups), driven_m=np.nan, time_s=np.nan, approach_s=np.nan, rests=False
    )
    # A stop that is new to the route gets a new time.
    pickups["published_s"] = pickups["published_s"].where(pickups["trip"].notna())
    ordered, apart = _among_neighbours(service_area, pickups.reset_index(drop=True))
    apart = apart.assign(
        position=len(ordered) + np.arange(len(apart)),
        heading=ANY_WAY,
        merge_lane=-1,
        merge_group=0,
        crews=None,
        tip=NO_TIP,
    )
    instance = instance_for(
        service_area, [crew], stacked([_runs(service_area, ordered), apart]), progress, cuts_passes=False
    )
    problem = instance.problem
    stretches = stretches_in_order(instance)
    is_reached = np.array([can_reach(problem, 0, places) for places in stretches["places"]])
    stranded = instance.pickups[instance.pickups["stretch"].isin(stretches.index[~is_reached])]
    stretches = stretches[is_reached]
    if (old := stretches[stretches["trip"].notna()]).empty:
        return reorder(draft, crew, pickups.assign(trip=np.nan), SEARCH_BUDGET, progress)
    planned = []
    for stretch in old.iloc[:-1].itertuples():
        planned += [PlannedVisit(stretch.places), *([] if stretch.tip == NO_TIP else [PlannedVisit(())])]
    places = list(split_route(problem, 0, [*planned, PlannedVisit(old["places"].iloc[-1])]).route.places)
    places = _with_new_tasks(problem, places, stretches["places"][stretches["trip"].isna()].tolist(), progress)
    choices = {place: options for options in stretches["places"] for place in options}
    planned = [PlannedVisit(choices.get(place, ())) for place in places]
    score = _with_fitting_loads(problem, planned)
    return ScoredRoute(crew, with_order_at_spots(instance, score), score, stranded)


def against_the_traffic(service_area: ServiceArea, pickups: pd.DataFrame) -> np.ndarray:
    """Tell which of a route's pick-ups follow each other along a street in a direction that cannot be driven."""
    directions = directions_of(service_area, pickups)
    sides = pickups[["street", "lane", "trip"]].assign(directions=directions)
    steps_m = pickups["along_m"].diff().to_numpy() * np.select([directions == FORWARD, directions == BACKWARD], [1, -1])
    is_wrong = (sides == sides.shift()).all(axis=1).to_numpy() & (steps_m < 0)
    return is_wrong | np.roll(is_wrong, -1)


def _runs(service_area: ServiceArea, ordered: pd.DataFrame) -> pd.DataFrame:
    tips = np.where(ordered["trip"].diff(-1).fillna(0) != 0, ANY_SITE, NO_TIP)
    return in_runs(service_area, ordered.assign(position=range(len(ordered)), tip=tips))


def _among_neighbours(service_area: ServiceArea, pickups: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the pick-ups in their order with those new ones that join a run, and the other new ones."""
    old = pickups[pickups["trip"].notna()]
    new = pickups[pickups["trip"].isna()]
    if new.empty:
        return old, new
    runs = _runs(service_area, old)
    runs = runs.assign(at_m=runs["along_m"])[runs["heading"] != FORWARD | BACKWARD]
    # One with a window may need another place.
    joining = new[new["open_s"].isna()].reset_index(names="row")[["row", "along_m", *_SIDE]]
    left, right = (
        rows.astype(dict.fromkeys(_SIDE, int) | {"along_m": float}).sort_values("along_m")
        for rows in (joining, runs[["along_m", "at_m", "position", "heading", "trip", *_SIDE]])
    )
    beside = pd.merge_asof(left, right, on="along_m", by=_SIDE, direction="nearest").dropna().set_index("row")
    ahead_km = (beside["along_m"] - beside["at_m"]) * np.where(beside["heading"] == FORWARD, 1, -1) / 1000
    joined = new.loc[beside.index].assign(trip=beside["trip"], position=beside["position"] + ahead_km / 100)
    ordered = stacked([old.assign(position=range(len(old))), joined]).sort_values("position", kind="stable")
    return ordered, new.drop(beside.index)


def _with_new_tasks(problem: Problem, places: list[int], tasks: list[tuple[int, ...]], progress: Progress) -> list[int]:
    """Put in the task with the least detour, again and again. Then each may move once more, among all the others."""
    waiting = list(tasks)
    while waiting:
        progress.check()
        task = min(waiting, key=lambda options: _detours(problem, places, options).min())
        waiting.remove(task)
        places = _with_task(problem, places, task)
    for task in tasks if len(tasks) > 1 else ():
        progress.check()
        places = _with_task(problem, [place for place in places if place not in task], task)
    return places


def _detours(problem: Problem, places: list[int], options: tuple[int, ...]) -> np.ndarray:
    """Return [gap, option]: what it costs to serve a task before each place of a route."""
    vehicle_type = problem.vehicle_types[0]
    cost = problem.cost.between[vehicle_type.profile]
    before = np.array([vehicle_type.depot, *places[:-1]])[:, None]
    after = np.array(places)[:, None]
    task = np.array(options)
    return (
        cost[before, task] + problem.cost.within[vehicle_type.profile][task] + cost[task, after] - cost[before, after]
    )


def _with_task(problem: Problem, places: list[int], options: tuple[int, ...]) -> list[int]:
    """Take the cheapest place at which nobody becomes late, or else that at which fewest do."""
    detours = _detours(problem, places, options)

    def tries() -> Iterator[list[int]]:
        for gap, option in zip(*np.unravel_index(np.argsort(detours, axis=None), detours.shape), strict=True):
            yield [*places[:gap], options[option], *places[gap:]]

    if not any(task.window for task in problem.tasks):
        return next(tries())

    def late(tried: list[int]) -> int:
        return sum(event.is_late for event in evaluate_route(problem, Route(0, tuple(tried))).events)

    late_before = late(places)
    counts = []
    for tried in islice(tries(), None if problem.tasks[problem.task_at[options[0]]].window else MOST_TRIED):
        counts.append((late(tried), tried))
        if counts[-1][0] <= late_before:
            break
    return min(counts, key=itemgetter(0))[1]


def _with_fitting_loads(problem: Problem, planned: list[PlannedVisit]) -> RouteScore:
    """Keep as many of the first tips as can be. Those after them are placed anew."""
    planned = [visit for last, visit in pairwise([PlannedVisit(()), *planned]) if last.places or visit.places]
    tips = [at for at, visit in enumerate(planned) if not visit.places]
    for first_free in [len(planned), *reversed(tips)]:
        score = split_route(problem, 0, [visit for at, visit in enumerate(planned) if visit.places or at < first_free])
        if not LOAD_RULES & set(score.broken):
            break
    return score
