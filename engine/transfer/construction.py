"""Fill the vehicles' days by a rule. Every method starts so, and the nearest-site baseline does no more."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..jit.decorators import make_ready
from ..jit.rng import new_random
from ..progress import Progress
from ..routing.search.problem_arrays import NONE
from .arrays import CART, DIRECT, HAULER, Schedule, Town, new_schedule
from .dispatch import NEAREST, Desk, new_desk
from .moves import dispatch, settle_amounts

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
