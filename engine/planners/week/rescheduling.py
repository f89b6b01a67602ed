"""Search the days and the routes together, in one neighbourhood after another.

A neighbourhood is some routes of any days that lie near each other, or in a small town all. It becomes a periodic
`Problem`, in which a customer may take another pattern if all its visits are there and no area can fall apart by it.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...base.declarations.route_settings import Objective
from ...base.progress import Progress
from ...routing.budget import Budget
from ...routing.evaluator import patterns_followed
from ...routing.methods.default.ruin_recreate import ruin_and_recreate
from ...routing.problem import Pattern, Periodic, Plan, Problem, Route
from ...routing.solving import checked_score
from ...routing.subproblems import part_of
from .customers import FULL_TRUCK
from .day_patterns import MASKS, VISIT_DAYS, VISIT_SHARES
from .day_plans import DayPlan, WeekPlan, day_instance, scaled_task, vehicles_in_use
from .first_days import evens_days, keeps_today, visit_loads
from .neighbours import TOLERANCE, border_choices
from .schedule import scheduled_calls
from .week_fleet import StreamDay

MOST_CALLS = 1500
FEWEST_ROUNDS = 4
ROUNDS_PER_CALL = 1.5 / MOST_CALLS
"""So each call is in a neighbourhood one and a half times, on average."""

Placed = tuple[StreamDay, Route]


def rescheduled(best: WeekPlan, fills: np.ndarray, most_changes: int, budget: Budget, progress: Progress) -> WeekPlan:
    """Return a plan of one shift that is at least as good."""
    week = best.week
    began = time.perf_counter()
    draw = np.random.default_rng(week.settings.seed)
    count = max(FEWEST_ROUNDS, round(ROUNDS_PER_CALL * len(week.calls)))
    may_save = len(week.calls) <= MOST_CALLS and week.settings.objective != Objective.DISTANCE
    for done in range(count):
        if budget.seconds and time.perf_counter() - began > budget.seconds:
            break
        fills = best.measured_fills(fills)
        mean_load = visit_loads(week, fills).sum() / len(week.service_area.weekdays)
        fewer = may_save and done % 2 == 1 and not best.left_out and mean_load < (best.trucks - 1) / FULL_TRUCK
        share = progress.part(done / count, (done + 1) / count)
        neighbourhood = share.wait_for(lambda: _Neighbourhood(best, fills, draw))  # noqa: B023
        found = neighbourhood.searched(most_changes, fewer, budget.scaled(1 / count), share)
        if (
            found is not None
            and found.rank < best.rank
            and (found.in_use.ravel() <= week.service_area.fleet.pool_sizes).all()
        ):
            best = found
    return best


class _Neighbourhood:
    def __init__(self, plan: WeekPlan, fills: np.ndarray, draw: np.random.Generator) -> None:
        self._plan = plan
        self._week = plan.week
        self._fills = fills
        self._draw = draw
        self._routes: list[Placed] = [(key, route) for key, day in plan.days.items() for route in day.routes]
        self._calls = self._calls_on_routes()
        self._is_whole = len(self._calls) <= MOST_CALLS
        self._inside = list(range(len(self._routes))) if self._is_whole else self._nearest_routes()
        if not self._is_whole:
            self._calls = self._calls[self._calls["route"].isin(self._inside)]
        self._customers, self._numbers = np.unique(self._calls["customer"], return_inverse=True)
        self._options = self._patterns_open()

    def searched(self, most_changes: int, has_one_less: bool, budget: Budget, progress: Progress) -> WeekPlan | None:
        """Return the week after a search of the neighbourhood, with the same vehicles or with one less."""
        if not len(self._calls):
            return None
        pools, kept = self._vehicles(has_one_less)
        problem = self._problem(most_changes, pools, is_even=not (has_one_less or self._plan.left_out))
        part = part_of(problem, problem.tasks, progress.part(0, 0.1))
        # The part gives each visit places of its own, since a task can be on several days.
        own_place = {
            (route, place): place_in_part
            for route, whole, task in zip(self._calls["route"], problem.tasks, part.problem.tasks, strict=True)
            for place, place_in_part in zip(whole.places, task.places, strict=True)
        }
        start = [
            Route(
                part.vehicle_types.index(route.vehicle_type),
                tuple(own_place.get((index, place)) or part.places.index(place) for place in route.places),
            )
            for index in kept
            for _, route in [self._routes[index]]
        ]
        plan = ruin_and_recreate(
            part.problem, budget, int(self._draw.integers(2**31)), progress.part(0.1, 1), start=Plan(tuple(start))
        )
        checked_score(part.problem, plan, progress)
        masks = self._plan.schedule.masks.copy()
        masks[self._customers] = [
            sum(1 << day for day in pattern.days) for pattern in patterns_followed(part.problem, plan) if pattern
        ]
        return self._with(masks, list(map(part.in_whole, plan.routes)), progress)

    def _calls_on_routes(self) -> pd.DataFrame:
        """Return each call with its `key`, a stream day, and its `route`, which is -1 if it is on none."""
        route_of = {(key, place): index for index, (key, route) in enumerate(self._routes) for place in route.places}
        tables = [
            day.calls.assign(
                key=[key] * len(day.calls),
                route=[
                    max(route_of.get((key, place), -1) for place in task.places) for task in day.instance.problem.tasks
                ],
            )
            for key, day in self._plan.days.items()
        ]
        return pd.concat(tables)

    def _nearest_routes(self) -> list[int]:
        """Draw a customer on a border, and return the routes that pass nearest to it."""
        week = self._week
        masks = self._plan.schedule.masks
        pairs = np.concatenate([group.members[np.column_stack(group.links.nonzero())] for group in week.groups])
        borders = pairs[masks[pairs[:, 0]] != masks[pairs[:, 1]], 0]
        centre = week.customers.positions[self._draw.choice(borders if len(borders) else len(masks))]
        routed = self._calls[self._calls["route"] >= 0]
        gaps_m = pd.Series(np.hypot(*(week.customers.positions[routed["customer"]] - centre).T))
        routes = gaps_m.groupby(routed["route"].to_numpy()).agg(["min", "size"]).sort_values("min", kind="stable")
        return routes.index[routes["size"].cumsum() - routes["size"] < MOST_CALLS].tolist()

    def _patterns_open(self) -> list[list[int]]:
        """Return the masks that each customer here may take, its own first."""
        week = self._week
        masks = self._plan.schedule.masks
        here, everywhere = (
            np.bincount(of_calls["customer"], minlength=len(masks)) for of_calls in (self._calls, week.calls)
        )
        choices: dict[int, set[int]] = {}
        for members, links in week.groups:
            whole = np.flatnonzero((here[members] == everywhere[members]) & (here[members] > 0))
            found = self._masks_across_borders(members, links, whole)
            # Being served comes before a clean map, and so do the routes of a few points with several visits.
            is_free = np.isin(members[whole], self._calls["customer"][self._calls["route"] < 0])
            is_free |= self._is_whole and week.customers.visits[members[0]] > 1
            found |= {at: set(np.flatnonzero(week.customers.is_open[members[at]])) for at in whole[is_free]}
            choices |= {members[at]: options for at, options in found.items()}
        # A fuller visit might not fit where the routes have it now.
        return [
            [masks[customer]]
            + [
                mask
                for mask in sorted(choices.get(customer, set()) - {masks[customer]})
                if week.customers.is_open[customer, mask]
                and (VISIT_SHARES[mask] <= VISIT_SHARES[masks[customer]] + 1e-9).all()
            ]
            for customer in self._customers
        ]

    def _masks_across_borders(self, members: np.ndarray, links: Any, whole: np.ndarray) -> dict[int, set[int]]:
        """Return the masks of the neighbouring areas that some customers may join, by their places among `members`.

        An area is the customers that have the same mask and the same weeks. `border_choices` takes one label for each,
        so the two are numbered together: with 128 masks, mask 5 in the third set of weeks is 2 * 128 + 5. A customer
        keeps its weeks, and so can join only an area whose label lies in the same run of 128.
        """
        schedule = self._plan.schedule
        set_of_weeks = np.unique(schedule.first_weeks[members], axis=0, return_inverse=True)[1].ravel()
        labels = MASKS * set_of_weeks + schedule.masks[members]
        beside = border_choices(links, labels, self._draw.permutation(whole))
        return {
            at: {label % MASKS for label in near if label // MASKS == set_of_weeks[at]} for at, near in beside.items()
        }

    def _vehicles(self, has_one_less: bool) -> tuple[np.ndarray, list[int]]:
        """Return the sizes of the pools here, and the routes to start from. No day gets more than the busiest has."""
        fleet = self._week.service_area.fleet
        # The streams of all seasons are searched together, and each needs its routes.
        in_use = vehicles_in_use(self._week, self._plan.days.items())
        # The pools of one row and shift follow each other, day by day.
        by_kind = in_use.reshape(len(in_use), -1, len(self._week.service_area.weekdays))
        most = by_kind.max(axis=(0, 2))
        if has_one_less:
            most[self._draw.choice(np.flatnonzero(most))] -= 1
        sizes = (
            np.array(fleet.pool_sizes) if self._plan.left_out else np.broadcast_to(most[:, None], by_kind.shape).ravel()
        )
        pools = pd.Series(
            [fleet.types[self._routes[index][1].vehicle_type].pool for index in self._inside], self._inside, int
        )
        free = np.maximum(sizes - in_use.ravel() + np.bincount(pools, minlength=len(sizes)), 0)
        largest_first = pools[sorted(self._inside, key=lambda index: -len(self._routes[index][1].places))]
        return free, largest_first.index[largest_first.groupby(largest_first).cumcount() < free[largest_first]].tolist()

    def _problem(self, most_changes: int, pools: np.ndarray, *, is_even: bool) -> Problem:
        week = self._week
        customers = self._week.customers
        masks = self._plan.schedule.masks
        on_any_day = {
            key: frozenset().union(
                *(types for other, types in week.types.items() if other._replace(day=key.day) == key)
            )
            for key in self._plan.days
        }
        every_weeks = np.array([stream.every_weeks for stream in week.streams])
        tasks = tuple(
            replace(
                task := scaled_task(week.instance.problem.tasks[call.task], call.scale, on_any_day[call.key]),
                customer=int(number),
                visit=call.visit,
                day_work=self._fills[call.Index] / every_weeks[call.stream],
                # Each visit of the week, of at most seven, keeps its block together by itself.
                block=None if task.block is None else 7 * task.block + call.visit,
            )
            for call, number in zip(self._calls.itertuples(), self._numbers, strict=True)
        )
        price = week.settings.change_price * week.service_area.fleet.cost_per_money
        patterns = tuple(
            tuple(
                Pattern(
                    tuple(VISIT_DAYS[mask, : customers.visits[customer]].tolist()),
                    float(is_change * price * customers.points[customer]),
                    int(is_change * customers.counted_points[customer]),
                )
                for mask, is_change in zip(options, customers.changes(customer, np.array(options)), strict=True)
            )
            for customer, options in zip(self._customers, self._options, strict=True)
        )
        changes = customers.changes(np.arange(len(masks)), masks) * customers.counted_points
        periodic = Periodic(patterns, most_changes - changes.sum() + changes[self._customers].sum())
        if is_even and (evens_days(week) or not keeps_today(week)):
            loads = np.bincount(VISIT_DAYS[masks].ravel(), visit_loads(week, self._fills).ravel(), 7)
            room = np.maximum(loads.sum() / len(week.service_area.weekdays) * (1 + TOLERANCE) - loads, 0)
            here = np.bincount([key.day for key in self._calls["key"]], [task.day_work for task in tasks], 7)
            periodic = replace(periodic, most_work=tuple(here + room))
        # A route less is not worth any number of changes.
        vehicles_first = week.instance.problem.vehicles_first and not (keeps_today(week) and price)
        return replace(
            week.instance.problem,
            tasks=tasks,
            periodic=periodic,
            pool_sizes=tuple(pools),
            vehicles_first=vehicles_first,
        )

    def _with(self, masks: np.ndarray, found: Sequence[Route], progress: Progress) -> WeekPlan:
        week = self._week
        schedule = self._plan.schedule._replace(masks=masks)
        types = week.service_area.fleet.types
        inside = set(self._inside)
        placed = [entry for index, entry in enumerate(self._routes) if index not in inside]
        placed += [(StreamDay.of(types[route.vehicle_type]), route) for route in found]
        days = {}
        for key, calls in scheduled_calls(week, schedule).items():
            routes = tuple(route for stream_day, route in placed if stream_day == key)
            old = self._plan.days.get(key)
            if old is not None and old.calls.equals(calls) and set(old.routes) == set(routes):
                days[key] = old
                continue
            # The caller holds all streams together to the fleet.
            instance = day_instance(week, key, calls, np.full(len(week.service_area.fleet.pool_sizes), np.inf))
            days[key] = DayPlan(calls, instance, checked_score(instance.problem, Plan(routes), progress))
        return WeekPlan(week, schedule, days)
