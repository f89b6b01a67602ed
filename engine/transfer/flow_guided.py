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

from ..jit.decorators import make_ready
from ..jit.rng import new_random
from ..progress import Progress
from ..routing.budget import Budget, Meter
from ..routing.problem import Problem, VehicleType
from ..routing.solving import solve
from ..routing.subproblems import Part, part_of
from .arrays import CALL, CART, CRUMB, DIRECT, HAULER, Schedule, Town, new_schedule
from .bound import Flow
from .construction import Watcher, dispatch_role, nearest_first, rank, vehicles_of
from .dispatch import NEAREST, THRIFTY, Desk, new_desk
from .moves import dispatch, follow, polish, settle_amounts
from .problem import System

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
    """An amount at a site that one vehicle of some crews can take."""

    site: int
    amount: float
    crews: frozenset[int]


class Crew(NamedTuple):
    """A kind of vehicle, and the tips that it is to use."""

    kind: int
    tips: tuple[int, ...]


def guided(
    system: System, town: Town, flow: Flow, budget: Budget, seed: int, progress: Progress, watch: Watcher
) -> Schedule:
    schedule = new_schedule(town)
    desk, baseline = new_desk(schedule, new_random(seed)), nearest_first(town, progress)
    make_ready(progress, follow, town, schedule, 0, 0, schedule.calls[0])
    make_ready(progress, polish, town, schedule, desk, 0, False)
    searching = 0.0

    def route(crews: list[Crew], portions: list[Portion], amount: float, share: float) -> float:
        """Have the main search route some portions of an amount if they matter, and return the budget's share spent."""
        if not 0 < 2 * len(portions) <= MOST_PLACES or sum(own.amount for own in portions) < WORTH_ROUTING * amount:
            return 0.0
        _route(
            system,
            town,
            schedule,
            crews,
            portions,
            budget.scaled(share),
            seed,
            progress.part(searching, searching + share),
        )
        return share

    searching += route(*_cart_work(town, flow), sum(flow.by_cart.values()), CART_SHARE)
    _feed_stations(town, schedule, desk, flow, progress)
    dispatch_role(town, schedule, desk, HAULER, NEAREST, progress)
    watch(rank(schedule)[0])
    searching += route(*_direct_work(town, schedule, flow), schedule.left[list(flow.sites)].sum(), DIRECT_SHARE)
    for role in (DIRECT, CART, HAULER):
        dispatch_role(town, schedule, desk, role, THRIFTY, progress)

    schedule = max(schedule, baseline, key=rank)
    meter, found_at = Meter(budget.scaled(1 - searching), progress.part(searching, 1)), 0
    patience = FRUITLESS_STEPS_PER_CALL_MADE * (1 + schedule.days["calls"].sum())
    while meter.spent < 1 and meter.iterations - found_at < patience:
        before, steps = rank(schedule), meter.allowance(STEPS_PER_CALL)
        is_short = before[0] < flow.bound * (1 - 1e-3)
        polish(town, schedule, desk, steps, is_short and meter.spent < GATHERING_SHARE)
        settle_amounts(town, schedule)
        meter.count(steps)
        watch(before[0])
        found_at = found_at if np.allclose(before, rank(schedule), rtol=1e-9) else meter.iterations
    return schedule


def _cart_work(town: Town, flow: Flow) -> tuple[list[Crew], list[Portion]]:
    """Give each station carts of its own, and them the part loads that the flow sends there."""
    numbers: dict[Crew, int] = defaultdict(lambda: len(numbers))
    portions = [
        Portion(site, amount, frozenset({numbers[Crew(kind, (tip,))]}))
        for (kind, site, tip), amount in flow.by_cart.items()
        if CRUMB < amount < town.kinds["capacity"][kind] - CRUMB
    ]
    return list(numbers), portions


