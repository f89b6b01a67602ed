"""What a method is asked, and what it answers. A problem knows costs, not geometry.

Everything that a vehicle can visit is a *place*, numbered from 0: a depot, a disposal site, or one way of doing a
task. A place has an entry and an exit, which differ for a stretch of street.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..tables.inputs.values import DAY_S

UNREACHABLE = 1e9
"""Stands in the travel tables where there is no path. It is finite, so that sums of costs can be undone."""


@dataclass(frozen=True)
class Matrix:
    """One measure of travel, for each profile. Vehicle types that drive alike share a profile."""

    between: Any
    """float32 [profile, from, to]: from the exit of one place to the entry of another.

    A large problem has an `OnDemand` in its place.
    """
    within: np.ndarray
    """[profile, place]: from a place's entry to its exit."""

    @classmethod
    def of_points(cls, matrix: np.ndarray) -> Matrix:
        """Return the table of one profile whose places have no length."""
        return cls(np.ascontiguousarray(matrix, dtype=np.float32)[None], np.zeros((1, len(matrix))))


@dataclass(frozen=True)
class Window:
    """The hours of each day in which work at a place may begin. An infinite price makes that end hard."""

    open_s: float
    close_s: float
    early_price: float = math.inf
    """Per second. Where it is infinite, an early vehicle waits; otherwise it begins at once and pays."""
    late_price: float = math.inf

    def during(self, vehicle: VehicleType) -> tuple[float, float]:
        """Return the opening and the closing that overlap a vehicle's shift most, or else lie nearest on its days."""
        start_s = vehicle.start_s
        end_s = vehicle.start_s + min(vehicle.max_duration_s, DAY_S)
        days = [(self.open_s + day * DAY_S, self.close_s + day * DAY_S) for day in (0, 1, -1, 2)]
        not_past = [hours for hours in days if hours[1] >= start_s // DAY_S * DAY_S]
        return max(not_past, key=lambda hours: min(hours[1], end_s) - max(hours[0], start_s))

    def meets(self, vehicle: VehicleType) -> bool:
        open_s, close_s = self.during(vehicle)
        return open_s < vehicle.start_s + vehicle.max_duration_s and close_s >= vehicle.start_s


@dataclass(frozen=True)
class Break:
    """Taken after a visit, on a drive or on a street that is served, and begun between two times.

    A route that is over by the later one needs none.
    """

    earliest_s: float
    latest_s: float
    duration_s: float


@dataclass(frozen=True)
class Task:
    """Stops that one vehicle collects in one go."""

    places: tuple[int, ...]
    """One place, or two if the stretch may be driven in either direction."""
    amount: float = 0.0
    service_s: float = 0.0
    stops: int = 1
    vehicle_types: frozenset[int] | None = None
    """The types that may serve it; None for all."""
    volume: float = 0.0
    second: float = 0.0
    """The amount of a second stream, which has a capacity of its own."""
    window: Window | None = None
    lead_service_s: float = 0.0
    """The service before its last stop, which must also be begun within the window."""
    position: tuple[float, float] = (0.0, 0.0)
    """In a plane. Only compactness goes by it."""
    block: int | None = None
    """Compactness also keeps the tasks of one block together."""
    home: int | None = None
    move_price: float = 0.0
    """What it costs to be served by a vehicle from another pool than its home."""
    customer: int = 0
    visit: int = 0
    """In a periodic problem: whose task it is, and which day of that customer's pattern it takes."""
    day_work: float = 0.0
    """What it adds to the work of its day there."""
    urgency: float = 1.0
    """Multiplies what is lost by leaving it out."""


@dataclass(frozen=True)
class Site:
    """Where a vehicle tips."""

    place: int
    service_s: float = 0.0
    vehicle_types: frozenset[int] | None = None
    window: Window | None = None
    lead_service_s: ClassVar[float] = 0.0


@dataclass(frozen=True)
class VehicleType:
    """Vehicles that are alike, at one depot and in one shift."""

    depot: int
    capacity: float = math.inf
    pool: int = 0
    """The entry of `Problem.pool_sizes` that these vehicles count against."""
    profile: int = 0
    start_s: float = 0.0
    max_duration_s: float = math.inf
    max_trips: float = math.inf
    fixed_cost: float = 0.0
    standing_cost_per_s: float = 0.0
    """The cost of time spent collecting and tipping. The cost of driving is in `Problem.cost`."""
    waiting_cost_per_s: float = 0.0
    """The cost of waiting and of the break."""
    volume_capacity: float = math.inf
    second_capacity: float = math.inf
    max_stops: float = math.inf
    max_amount: float = math.inf
    rest: Break | None = None
    no_driving: tuple[tuple[float, float], ...] = ()
    """Periods, in order, that no drive may reach into. Only the transfer methods plan for them."""
    name: str = "truck"
    shift: str = "day"
    district: str = ""
    day: int | None = None
    """In a plan of several days. On streets it is the weekday, from 0 for Monday."""
    week: int = 1
    stream: str = ""
    is_second_round: bool = False
    """It has what a route of another stream leaves of a shift."""


@dataclass(frozen=True)
class Coverage:
    """Leaves the tasks' shifts to the search, provided that each group of tasks has one served in every shift."""

    shifts: tuple[str, ...]
    groups: Any
    """A sparse matrix [group, task]."""
    first_shifts: np.ndarray
    """A shift for each task with which the rule holds; -1 for a spare task, served only where a group needs it."""
    is_given: np.ndarray | None = None
    """[group, shift]: whether a task outside this problem, which is a region, already serves it."""


class Pattern(NamedTuple):
    """One way to spread a customer's visits over the days."""

    days: tuple[int, ...]
    """The day of each visit."""
    price: float = 0.0
    changes: int = 0
    """What it counts against `Periodic.most_changes`."""


@dataclass(frozen=True)
class Periodic:
    """Leaves the tasks' days to the search, provided that those of each customer follow one of its patterns."""

    patterns: tuple[tuple[Pattern, ...], ...]
    """By customer. The search starts from the first of each, and these keep the limits below."""
    most_changes: float = math.inf
    most_work: tuple[float, ...] = ()
    """By day, if the days are to stay even. It is a wish, which the evaluator ignores."""


@dataclass(frozen=True)
class Tidiness:
    """Wishes that the default search trades against cost. They are no rules, and the evaluator ignores them."""

    balance: float = 0.0
    """The least share of the longest route's duration that each of its peers should last."""
    compactness: float = 0.0
    """From 0 to 1."""
    is_by_load: bool = False
    """Only each trip is to be compact, and not the whole route."""


@dataclass(frozen=True)
class Problem:
    """Serve as much as can be served, then use the fewest vehicles if so asked, then spend the least."""

    tasks: tuple[Task, ...]
    sites: tuple[Site, ...]
    vehicle_types: tuple[VehicleType, ...]
    distance_m: Matrix
    duration_s: Matrix
    cost: Matrix
    pool_sizes: tuple[float, ...] = (math.inf,)
    vehicles_first: bool = False
    coverage: Coverage | None = None
    tidiness: Tidiness = Tidiness()
    periodic: Periodic | None = None
    serves_streets: bool = False
    """Most of its tasks are whole streets. The default search then anneals in another way."""
    is_in_nearness_order: bool = False
    """Its near tasks have near places, so that a search need not copy the tables to make them so."""

    @property
    def place_count(self) -> int:
        return self.cost.between.shape[1]

    @property
    def is_whole(self) -> bool:
        """Whether its tables hold all pairs of places."""
        return isinstance(self.cost.between, np.ndarray)

    @cached_property
    def task_at(self) -> dict[int, int]:
        """The task of each place that has one."""
        return {place: index for index, task in enumerate(self.tasks) for place in task.places}

    @cached_property
    def site_at(self) -> dict[int, Site]:
        return {site.place: site for site in self.sites}

    @cached_property
    def visit_at(self) -> dict[int, Task | Site]:
        return {**self.site_at, **{place: self.tasks[task] for place, task in self.task_at.items()}}

    @cached_property
    def is_spare(self) -> np.ndarray:
        return np.zeros(len(self.tasks), dtype=bool) if self.coverage is None else self.coverage.first_shifts < 0

    def types_of(self, task: Task | Site) -> Collection[int]:
        """Return the vehicle types that may serve a task, or tip at a site."""
        return range(len(self.vehicle_types)) if task.vehicle_types is None else task.vehicle_types

    def shifts_of(self, task: Task) -> set[str]:
        return {self.vehicle_types[index].shift for index in self.types_of(task)}

    @cached_property
    def importance(self) -> np.ndarray:
        """What is lost by leaving out each task, in average stops. It goes by amount, but no stop is worth nothing."""
        amounts = np.array([task.amount for task in self.tasks], dtype=float)
        stops = np.array([task.stops for task in self.tasks], dtype=float)
        urgencies = np.array([task.urgency for task in self.tasks], dtype=float)
        return urgencies * (amounts * stops.sum() / (amounts.sum() or 1.0) + 0.001 * stops)


class Call(NamedTuple):
    """A visit with a part load, or at a set time."""

    amount: float
    not_before_s: float = 0.0


@dataclass(frozen=True)
class Route:
    """One vehicle's shift: the places of its tasks and tips in order, without the depot at either end."""

    vehicle_type: int
    places: tuple[int, ...]
    calls: tuple[Call, ...] = ()
    """One for each place; or none, if every task is collected whole and as soon as can be."""


@dataclass(frozen=True)
class Plan:
    """A method's answer. Tasks that are on no route are unserved."""

    routes: tuple[Route, ...]
    iterations: int = 0
