"""The swarms that Son (2014) compares, and the nearest-site baseline."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..chance import new_random
from ..compiling import make_ready
from ..progress import Progress
from ..routing.budget import Budget, Meter
from ..routing.methods.chaos import new_flock
from ..routing.methods.chaotic_swarm import ITERATIONS
from ..routing.search.rules import NONE
from .arrays import CART, DIRECT, HAULER, Schedule, Town, new_schedule
from .dispatch import GRAVITY, NEAREST, RANDOM, Desk, new_desk
from .moves import dispatch, move_particle, settle_amounts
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
    particles = [built_by_rule(town, random, rule, progress)]
    desk = new_desk(particles[0], random)
    make_ready(progress, move_particle, town, particles[0], desk, flock, 0, 0.0, 0)
    meter = Meter(replace(budget, iterations=budget.iterations or ITERATIONS), progress)
    while len(particles) < settings.particles and meter.spent < 1:
        particles.append(built_by_rule(town, random, rule, progress))
    flock.bests[: len(particles)] = [rank(particle)[0] for particle in particles]
    while meter.spent < 1:
        best = float(flock.bests.max())
        for index, particle in enumerate(particles):
            progress.check()
            move_particle(town, particle, desk, flock, index, best, rule)
        meter.count(1)
        watch(best)
    return max(particles, key=rank)
