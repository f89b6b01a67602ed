"""The vehicles of a job."""

from __future__ import annotations

import math
from dataclasses import dataclass

import pandas as pd

from ..inputs.values import clock_s
from ..network.driving import Driving
from ..routing.problem import VehicleType
from ..settings import Objective, RouteSettings


@dataclass(frozen=True)
class Shift:
    name: str
    start_s: float
    duration_s: float
    vehicles: int
    """0 for as many as needed."""


@dataclass(frozen=True)
class Fleet:
    types: tuple[VehicleType, ...]
    """A type's `depot` is the depot's row, which is also its place."""
    pool_sizes: tuple[float, ...]
    profiles: tuple[Driving, ...]


def single_shift(settings: RouteSettings) -> Shift:
    start_s = clock_s(settings.shift_start, settings.title("shift_start"))
    return Shift("day", start_s, settings.shift_hours * 3600, settings.vehicles)


def build_fleet(settings: RouteSettings, shifts: list[Shift], depots: pd.DataFrame) -> Fleet:
    """Return like vehicles at every depot. Each shift's number is shared among the depots."""
    by_distance = settings.objective == Objective.DISTANCE
    driving = Driving(float(by_distance), float(not by_distance), settings.u_turn_seconds)
    types = tuple(
        VehicleType(
            depot=depot,
            capacity=settings.capacity,
            pool=pool,
            start_s=shift.start_s,
            max_duration_s=shift.duration_s,
            standing_cost_per_s=driving.cost_per_s,
            shift=shift.name,
        )
        for pool, shift in enumerate(shifts)
        for depot in range(len(depots))
    )
    return Fleet(types, tuple(shift.vehicles or math.inf for shift in shifts), (driving,))
