"""An upper bound on what can reach the landfill: a flow of whole and part trips, as a linear program.

A trip is relaxed to a mix of pure ones, each from an origin to one source and on to an end, filled at that source or
empty. No real trip is quicker than the pure ones that it mixes. For each vehicle type:

    maximise    the amount tipped at a landfill
    subject to  what all types take from a site <= its amount
                what haulers take from a station <= what carts bring there
                trips into a source = trips out of it, and so for each end
                vehicles <= their number;  trips <= vehicles x most trips
                hours of driving, collecting and tipping <= vehicles x the shift's hours

A hauler's load is at most its station's capacity, and its first cannot begin before a cart is there. A cart's day ends
no later than the last hauler can load.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...base.highs import Program, solve_program
from ...base.progress import Progress
from ...routing.problem import UNREACHABLE
from .arrays import CART, DIRECT, HAULER, TransferArrays

MOST_SECONDS = 120.0
DRIVING_WEIGHT = 1e-3
"""A whole shift of driving weighs this share of the smallest load. The bound is raised by as much as that can hide."""


@dataclass(frozen=True)
class Flow:
    bound: float
    by_cart: dict[tuple[int, int, int], float]
    """The amounts by vehicle type, site and the station's tip."""
    sites: frozenset[int] = frozenset()
    """Those from which the flow takes anything."""


class _Columns:
    """Collects a program column by column. Rows have names, and are at most 0 unless a limit is set."""

    def __init__(self) -> None:
        self.gains: list[float] = []
        self.driving_s: list[float] = []
        self.limits: dict[Hashable, float] = {}
        self.trips: dict[int, tuple[int, int, int]] = {}
        """The vehicle type, site and tip of each column that leaves a site."""
        self._rows: dict[Hashable, int] = defaultdict(lambda: len(self._rows))
        self._cells: list[tuple[int, int, float]] = []

    def add(self, cells: Iterable[tuple[Hashable, float]], *, driving_s: float = 0.0, gain: float = 0.0) -> None:
        if driving_s < UNREACHABLE:
            self._cells += [(self._rows[row], len(self.gains), value) for row, value in cells]
            self.gains.append(gain)
            self.driving_s.append(driving_s)

    def program(self, driving_weight: float) -> Program:
        rows, columns, values = np.reshape(self._cells, (-1, 3)).T
        size = len(self.gains)
        matrix = sparse.csr_matrix((values, (rows.astype(int), columns.astype(int))), (len(self._rows), size))
        upper = np.array([self.limits.get(row, 0.0) for row in self._rows])
        lower = np.full(len(upper), -np.inf)
        cost = driving_weight * np.array(self.driving_s) - self.gains
        return Program(cost, np.zeros(size), np.full(size, np.inf), matrix, lower, upper, size)


def flow_bound(data: TransferArrays, progress: Progress) -> Flow:
    columns = progress.wait_for(lambda: _model(data))
    if not any(columns.gains):
        return Flow(0.0, {})
    vehicle_types = data.vehicle_types[data.fleet]
    shifts_s = vehicle_types["end_s"] - vehicle_types["start_s"]
    weight = DRIVING_WEIGHT * min(vehicle_types["capacity"].min(), data.amounts.sum()) / max(shifts_s.max(), 1.0)
    solution = solve_program(columns.program(weight), MOST_SECONDS, progress)
    bound = min(weight * shifts_s.sum() - solution.bound, data.amounts.sum())
    counts = np.zeros(len(columns.gains)) if solution.values is None else solution.values
    flows = {key: counts[column] for column, key in columns.trips.items() if counts[column] > 1e-6}
    by_cart = {
        key: count * data.vehicle_types["capacity"][key[0]]
        for key, count in flows.items()
        if data.vehicle_types["role"][key[0]] == CART
    }
    return Flow(float(bound), by_cart, frozenset(site for _, site, _ in flows))


def _model(data: TransferArrays) -> _Columns:
    columns = _Columns()
    columns.limits |= {("site", site): amount for site, amount in enumerate(data.amounts)}
    columns.limits |= {
        ("pool", pool): size for pool, size in enumerate(np.bincount(data.vehicle_types["pool"][data.fleet]))
    }
    columns.limits |= {("held", station): capacity for station, capacity in enumerate(data.stations["capacity"])}
    for index in range(len(data.vehicle_types)):
        _add_vehicle_type(columns, data, index)
    return columns


