"""Choose the shifts together with the routes.

Street sides are first gathered into one shift as far as the coverage rule allows. The runs of points that this leaves
become tasks, and the route search moves them between shifts with the rule held.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd
from scipy import sparse

from ...base.progress import Progress
from ...base.translating import tr
from ...collection.instance import Instance
from ...collection.instance_builder import build_instance
from ...collection.permits import narrowed
from ...collection.pickups import pickups_of
from ...collection.service_area import ServiceArea
from ...collection.stretches import in_street_order
from ...routing.budget import Budget
from ...routing.evaluator import evaluate_route
from ...routing.limits import LOADS
from ...routing.problem import Coverage, Plan, Problem, Route
from ...routing.solving import solve_as_set
from .cover import Cover, Mover
from .servable_points import ServablePoints, part_counts, types_by_shift
from .settings import ShiftRouteSettings
from .shift_hours import amount_shares
from .visits import fixed_pickups

FEWEST_SHARE = 0.6
RESCUE_SHARE = 0.1


def shifts_with_routes(
    servable: ServablePoints,
    service_area: ServiceArea,
    cover: Cover,
    assignment: np.ndarray,
    settings: ShiftRouteSettings,
    progress: Progress,
) -> tuple[np.ndarray, Instance, Plan]:
    """Return an assignment that is cheap to drive, the instance of serving it, and a plan for that."""
    whole = pickups_of(service_area, servable.stops).assign(point_row=range(len(assignment)))
    points = in_street_order(service_area, whole)
    side = points.groupby(["street", "directions"]).ngroup().to_numpy()
    mover = Mover(cover, assignment)
    # The parts of one amount would wander into different shifts, and each shift would need its own parts.
    mover.is_movable &= part_counts(service_area, whole, servable.names) == 1
    _gather_sides(mover, np.split(points["point_row"].to_numpy(), np.flatnonzero(np.diff(side)) + 1), progress)

    pickups = progress.wait_for(
        lambda: _open_pickups(servable, service_area, mover, points["point_row"].to_numpy(), settings)
    )
    instance = build_instance(service_area, pickups, progress.part(0, 0.08))
    coverage = progress.wait_for(lambda: _coverage(instance, cover, servable.names))
    problem = replace(instance.problem, coverage=coverage)
    budget = Budget(settings.time_limit, settings.iterations).or_default(len(problem.tasks))
    progress.note(tr("Choosing the shifts together with the routes for {budget}.", budget=budget))
    plan = _search(problem, coverage, budget, settings, progress.part(0.08, 1))
    plan = _serve_the_rest(problem, coverage, plan, budget.scaled(RESCUE_SHARE), settings, progress.part(1, 1))
    trimmed = progress.wait_for(lambda: _without_idle_visits(problem, coverage, plan, instance.pickups))
    return progress.wait_for(lambda: _fix_shifts(servable, service_area, instance, trimmed, settings.day_share))


def _search(
    problem: Problem, coverage: Coverage, budget: Budget, settings: ShiftRouteSettings, progress: Progress
) -> Plan:
    """Search without the spare visits first, so that they can only shorten the plan."""
    if not problem.is_spare.any():
        return solve_as_set(problem, settings, budget, progress)
    needed = np.flatnonzero(~problem.is_spare)
    fewest = replace(
        problem,
        tasks=tuple(problem.tasks[task] for task in needed),
        coverage=replace(coverage, groups=coverage.groups[:, needed], first_shifts=coverage.first_shifts[needed]),
    )
    plan = solve_as_set(fewest, settings, budget.scaled(FEWEST_SHARE), progress.part(0, FEWEST_SHARE))
    first_shifts = coverage.first_shifts.copy()
    for task, shift in _task_shifts(problem, plan, coverage.shifts).items():
        first_shifts[task] = shift
    problem = replace(problem, coverage=replace(coverage, first_shifts=first_shifts))
    rest = budget.scaled(1 - FEWEST_SHARE)
    return solve_as_set(problem, settings, rest, progress.part(FEWEST_SHARE, 1), plan)


def _serve_the_rest(
    problem: Problem, coverage: Coverage, plan: Plan, budget: Budget, settings: ShiftRouteSettings, progress: Progress
) -> Plan:
    """Offer any shift to the tasks that found no room where the rule wanted them: being served comes first."""
    shifts = _task_shifts(problem, plan, coverage.shifts)
    left = [task for index, task in enumerate(problem.tasks) if index not in shifts and not problem.is_spare[index]]
    if not any(len(problem.shifts_of(task)) > 1 for task in left):
        return plan
    types = [
        frozenset(i for i, vehicle_type in enumerate(problem.vehicle_types) if vehicle_type.shift == name)
        for name in coverage.shifts
    ]
    tied = [
        replace(problem.tasks[index], vehicle_types=narrowed(problem.tasks[index].vehicle_types, types[shift]))
        for index, shift in shifts.items()
    ]
    problem = replace(problem, tasks=(*tied, *left), coverage=None)
    return solve_as_set(problem, settings, budget, progress, plan)


def _gather_sides(mover: Mover, sides: list[np.ndarray], progress: Progress) -> None:
    """Move each street side's points into one shift, the earliest that can have them all, or else to the day."""
    for side in sides * 2:
        progress.check()
        movable = side[mover.is_movable[side]].tolist()
        for shift in [*range(mover.cover.shift_count), 0]:
            stuck = [p for p in movable if mover.shift_of(p) != shift and not mover.try_move(p, shift)]
            if not stuck:
                break


