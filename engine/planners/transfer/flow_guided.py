"""The default transfer method.

The flow says which sites are worth a visit, and what the carts should bring to which station. The main search routes
the amounts that must share a trip, and full loads fill the rest of each day. The carts come first, the haulers are
fitted to their arrivals, and the direct trucks take what is left. Last, single days are varied in the true books.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...base.jit.decorators import make_ready
from ...base.jit.rng import new_random
from ...base.progress import Progress
from ...routing.budget import Budget, Meter
from ...routing.problem import Problem, VehicleType
from ...routing.solving import solve
from ...routing.subproblems import Part, part_of
from .arrays import CALL, CART, DIRECT, HAULER, MIN_AMOUNT, Timetable, TransferArrays, new_schedule
from .bound import Flow
from .construction import Watcher, dispatch_role, nearest_first, rank, vehicles_of
from .dispatch import NEAREST, THRIFTY, DispatchScratch, new_dispatch_scratch
from .moves import dispatch, follow, polish, settle_amounts
from .problem import TransferProblem

CART_SHARE = 0.25
DIRECT_SHARE = 0.35
"""Of the budget. Polishing gets the rest."""
GATHERING_SHARE = 0.8
"""Of the polishing. After it, plans that deliver the same go by their driving."""
WORTH_ROUTING = 1 / 3
"""Where part loads are a smaller share of the waste, the time is better spent on polishing."""
MOST_PLACES = 12_000
"""With more portions than fit this, a role is dispatched by rule instead."""
STEPS_PER_CALL = 200
FRUITLESS_STEPS_PER_CALL_MADE = 2000


class Portion(NamedTuple):
    """An amount at a site that one vehicle of some groups can take."""

    site: int
    amount: float
    groups: frozenset[int]


class CartGroup(NamedTuple):
    """A vehicle type, and the tips that it is to use."""

    type_index: int
    tips: tuple[int, ...]


def guided(
    transfer: TransferProblem,
    data: TransferArrays,
    flow: Flow,
    budget: Budget,
    seed: int,
    progress: Progress,
    watch: Watcher,
) -> Timetable:
    schedule = new_schedule(data)
    scratch = new_dispatch_scratch(schedule, new_random(seed))
    baseline = nearest_first(data, progress)
    make_ready(progress, follow, data, schedule, 0, 0, schedule.calls[0])
    make_ready(progress, polish, data, schedule, scratch, 0, False)
    searching = 0.0

    def route(groups: list[CartGroup], portions: list[Portion], amount: float, share: float) -> float:
        """Have the main search route some portions of an amount if they matter, and return the budget's share spent."""
        if (
            not 0 < 2 * len(portions) <= MOST_PLACES
            or sum(portion.amount for portion in portions) < WORTH_ROUTING * amount
        ):
            return 0.0
        _route(
            transfer,
            data,
            schedule,
            groups,
            portions,
            budget.scaled(share),
            seed,
            progress.part(searching, searching + share),
        )
        return share

    searching += route(*_cart_work(data, flow), sum(flow.by_cart.values()), CART_SHARE)
    _feed_stations(data, schedule, scratch, flow, progress)
    dispatch_role(data, schedule, scratch, HAULER, NEAREST, progress)
    watch(rank(schedule)[0])
    searching += route(*_direct_work(data, schedule, flow), schedule.left[list(flow.sites)].sum(), DIRECT_SHARE)
    for role in (DIRECT, CART, HAULER):
        dispatch_role(data, schedule, scratch, role, THRIFTY, progress)

    schedule = max(schedule, baseline, key=rank)
    meter = Meter(budget.scaled(1 - searching), progress.part(searching, 1), lambda: rank(schedule)[0])
    found_at = 0
    patience = FRUITLESS_STEPS_PER_CALL_MADE * (1 + schedule.days["calls"].sum())
    while meter.spent < 1 and meter.iterations - found_at < patience:
        before = rank(schedule)
        steps = meter.allowance(STEPS_PER_CALL)
        is_short = before[0] < flow.bound * (1 - 1e-3)
        polish(data, schedule, scratch, steps, is_short and meter.spent < GATHERING_SHARE)
        settle_amounts(data, schedule)
        meter.count(steps)
        watch(before[0])
        found_at = found_at if np.allclose(before, rank(schedule), rtol=1e-9) else meter.iterations
    return schedule


def _cart_work(data: TransferArrays, flow: Flow) -> tuple[list[CartGroup], list[Portion]]:
    """Give each station carts of its own, and them the part loads that the flow sends there."""
    numbers: dict[CartGroup, int] = defaultdict(lambda: len(numbers))
    portions = [
        Portion(site, amount, frozenset({numbers[CartGroup(type_index, (tip,))]}))
        for (type_index, site, tip), amount in flow.by_cart.items()
        if MIN_AMOUNT < amount < data.vehicle_types["capacity"][type_index] - MIN_AMOUNT
    ]
    return list(numbers), portions


