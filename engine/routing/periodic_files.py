"""Benchmark problems of several days: Cordeau's text files, and the GeoJSON files of Taverna and Tilk (2026)."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ..base.errors import InputError
from .problem import Matrix, Pattern, Periodic, Plan, Problem, Site, Task, VehicleType

MOST_DAYS = 30
"""The search keeps a task's day as one bit of a word."""
_CORDEAU_HEADER = re.compile(r"\s*1\s+\d+\s+\d+\s+\d+[ \t\r]*\n")


class _Customer(NamedTuple):
    node: int
    amount: float
    service_s: float
    patterns: list[tuple[int, ...]]


@dataclass(frozen=True)
class PeriodicFile:
    problem: Problem
    ids: list[str]
    """The file's ID of each place; empty for the depot."""

    def solution_text(self, plan: Plan, cost: float) -> str:
        lines = []
        types = self.problem.vehicle_types
        for day in range(len(types)):
            for number, route in enumerate((route for route in plan.routes if route.vehicle_type == day), start=1):
                lines.append(
                    f"Day {day} route #{number}: {' '.join(filter(None, (self.ids[p] for p in route.places)))}"
                )
        return "\n".join([*lines, f"Cost {cost:.10g}", ""])


def read_periodic(path: Path) -> PeriodicFile | None:
    """Return the problem in a file of either format, or None if the file is in neither."""
    try:
        content = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
        if content.lstrip().startswith(b"{"):
            return _with_tips(json.loads(content))
        return _cordeau(text) if _CORDEAU_HEADER.match(text := content.decode("latin-1")) else None
    except (OSError, ValueError, KeyError, IndexError, TypeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path} cannot be read as a routing problem: {cause}") from error


def _cordeau(text: str) -> PeriodicFile:
    """The highest bit of a pattern is the first day."""
    header, *lines = (line.split() for line in text.splitlines() if line.strip("\x1a \t"))
    vehicles, count, day_count = map(int, header[1:])
    limits = lines[:day_count]
    nodes = lines[day_count : day_count + count + 1]
    if len(nodes) <= count:
        raise ValueError(f"its first line announces {count} customers, and it has {max(len(nodes) - 1, 0)}")
    customers = []
    for node, (name, _, _, service, amount, frequency, pattern_count, *masks) in enumerate(nodes[1:], start=1):
        bits = [f"{int(mask):0{day_count}b}" for mask in masks[: int(pattern_count)]]
        if not bits or any(len(pattern) > day_count or pattern.count("1") != int(frequency) for pattern in bits):
            raise ValueError(f"the patterns of customer {name} do not give {frequency} visits in {day_count} days")
        patterns = [tuple(day for day, bit in enumerate(pattern) if bit == "1") for pattern in bits]
        customers.append(_Customer(node, float(amount), float(service), patterns))
    xy = np.array([row[1:3] for row in nodes], dtype=float)
    types = [
        VehicleType(0, float(capacity), max_duration_s=float(duration) or math.inf, max_trips=1)
        for duration, capacity in limits
    ]
    return _periodic_file(cdist(xy, xy), ["", *(row[0] for row in nodes[1:])], 0, [0], customers, types, vehicles)


def _with_tips(content: dict) -> PeriodicFile:
    """The visits are evenly spaced, and a vehicle tips before it goes home."""
    info = content["info"]
    nodes = [feature["properties"] for feature in content["features"]]
    day_count = int(info["planningHorizon"])
    customers = []
    of_kind = {kind: [at for at, node in enumerate(nodes) if node["type"] == kind] for kind in _KINDS}
    for index in of_kind["customer"]:
        node = nodes[index]
        if not node["frequency"] > 0 or day_count % node["frequency"]:
            raise ValueError(
                f"the {node['frequency']:g} visits of customer {node['id']} do not divide {day_count} days"
            )
        step = int(day_count // node["frequency"])
        patterns = [tuple(range(first, day_count, step)) for first in range(step)]
        customers.append(_Customer(index, float(node["demand"]), float(node["service"]), patterns))
    durations = np.array(content["duration"], dtype=float)
    depot = of_kind["depot"][0]
    if durations.shape != (len(nodes), len(nodes)) or not of_kind["intermediateFacility"]:
        raise ValueError("it needs a duration for each pair of features, and an intermediate facility")
    types = [VehicleType(0, float(info["maxCapacity"]), max_duration_s=float(info["maxDuration"]))] * day_count
    ids = ["" if index == depot else str(node["id"]) for index, node in enumerate(nodes)]
    return _periodic_file(durations, ids, depot, of_kind["intermediateFacility"], customers, types, info["numVehicles"])


_KINDS = ("depot", "customer", "intermediateFacility")


def _periodic_file(
    costs: np.ndarray,
    ids: list[str],
    depot: int,
    sites: Sequence[int],
    customers: Sequence[_Customer],
    types: Sequence[VehicleType],
    vehicles: int,
) -> PeriodicFile:
    """Return a problem with a task and a place for each visit, and a vehicle type for each day."""
    if len(types) > MOST_DAYS:
        raise ValueError(f"it has {len(types)} days, and at most {MOST_DAYS} can be planned")
    nodes = [depot, *sites]
    tasks = []
    for index, customer in enumerate(customers):
        for visit in range(len(customer.patterns[0])):
            tasks.append(Task((len(nodes),), customer.amount, customer.service_s, customer=index, visit=visit))
            nodes.append(customer.node)
    table = Matrix.of_points(costs[np.ix_(nodes, nodes)])
    problem = Problem(
        tuple(tasks),
        tuple(Site(1 + index) for index in range(len(sites))),
        tuple(replace(vehicle_type, pool=day, day=day) for day, vehicle_type in enumerate(types)),
        table,
        table,
        table,
        (int(vehicles),) * len(types),
        periodic=Periodic(_even_at_first(customers, len(types))),
    )
    return PeriodicFile(problem, [ids[node] for node in nodes])


def _even_at_first(customers: Sequence[_Customer], day_count: int) -> tuple[tuple[Pattern, ...], ...]:
    """Return each customer's patterns, beginning with one that keeps the days' amounts even."""
    amounts = np.zeros(day_count)
    ordered = {}
    for index, customer in sorted(
        enumerate(customers), key=lambda numbered: (len(numbered[1].patterns), -numbered[1].amount)
    ):
        patterns = sorted(customer.patterns, key=lambda days: amounts[list(days)].sum())
        amounts[list(patterns[0])] += customer.amount
        ordered[index] = tuple(map(Pattern, patterns))
    return tuple(ordered[index] for index in range(len(customers)))