def _open_pickups(
    servable: ServablePoints,
    service_area: ServiceArea,
    mover: Mover,
    street_order: np.ndarray,
    settings: ShiftRouteSettings,
) -> pd.DataFrame:
    """Return the pick-ups with their shifts left open where they can be.

    Neighbours that are alike in their shifts, and in the shifts that they might have, get one `merge_group`, and so
    move between shifts as one task. A point that may move is opened to the vehicles of all those shifts. With extra
    visits it also gets a *spare* pick-up, of shift -1, which the search makes only where that keeps the coverage rule.

    Take five points along a kerb, served by day, day, night, day and day. They make three groups. If the third point is
    pinned to the night, only night vehicles may serve it, while any vehicle may serve the two pairs.
    """
    assignment = mover.assignment
    may_serve = mover.cover.may_serve
    # Two tasks that overlap on a street could not be served in one pass, so a run ends at every change.
    kinds = np.column_stack([assignment, may_serve, mover.is_movable])[street_order]
    starts = np.r_[True, (kinds[1:] != kinds[:-1]).any(axis=1)]
    run = np.empty(len(kinds), dtype=int)
    run[street_order] = starts.cumsum()

    pickups = fixed_pickups(servable, service_area, assignment, settings.day_share)
    point = pickups["point_row"].to_numpy()
    types = types_by_shift(service_area, servable.names)
    pickups["merge_group"] = run[point]
    pickups["merge_lane"] = pickups.groupby("point_row").cumcount()
    pickups["vehicle_types"] = [
        narrowed(permitted, frozenset().union(*compress(types, may_serve[row]))) if mover.is_movable[row] else allowed
        for row, allowed, permitted in zip(point, pickups["vehicle_types"], pickups["permitted"], strict=True)
    ]
    if not settings.extra_visits:
        return pickups
    # A spare carries the whole amount, like its twin, so the loads hold however the amount is shared afterwards.
    return pd.concat(
        [pickups, pickups[mover.is_movable[point]].assign(shift_index=-1, merge_lane=-1)], ignore_index=True
    )


def _coverage(instance: Instance, cover: Cover, names: list[str]) -> Coverage:
    """Return the coverage rule in terms of tasks.

    Each point needs, in every shift, a served point within its walk. So its *group* is the tasks that hold such points,
    and every shift must serve a task of each group. Equal groups are kept once.

    Take task 0 with points P and Q, and task 1 with R. If all three are within each other's walk, there is one group,
    of tasks 0 and 1: one must go by day and the other by night.
    """
    pickups = instance.pickups[instance.pickups["task"] >= 0]
    count = len(instance.problem.tasks)
    entries = np.ones(len(pickups), np.int32), (pickups["point_row"], pickups["task"])
    groups = (cover.near[cover.is_required] @ sparse.csr_matrix(entries, (len(cover.may_serve), count))).astype(bool)
    groups.sort_indices()
    distinct = {tasks.tobytes(): row for row, tasks in enumerate(np.split(groups.indices, groups.indptr[1:-1]))}
    rows = sorted(distinct.values()) if groups.shape[0] else []
    return Coverage(tuple(names), groups[rows], pickups.groupby("task")["shift_index"].first().to_numpy())


