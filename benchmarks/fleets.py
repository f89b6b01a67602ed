"""Published problems with several depots, disposal sites, windows and breaks."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import numpy as np
from scipy.spatial.distance import cdist

from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.problem import Break, Matrix, Problem, Site, Task, VehicleType, Window
from waste_router.engine.routing.solving import checked_score, solve
from waste_router.engine.routing.vrplib_files import depot_problem

from .harness import Row, data, gap_percent, one_core_each

FEET_PER_MILE = 5280
DEPOT, STOP, LANDFILL = range(3)
CORDEAU_COSTS = (576.87, 473.87, 641.20, 1001.04, 750.03, 876.50, 881.97)


def read_kim(path: Path) -> Problem:
    """Read a problem of Kim, Kim and Sahoo (2006). Distances are Manhattan miles, and vehicles come first."""
    lines = path.read_text(encoding="latin-1").splitlines()
    capacity, max_amount, max_stops, lunch_s, mph = (float(line.split()[0]) for line in lines[:5])
    rows = np.array([line.split()[:8] for line in lines[6:] if line.strip()], dtype=float)
    service_s, yards, kind = rows[:, 5:8].T
    hours_s = rows[:, 3:5] // 100 * 3600 + rows[:, 3:5] % 100 * 60
    miles = cdist(rows[:, 1:3], rows[:, 1:3], "cityblock") / FEET_PER_MILE
    depot, stops, landfills = (np.flatnonzero(kind == wanted).tolist() for wanted in (DEPOT, STOP, LANDFILL))
    start_s, end_s = hours_s[depot[0]]
    truck = VehicleType(
        depot[0],
        capacity,
        start_s=start_s,
        max_duration_s=end_s - start_s,
        max_stops=max_stops,
        max_amount=max_amount,
        rest=Break(11 * 3600, 12 * 3600, lunch_s),
    )
    tasks = tuple(Task((row,), yards[row], service_s[row], window=Window(*hours_s[row])) for row in stops)
    sites = tuple(Site(row, service_s[row], window=Window(*hours_s[row])) for row in landfills)
    distance = Matrix.of_points(miles)
    return Problem(
        tasks, sites, (truck,), distance, Matrix.of_points(miles * 3600 / mph), distance, vehicles_first=True
    )


def read_cordeau(path: Path) -> Problem:
    lines = [[float(word) for word in line.split()] for line in path.read_text().splitlines() if line.strip()]
    _, vehicles, customers, depots = map(int, lines[0])
    nodes = lines[1 + depots :]
    xy = [node[1:3] for node in nodes]
    tasks = [Task((row,), nodes[row][4]) for row in range(customers)]
    truck = VehicleType(0, lines[1][1], max_trips=1)
    return depot_problem(cdist(xy, xy), tasks, list(range(customers, len(nodes))), truck, (vehicles,) * depots)


def kim() -> Iterator[Row]:
    """Kim's waste problems with all their rules, at 60 s on one core. The published figures are second-hand."""
    with (data("kim2006") / "published_results.csv").open() as file:
        published = list(csv.DictReader(file))

    def measure(row: dict[str, str]) -> dict[str, float]:
        problem = read_kim(data("kim2006") / f"{row['instance']}.txt")
        score = checked_score(problem, solve(problem, budget=Budget(60)))
        miles, vehicles = (
            min(float(value) for name, value in row.items() if name.endswith(unit) and value)
            for unit in ("_miles", "_vehicles")
        )
        return {
            "Unserved": len(score.unserved),
            "Vehicles": len(score.routes),
            "Fewest published": int(vehicles),
            "Miles": score.distance_m,
            "Least published": miles,
            "Difference, %": gap_percent(score.distance_m, miles),
        }

    by_year: dict[str, list[float]] = {}
    for row, figures in zip(published, one_core_each(measure, published), strict=True):
        year = "2016" if row["markov2016_miles"] else "2011"
        by_year.setdefault(year, []).append(figures["Difference, %"])
        yield {"Problem": row["instance"], "Newest figure": year, **figures}
    for year, differences in by_year.items():
        yield {"Problem": "Mean", "Newest figure": year, "Difference, %": mean(differences)}


def cordeau() -> Iterator[Row]:
    """Cordeau's multi-depot problems at 10 s on one core, against the costs in VROOM's table."""

    def measure(number: int) -> Row:
        problem = read_cordeau(data("mdvrp") / f"p{number:02}.txt")
        score = checked_score(problem, solve(problem, budget=Budget(10)))
        reference = CORDEAU_COSTS[number - 1]
        cost = float("inf") if score.unserved else score.distance_m
        return {
            "Problem": f"p{number:02}",
            "Reference": reference,
            "Cost": cost,
            "Gap, %": gap_percent(cost, reference),
        }

    return one_core_each(measure, range(1, 8))