def _feed_stations(
    data: TransferArrays, schedule: Timetable, scratch: DispatchScratch, flow: Flow, progress: Progress
) -> None:
    """Send each cart on to work for the station that lacks most of what the flow brings there, while any does."""
    wanted = np.zeros(len(data.stations))
    for (_, _, tip), amount in flow.by_cart.items():
        wanted[data.spots["station"][tip]] += amount
    for vehicle in vehicles_of(data, CART):
        progress.check()
        offers = [
            station_bookings["offered"][:count]
            for station_bookings, count in zip(schedule.bookings, schedule.books["bookings"], strict=True)
        ]
        lacking = wanted - [offer.sum() for offer in offers]
        if lacking.max() > 1000 * MIN_AMOUNT:
            dispatch(data, schedule, scratch, vehicle, THRIFTY, int(data.stations["tip"][lacking.argmax()]))


def _direct_work(data: TransferArrays, schedule: Timetable, flow: Flow) -> tuple[list[CartGroup], list[Portion]]:
    """Return the direct trucks, and what the sites that the flow finds worth a visit hold beyond their full loads."""
    type_indices = np.flatnonzero(data.vehicle_types["role"] == DIRECT)
    groups = [CartGroup(type_index, tuple(data.landfills.tolist())) for type_index in type_indices.tolist()]
    portions = []
    for site in sorted(flow.sites):
        able = np.flatnonzero(np.isfinite(data.exit_s[np.ix_(type_indices, data.ways[site])]).any(axis=1))
        if (
            len(able)
            and (rest := schedule.left[site] % data.vehicle_types["capacity"][type_indices[able]].max()) > MIN_AMOUNT
        ):
            portions.append(Portion(site, float(rest), frozenset(able.tolist())))
    return groups, portions


def _route(
    transfer: TransferProblem,
    data: TransferArrays,
    schedule: Timetable,
    groups: list[CartGroup],
    portions: list[Portion],
    budget: Budget,
    seed: int,
    progress: Progress,
) -> None:
    """Have the main search route some portions, and send vehicles down its routes."""
    part = progress.wait_for(lambda: _problem_of(transfer, data, groups, portions))
    amounts = {place: task.amount for task in part.problem.tasks for place in task.places}
    for route in solve(part.problem, budget=budget, seed=seed, progress=progress).routes:
        type_index = groups[part.vehicle_types[route.vehicle_type]].type_index
        in_pool = data.vehicle_types["pool"][data.fleet] == data.vehicle_types["pool"][type_index]
        calls = np.array([(part.places[place], amounts.get(place, 0.0), 0.0) for place in route.places], CALL)
        follow(data, schedule, int(np.argmax(in_pool & (schedule.days["calls"] == 0))), type_index, calls)


def _problem_of(
    transfer: TransferProblem, data: TransferArrays, groups: list[CartGroup], portions: list[Portion]
) -> Part:
    """Return the problem in which each group is a vehicle type, and each portion a task."""
    whole = transfer.problem
    sites = [
        replace(whole.site_at[tip], vehicle_types=frozenset(i for i, group in enumerate(groups) if tip in group.tips))
        for tip in sorted({tip for group in groups for tip in group.tips})
    ]
    types = tuple(_vehicle(whole, data, group) for group in groups)
    crewed = replace(whole, sites=tuple(sites), vehicle_types=types, distance_m=whole.duration_s, cost=whole.duration_s)
    return part_of(
        crewed,
        [
            replace(whole.tasks[portion.site], amount=portion.amount, vehicle_types=portion.groups)
            for portion in portions
        ],
    )


def _vehicle(whole: Problem, data: TransferArrays, group: CartGroup) -> VehicleType:
    """Return a group's type for the main search, with only the hours in which it can drive and be of use."""
    vehicle_type = whole.vehicle_types[group.type_index]
    record = data.vehicle_types[group.type_index]
    end_s = record["end_s"]
    spot = data.spots[group.tips[0]]
    if record["role"] == CART:
        home_s = spot["service_s"] + data.duration_s[vehicle_type.profile, group.tips[0], vehicle_type.depot]
        end_s = min(end_s, data.stations["last_load_s"][spot["station"]] + home_s)
    banned_s = np.diff(np.clip(data.bans[group.type_index], vehicle_type.start_s, end_s)).sum()
    hours_s = max(float(end_s - vehicle_type.start_s - banned_s), 0.0)
    return replace(vehicle_type, max_duration_s=hours_s, no_driving=())
