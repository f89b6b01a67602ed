"""The swarms that Son (2014) compares, and the nearest-site baseline."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ..chance import new_random
from ..compiling import make_ready
from ..cores import core_count
from ..progress import Progress
from ..routing.budget import Budget, Meter
from ..routing.methods.chaos import new_flock
from ..routing.methods.chaotic_swarm import ITERATIONS
from ..routing.search.rules import NONE
from .arrays import CART, DIRECT, HAULER, Schedule, Town, new_schedule
from .dispatch import GRAVITY, NEAREST, RANDOM, Desk, new_desk
from .moves import choose_vehicles, dispatch, rebuild_route, settle_amounts
from .settings import Gravity, TransferMethod, TransferSettings

Watcher = Callable[[float], None]
"""Is told the most that has been delivered, now and then."""


def rank(schedule: Schedule) -> tuple[float, float]:
    """Of two schedules, the one with the higher rank is better."""
    return round(float(schedule.totals["delivered"][0]), 4), -float(schedule.totals["distance_m"][0])


def vehicles_of(town: Town, role: int) -> list[int]:
    return np.flatnonzero(town.kinds["role"][town.fleet] == role).tolist()


def dispatch_role(town: Town, schedule: Schedule, desk: Desk, role: int, rule: int, progress: Progress) -> None:
    """Fill the days of the vehicles of a role, one by one."""
    make_ready(progress, dispatch, town, schedule, desk, 0, 0, 0)
    make_ready(progress, settle_amounts, town, schedule)
    for vehicle in vehicles_of(town, role):
        progress.check()
        dispatch(town, schedule, desk, vehicle, rule, NONE)
    if role == HAULER:
        settle_amounts(town, schedule)


def built_by_rule(town: Town, random: np.ndarray, rule: int, progress: Progress) -> Schedule:
    schedule = new_schedule(town)
    desk = new_desk(schedule, random)
    for role in (CART, HAULER, DIRECT):
        dispatch_role(town, schedule, desk, role, rule, progress)
    return schedule


def nearest_first(town: Town, progress: Progress) -> Schedule:
    return built_by_rule(town, new_random(0), NEAREST, progress)


def swarm(town: Town, settings: TransferSettings, budget: Budget, progress: Progress, watch: Watcher) -> Schedule:
    """Return the best particle. An iteration is one move by each."""
    method, random = settings.transfer_method, new_random(settings.seed)
    is_chaotic = method == TransferMethod.CPSO
    flock = new_flock(
        settings.particles, settings.seed, random, is_chaotic=is_chaotic, congregates=method != TransferMethod.PSO
    )
    rule = (
        GRAVITY if settings.gravity == Gravity.ON or (settings.gravity == Gravity.PUBLISHED and is_chaotic) else RANDOM
    )
    # Each particle has its own random numbers, so the plan does not depend on the number of threads.
    words = [
        new_random(int(own)) for own in np.random.default_rng(settings.seed).integers(2**31, size=settings.particles)
    ]
    particles = [built_by_rule(town, words[0], rule, progress)]
    make_ready(progress, rebuild_route, town, particles[0], new_desk(particles[0], random), 0, 0)
    make_ready(progress, choose_vehicles, flock, 0.0, 0, town.fleet)
    meter, threads = Meter(replace(budget, iterations=budget.iterations or ITERATIONS), progress), core_count()
    with ThreadPoolExecutor(threads) as pool:
        while len(particles) < settings.particles and meter.spent < 1:
            particles += pool.map(
                lambda word: built_by_rule(town, word, rule, progress), words[len(particles) :][:threads]
            )
        desks = [new_desk(particle, word) for particle, word in zip(particles, words, strict=False)]
        flock.bests[: len(particles)] = [rank(particle)[0] for particle in particles]
        vehicles = np.zeros(len(particles), np.int64)

        def move(first: int) -> None:
            for index in range(first, len(particles), threads):
                progress.check()
                flock.bests[index] = rebuild_route(town, particles[index], desks[index], int(vehicles[index]), rule)

        while meter.spent < 1:
            choose_vehicles(flock, float(flock.bests.max()), len(town.fleet), vehicles)
            list(pool.map(move, range(threads)))
            meter.count(1)
            watch(float(flock.bests.max()))
    return max(particles, key=rank)