def _task_shifts(problem: Problem, plan: Plan, names: tuple[str, ...]) -> dict[int, int]:
    return {
        problem.task_at[place]: names.index(problem.vehicle_types[route.vehicle_type].shift)
        for route in plan.routes
        for place in route.places
        if place in problem.task_at
    }


def _without_idle_visits(problem: Problem, coverage: Coverage, plan: Plan, pickups: pd.DataFrame) -> Plan:
    """Drop the second visits that the coverage rule turns out not to need, and the tips and routes left empty.

    A spare task and its *twin* visit the same points. The search may have left both in the plan, after later moves made
    one of them needless. One can go if each of its groups has another task in its shift. The spare is tried first.

    Take a point that its twin serves by day and its spare by night. If a neighbour within its walk is also served by
    night, the spare goes. If that neighbour is served by day, the twin goes.
    """
    shifts = _task_shifts(problem, plan, coverage.shifts)
    by_task = coverage.groups.tocsc()
    served = np.zeros((len(problem.tasks), len(coverage.shifts)), dtype=np.int32)
    served[list(shifts), list(shifts.values())] = 1
    counts = by_task @ served
    dropped = set()
    routed = pickups[pickups["task"].isin(shifts)]
    twins = routed[routed["shift_index"] < 0].merge(routed[routed["shift_index"] >= 0], on="point_row")
    twins = twins.groupby(["task_x", "task_y"]).size()
    for (spare, twin), shared in twins.items():
        # A spare can stand in only for a twin that has no other stops.
        for task in (spare, twin) if problem.tasks[twin].stops == problem.tasks[spare].stops == shared else (spare,):
            groups = by_task.indices[by_task.indptr[task] : by_task.indptr[task + 1]]
            if problem.tasks[task].places[0] not in dropped and (counts[groups, shifts[task]] > 1).all():
                counts[groups, shifts[task]] -= 1
                dropped.update(problem.tasks[task].places)
                break
    return Plan(tuple(kept for route in plan.routes if (kept := _without(problem, route, dropped)).places))


def _without(problem: Problem, route: Route, dropped: set[int]) -> Route:
    """Return a route without some places, unless that breaks a rule: the cheapest path past them may be slower."""
    if dropped.isdisjoint(route.places):
        return route
    places: list[int] = []
    for place in route.places:
        if place not in dropped and (place in problem.task_at or (places and places[-1] in problem.task_at)):
            places.append(place)
    shorter = Route(route.vehicle_type, tuple(places))
    return route if evaluate_route(problem, shorter).broken else shorter


def _fix_shifts(
    servable: ServablePoints, service_area: ServiceArea, instance: Instance, plan: Plan, day_percent: float
) -> tuple[np.ndarray, Instance, Plan]:
    """Tie each task to the shift that the plan gave it, and share out the amounts of points served more than once."""
    chosen = instance.pickups["task"].map(_task_shifts(instance.problem, plan, tuple(servable.names)))
    pickups = instance.pickups.assign(shift_index=chosen.fillna(instance.pickups["shift_index"]).astype(int))
    is_spare = instance.pickups["shift_index"] < 0
    has_spare_visit = pickups["point_row"].isin(pickups.loc[is_spare & chosen.notna(), "point_row"])
    pickups = pickups[chosen.notna() | ~(is_spare | has_spare_visit)].copy()
    point = pickups["point_row"].to_numpy()
    shift = pickups["shift_index"].to_numpy()
    assignment = np.zeros_like(servable.pins)
    assignment[point, shift] = True
    shares = amount_shares(assignment, day_percent)[point, shift] * pickups["part"].to_numpy()
    pickups[list(LOADS)] = servable.points[list(LOADS)].to_numpy()[point] * shares[:, None]
    pickups["share"] = shares

    types = types_by_shift(service_area, servable.names)
    by_task = pickups[pickups["task"] >= 0].groupby("task")
    loads = by_task[list(LOADS)].sum()
    own_shifts = by_task["shift_index"].first()
    tasks = []
    for index, task_loads in loads.to_dict("index").items():
        task = instance.problem.tasks[index]
        tasks.append(replace(task, **task_loads, vehicle_types=narrowed(task.vehicle_types, types[own_shifts[index]])))
    pickups["task"] = loads.index.get_indexer(pickups["task"])
    return assignment, replace(instance, problem=replace(instance.problem, tasks=tuple(tasks)), pickups=pickups), plan
