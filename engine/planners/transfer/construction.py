"""Fill the vehicles' days by a rule. Every method starts so, and the nearest-site baseline does no more."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...base.jit.decorators import make_ready
from ...base.jit.rng import new_random
from ...base.progress import Progress
from ...routing.search.problem_arrays import NONE
from .arrays import CART, DIRECT, HAULER, Timetable, TransferArrays, new_schedule
from .dispatch import NEAREST, DispatchScratch, new_dispatch_scratch
from .moves import dispatch, settle_amounts

ROLES = CART, HAULER, DIRECT
Watcher = Callable[[float], None]
"""Is told the most that has been delivered, now and then."""


def rank(schedule: Timetable) -> tuple[float, float]:
    """Of two schedules, the one with the higher rank is better."""
    return round(float(schedule.totals["delivered"][0]), 4), -float(schedule.totals["distance_m"][0])


def vehicles_of(data: TransferArrays, role: int) -> list[int]:
    return np.flatnonzero(data.vehicle_types["role"][data.fleet] == role).tolist()


def dispatch_role(
    data: TransferArrays, schedule: Timetable, scratch: DispatchScratch, role: int, rule: int, progress: Progress
) -> None:
    """Fill the days of the vehicles of a role, one by one."""
    make_ready(progress, dispatch, data, schedule, scratch, 0, 0, 0)
    make_ready(progress, settle_amounts, data, schedule)
    for vehicle in vehicles_of(data, role):
        progress.check()
        dispatch(data, schedule, scratch, vehicle, rule, NONE)
    if role == HAULER:
        settle_amounts(data, schedule)


def built_by_rule(
    data: TransferArrays, random: np.ndarray, rule: int, progress: Progress, roles: tuple[int, ...] = ROLES
) -> Timetable:
    schedule = new_schedule(data)
    scratch = new_dispatch_scratch(schedule, random)
    for role in roles:
        dispatch_role(data, schedule, scratch, role, rule, progress)
    return schedule


def nearest_first(data: TransferArrays, progress: Progress, *, is_direct_only: bool = False) -> Timetable:
    return built_by_rule(data, new_random(0), NEAREST, progress, (DIRECT,) if is_direct_only else ROLES)
