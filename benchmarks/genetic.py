"""The genetic algorithm on generated cases of the ten sizes of Rabbani, Sadri and Rafiei (2016)."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from tests.exact_model import solve_exactly
from waste_router.engine.base.progress import SILENT
from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.methods.published.genetic import genetic_algorithm
from waste_router.engine.routing.problem import Matrix, Problem, Site, Task, VehicleType, Window
from waste_router.engine.routing.solving import checked_score, solve

from .harness import Row, gap_percent, one_core_each

SIZES = {
    13: (2, 2, 2, 5, 2),
    22: (2, 3, 4, 10, 3),
    29: (2, 5, 5, 15, 2),
    41: (3, 5, 10, 20, 3),
    62: (4, 10, 15, 30, 3),
    80: (4, 12, 25, 35, 4),
    127: (4, 20, 40, 60, 3),
    183: (4, 25, 50, 100, 4),
    224: (5, 35, 70, 110, 4),
    375: (5, 50, 100, 215, 5),
}
"""By nodes: depots, street bins, households for handcarts only, other households and disposal sites."""
MOST_EXACT_NODES = 29
SHIFT_S = 8 * 3600.0
WINDOW_UNIT_S = SHIFT_S / 30
"""The paper's windows lie between 0 and 30, in no stated unit. They are taken to span the shift."""
EXACT_S = 90


def generated_case(nodes: int) -> Problem:
    """Draw a case from the ranges of the paper's Table 4. Its distances of up to 15 km are a square's diagonal here."""
    draw = np.random.default_rng(nodes)
    depots, bins, narrow, wide, site_count = SIZES[nodes]
    km = cdist(*[draw.uniform(0, 15 / 2**0.5, (nodes, 2))] * 2)
    # Handcarts, small and medium trucks: the larger, the faster and the dearer.
    capacities, per_km, labour = (np.sort(draw.uniform(*span, 3)) for span in ((100, 1000), (200, 1300), (20e3, 35e3)))
    minutes_per_km = (70 / 15, 3.0, 2.0)
    maintenance = np.sort(draw.uniform(1000, 2000, 3))
    kinds = [(size, depot, shift) for shift in (0, 1) for size in range(shift, 3) for depot in range(depots)]
    types = tuple(
        VehicleType(
            depot,
            capacities[size],
            pool=pool,
            profile=size,
            start_s=shift * SHIFT_S,
            max_duration_s=SHIFT_S,
            fixed_cost=labour[size] + maintenance[size],
            shift=("day", "night")[shift],
        )
        for pool, (size, depot, shift) in enumerate(kinds)
    )
    tasks = []
    for place, (shift, largest) in enumerate(
        [(1, 2)] * bins + [(0, 0)] * narrow + [(0, 2)] * wide, start=depots + site_count
    ):
        hours_s = shift * SHIFT_S + WINDOW_UNIT_S * draw.uniform([0, 15], [15, 30])
        price = draw.uniform(1000, 2200) / WINDOW_UNIT_S
        allowed = frozenset(index for index, kind in enumerate(kinds) if kind[2] == shift and kind[0] <= largest)
        amount = float(draw.integers(3, 81))
        service_s = 60 * draw.uniform(1, 5)
        tasks.append(Task((place,), amount, service_s, 1, allowed, window=Window(hours_s[0], hours_s[1], price, price)))
    sites = tuple(Site(depots + site, 60 * draw.uniform(10, 20)) for site in range(site_count))
    distance, duration, cost = (
        Matrix(np.float32([km * rate for rate in rates]), np.zeros((3, nodes)))
        for rates in ([1000] * 3, 60 * np.array(minutes_per_km), per_km)
    )
    return Problem(
        tuple(tasks), sites, types, distance, duration, cost, tuple(draw.integers(1, 6, len(types)).tolist())
    )


def against_the_exact_model() -> Iterator[Row]:
    """400 generations, and 5 s of the default search, against the exact model at 90 s a shift."""

    def measure(nodes: int) -> Row:
        problem = generated_case(nodes)
        # No vehicle and no stop belongs to both shifts, so the model's two halves can be solved apart.
        halves = [[task for task in problem.tasks if problem.shifts_of(task) == {shift}] for shift in ("day", "night")]
        answers = [solve_exactly(replace(problem, tasks=tuple(tasks)), EXACT_S, can_serve_all=True) for tasks in halves]
        cost = sum(answer.cost for answer in answers)
        bound = sum(answer.bound for answer in answers)
        bred = checked_score(problem, genetic_algorithm(problem, Budget(), 1, SILENT))
        default = checked_score(problem, solve(problem, budget=Budget(5)))
        return {
            "Nodes": nodes,
            "Model": f"{bound:,.0f}",
            "Which is": "the optimum" if cost - bound < 1 else "a bound",
            "Genetic": f"{bred.cost:,.0f}",
            "Gap, %": gap_percent(bred.cost, bound),
            "Default search": f"{default.cost:,.0f}",
            "Unserved": len(bred.unserved),
        }

    return one_core_each(measure, [nodes for nodes in SIZES if nodes <= MOST_EXACT_NODES])


def on_every_size() -> Iterator[Row]:
    """400 generations against 3 s of the default search, each on one core."""

    def measure(nodes: int) -> Row:
        problem = generated_case(nodes)
        began = time.perf_counter()
        bred = checked_score(problem, genetic_algorithm(problem, Budget(), 1, SILENT))
        seconds = time.perf_counter() - began
        default = checked_score(problem, solve(problem, budget=Budget(3)))
        return {
            "Nodes": nodes,
            "Genetic": f"{bred.cost:,.0f}",
            "Its seconds": seconds,
            "Default search": f"{default.cost:,.0f}",
            "Genetic above it, %": gap_percent(bred.cost, default.cost),
            "Unserved": f"{len(bred.unserved)} and {len(default.unserved)}",
        }

    genetic_algorithm(generated_case(13), Budget(iterations=1), 1, SILENT)
    return one_core_each(measure, SIZES)