def _feed_stations(town: Town, schedule: Schedule, desk: Desk, flow: Flow, progress: Progress) -> None:
    """Send each cart on to work for the station that lacks most of what the flow brings there, while any does."""
    wanted = np.zeros(len(town.stations))
    for (_, _, tip), amount in flow.by_cart.items():
        wanted[town.spots["station"][tip]] += amount
    for vehicle in vehicles_of(town, CART):
        progress.check()
        offers = [
            own["offered"][:count] for own, count in zip(schedule.bookings, schedule.books["bookings"], strict=True)
        ]
        lacking = wanted - [own.sum() for own in offers]
        if lacking.max() > 1000 * CRUMB:
            dispatch(town, schedule, desk, vehicle, THRIFTY, int(town.stations["tip"][lacking.argmax()]))


def _direct_work(town: Town, schedule: Schedule, flow: Flow) -> tuple[list[Crew], list[Portion]]:
    """Return the direct trucks, and what the sites that the flow finds worth a visit hold beyond their full loads."""
    kinds = np.flatnonzero(town.kinds["role"] == DIRECT)
    crews, portions = [Crew(kind, tuple(town.landfills.tolist())) for kind in kinds.tolist()], []
    for site in sorted(flow.sites):
        able = np.flatnonzero(np.isfinite(town.exit_s[np.ix_(kinds, town.ways[site])]).any(axis=1))
        if len(able) and (rest := schedule.left[site] % town.kinds["capacity"][kinds[able]].max()) > CRUMB:
            portions.append(Portion(site, float(rest), frozenset(able.tolist())))
    return crews, portions


def _route(
    system: System,
    town: Town,
    schedule: Schedule,
    crews: list[Crew],
    portions: list[Portion],
    budget: Budget,
    seed: int,
    progress: Progress,
) -> None:
    """Have the main search route some portions, and send vehicles down its routes."""
    part = progress.wait_for(lambda: _problem_of(system, town, crews, portions))
    amounts = {place: task.amount for task in part.problem.tasks for place in task.places}
    for route in solve(part.problem, budget=budget, seed=seed, progress=progress).routes:
        kind = crews[part.vehicle_types[route.vehicle_type]].kind
        in_pool = town.kinds["pool"][town.fleet] == town.kinds["pool"][kind]
        calls = np.array([(part.places[place], amounts.get(place, 0.0), 0.0) for place in route.places], CALL)
        follow(town, schedule, int(np.argmax(in_pool & (schedule.days["calls"] == 0))), kind, calls)


def _problem_of(system: System, town: Town, crews: list[Crew], portions: list[Portion]) -> Part:
    """Return the problem in which each crew is a vehicle type, and each portion a task."""
    whole = system.problem
    sites = [
        replace(whole.site_at[tip], vehicle_types=frozenset(i for i, crew in enumerate(crews) if tip in crew.tips))
        for tip in sorted({tip for crew in crews for tip in crew.tips})
    ]
    types = tuple(_vehicle(whole, town, crew) for crew in crews)
    crewed = replace(whole, sites=tuple(sites), vehicle_types=types, distance_m=whole.duration_s, cost=whole.duration_s)
    return part_of(
        crewed, [replace(whole.tasks[own.site], amount=own.amount, vehicle_types=own.crews) for own in portions]
    )


def _vehicle(whole: Problem, town: Town, crew: Crew) -> VehicleType:
    """Return a crew's type for the main search, with only the hours in which it can drive and be of use."""
    kind, own = whole.vehicle_types[crew.kind], town.kinds[crew.kind]
    end_s, spot = own["end_s"], town.spots[crew.tips[0]]
    if own["role"] == CART:
        home_s = spot["service_s"] + town.duration_s[kind.profile, crew.tips[0], kind.depot]
        end_s = min(end_s, town.stations["last_load_s"][spot["station"]] + home_s)
    banned_s = np.diff(np.clip(town.bans[crew.kind], kind.start_s, end_s)).sum()
    hours_s = max(float(end_s - kind.start_s - banned_s), 0.0)
    return replace(kind, max_duration_s=hours_s, no_driving=())
