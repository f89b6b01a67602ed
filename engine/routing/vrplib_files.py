"""Benchmark problems and solutions in the VRPLIB format."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist
from vrplib.parse import parse_vrplib

from ..base.errors import InputError
from .problem import Matrix, Plan, Problem, Site, Task, VehicleType

_UNSUPPORTED = ("time_window", "backhaul", "pickup_and_delivery", "prize", "release_time")


def read_problem(path: Path) -> Problem:
    """Read a capacitated problem, or a tour problem without capacity. Place n is the file's node n + 1."""
    try:
        instance = parse_vrplib(_one_row_a_line(path.read_text(encoding="latin-1")), compute_edge_weights=False)
        distances = _distances(instance)
    except (OSError, ValueError, RuntimeError, KeyError, IndexError, TypeError) as error:
        raise InputError(f"{path} cannot be read as a VRPLIB file: {error}") from error
    if unsupported := [name for name in _UNSUPPORTED if name in instance]:
        raise InputError(f"{path} has a {unsupported[0].upper()} section. Only capacity and route length are solved.")
    depots = [int(depot) for depot in instance.get("depot", [0])]
    amounts = instance.get("demand", np.zeros(len(distances)))
    service = np.broadcast_to(instance.get("service_time", 0.0), len(distances))
    if len(amounts) != len(distances):
        raise InputError(f"{path} has {len(distances)} nodes but {len(amounts)} demands. Give each node one demand.")
    tasks = [
        Task((node,), float(amounts[node]), float(service[node])) for node in range(len(amounts)) if node not in depots
    ]
    vehicle = VehicleType(
        depot=0,
        capacity=float(instance.get("capacity", math.inf)),
        max_duration_s=float(instance.get("distance", math.inf)),
        max_trips=1,
    )
    vehicles = instance.get("vehicles", math.inf if "capacity" in instance else 1)
    return depot_problem(distances, tasks, depots, vehicle, (vehicles,))


def depot_problem(
    distances: np.ndarray, tasks: list[Task], depots: list[int], vehicle: VehicleType, pool_sizes: tuple[float, ...]
) -> Problem:
    """Return a problem in which each vehicle tips at its own depot. Give one pool for all depots, or one for each."""
    nodes = np.r_[np.arange(len(distances)), depots]
    matrix = distances[np.ix_(nodes, nodes)]
    matrix[nodes[:, None] == nodes] = 0
    table = Matrix.of_points(matrix)
    sites = [Site(len(distances) + index, vehicle_types=frozenset({index})) for index in range(len(depots))]
    types = [replace(vehicle, depot=depot, pool=index % len(pool_sizes)) for index, depot in enumerate(depots)]
    return Problem(tuple(tasks), tuple(sites), tuple(types), table, table, table, pool_sizes)


def solution_text(problem: Problem, plan: Plan, cost: float) -> str:
    lines = [
        f"Route #{number}: {' '.join(str(place) for place in route.places if place in problem.task_at)}"
        for number, route in enumerate(plan.routes, start=1)
    ]
    return "\n".join([*lines, f"Cost {cost:.10g}", ""])


def _one_row_a_line(text: str) -> str:
    """Wrap a full matrix by its rows. TSPLIB's files break it anywhere, which vrplib cannot read."""
    if "FULL_MATRIX" not in text or not (section := re.search(r"EDGE_WEIGHT_SECTION([-+.\d\s]+)", text)):
        return text
    cells = section[1].split()
    rows = np.reshape(cells, (math.isqrt(len(cells)), -1))
    return "\n".join([text[: section.start(1)], *map(" ".join, rows), text[section.end(1) :]])


def _distances(instance: dict[str, Any]) -> np.ndarray:
    kind = instance.get("edge_weight_type")
    if kind == "EXPLICIT":
        return np.asarray(instance["edge_weight"], dtype=np.float32)
    if kind not in ("EUC_2D", "CEIL_2D"):
        raise ValueError(f"its EDGE_WEIGHT_TYPE is {kind}, and not EUC_2D, CEIL_2D or EXPLICIT")
    exact = cdist(instance["node_coord"], instance["node_coord"])
    return (np.floor(exact + 0.5) if kind == "EUC_2D" else np.ceil(exact)).astype(np.float32)