def _add_vehicle_type(columns: _Columns, data: TransferArrays, index: int) -> None:
    """Add the columns of one vehicle type. Each is a move, with what it takes from and gives to the program's rows.

    A vehicle flows through the rows `("at", type, place)`. It starts at its depot, drives from there or from a tip to
    a source, where it is `"in"`, goes on to a tip, and at last drives home. A source is a site, or for a hauler a
    station. Each move uses some of the type's `hours`, and each load one of its `trips`. A load that reaches the
    landfill is the gain. The three blocks below add the start, the moves without a load, and those with one.
    """
    vehicle_type = data.vehicle_types[index]
    spots = data.spots
    durations = data.duration_s[vehicle_type["profile"]]
    depot = int(vehicle_type["depot"])
    role = vehicle_type["role"]
    hours = ("hours", index)
    trips = ("trips", index)
    shift_s = vehicle_type["end_s"] - vehicle_type["start_s"]
    bans = np.clip(data.bans[index], vehicle_type["start_s"], vehicle_type["end_s"])
    banned_s = np.diff(bans).ravel()
    is_midway = (bans[:, 0] > vehicle_type["start_s"]) & (bans[:, 1] < vehicle_type["end_s"])
    # The last call before a ban may run on into it.
    longest_call_s = (spots["service_s"] + data.leads["duration_s"][vehicle_type["profile"]]).max()
    lost_s = np.maximum(banned_s - np.where(is_midway, longest_call_s, 0.0), 0).sum()
    starts = [(("pool", vehicle_type["pool"]), 1), (("at", index, depot), -1), (trips, -vehicle_type["max_trips"])]
    columns.add([*starts, (("away", index), 1), (hours, lost_s - shift_s)])

    ends = (data.stations["tip"] if role == CART else data.landfills).tolist()
    for end in ends:
        home_s = closing_s = float(durations[end, depot])
        if role == CART:
            last_s = data.stations["last_load_s"][spots["station"][end]] + spots["service_s"][end]
            closing_s = max(home_s, min(vehicle_type["end_s"] - last_s - banned_s.sum(), shift_s))
        columns.add([(("at", index, end), 1), (("away", index), -1), (hours, closing_s)], driving_s=home_s)
        for origin in (depot, *ends):
            drive_s = float(durations[origin, end])
            empty = [(("at", index, origin), 1), (("at", index, end), -1), (trips, 1)]
            columns.add([*empty, (hours, drive_s + spots["service_s"][end])], driving_s=drive_s)

    sources = data.stations["dock"][:, None] if role == HAULER else data.ways
    is_open = np.isfinite(data.exit_s[index, sources]).any(axis=1)
    into_s = durations[np.array([depot, *ends])[:, None, None], sources].min(axis=2).astype(float)
    onward_s = durations[sources[:, :, None], np.array(ends, dtype=int)].min(axis=1).astype(float)
    waits_s = (
        _first_arrivals_s(data) - vehicle_type["start_s"] - banned_s.sum() if role == HAULER else np.zeros(len(sources))
    )
    is_after_carts = vehicle_type["start_s"] >= data.vehicle_types["end_s"][data.vehicle_types["role"] == CART].max(
        initial=-np.inf
    )
    for source in np.flatnonzero(is_open & np.isfinite(waits_s)).tolist():
        held = data.stations["capacity"][source] if role == HAULER else data.amounts[source]
        load = min(held, vehicle_type["capacity"]) if role == HAULER else vehicle_type["capacity"]
        if load <= 0:
            continue
        taken = [(("stock" if role == HAULER else "site", source), load), (("in", index, source), -1), (trips, 1)]
        if role == HAULER and is_after_carts and np.isfinite(held):
            taken.append((("held", source), load))
        service_s = spots["least_stay_s"][sources[source, 0]]
        if role != HAULER:
            # What is left after the full loads takes a whole visit.
            columns.limits["full", index, source], rest = divmod(held / load, 1)
            columns.add([(("full", index, source), -rest), (hours, service_s * (1 - rest))])
            taken.append((("full", index, source), 1))
        for origin, drive_s in zip((depot, *ends), into_s[:, source].tolist(), strict=True):
            time_s = max(drive_s, waits_s[source] if origin == depot else 0.0) + service_s
            columns.add([*taken, (("at", index, origin), 1), (hours, time_s)], driving_s=drive_s)
        for end, drive_s in zip(ends, onward_s[source].tolist(), strict=True):
            cells = [(("in", index, source), 1), (("at", index, end), -1), (hours, drive_s + spots["service_s"][end])]
            if role == CART:
                cells.append((("stock", spots["station"][end]), -load))
            if role != HAULER and drive_s < UNREACHABLE:
                columns.trips[len(columns.gains)] = index, source, end
            columns.add(cells, driving_s=drive_s, gain=load if role in (DIRECT, HAULER) else 0.0)


def _first_arrivals_s(data: TransferArrays) -> np.ndarray:
    """Return when the first cart can be at each station."""
    first_s = np.full(len(data.stations), np.inf)
    ways = data.ways.ravel()
    for vehicle_type in data.vehicle_types[data.vehicle_types["role"] == CART]:
        durations = data.duration_s[vehicle_type["profile"]]
        leave_s = vehicle_type["start_s"] + durations[vehicle_type["depot"], ways] + data.spots["service_s"][ways]
        arrive_s = leave_s[:, None] + durations[np.ix_(ways, data.stations["tip"])]
        first_s = np.minimum(first_s, arrive_s.min(axis=0, initial=np.inf))
    return first_s
