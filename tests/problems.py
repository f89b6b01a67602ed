"""Random small routing problems, and their optimum by trying everything."""

import math
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations, permutations, product

import numpy as np

from waste_router.engine.routing.evaluator import evaluate, evaluate_route
from waste_router.engine.routing.problem import (
    Break,
    Matrix,
    Pattern,
    Periodic,
    Problem,
    Route,
    Site,
    Task,
    VehicleType,
    Window,
)


def random_problem(seed, task_count):
    """Return a problem with directed costs, two-way tasks, several depots and sites, and limits that bind."""
    draw = np.random.default_rng(seed)
    depots, sites = (int(count) for count in draw.integers(1, 3, 2))
    entries = exits = draw.uniform(0, 100, (depots + sites, 2))
    tasks = []
    for _ in range(task_count):
        ends = draw.uniform(0, 100, 2) + draw.uniform(-8, 8, (2, 2))
        ways = int(draw.integers(1, 3))
        places = tuple(range(len(entries), len(entries) + ways))
        tasks.append(Task(places, float(draw.integers(1, 7)), float(draw.integers(0, 20))))
        entries, exits = np.r_[entries, ends[:ways]], np.r_[exits, ends[::-1][:ways]]

    def uphill(steps):
        return np.abs(steps).sum(axis=-1) + 0.3 * steps[..., 1]

    table = Matrix(uphill(entries[None] - exits[:, None]).astype(np.float32)[None], uphill(exits - entries)[None])
    capacity, shift_s = float(draw.integers(6, 14)), float(draw.uniform(350, 800))
    return Problem(
        tuple(tasks),
        tuple(Site(depots + site, 15.0) for site in range(sites)),
        tuple(VehicleType(depot, capacity, max_duration_s=shift_s, standing_cost_per_s=1.0) for depot in range(depots)),
        table,
        table,
        table,
        pool_sizes=([1, 2, math.inf][draw.integers(3)],),
        vehicles_first=bool(draw.integers(2)),
    )


def brute_force_rank(problem):
    """Return the best rank of a problem whose vehicles share one pool."""
    sites = [(site.place,) for site in problem.sites]

    @cache
    def cheapest_route(tasks):
        costs = [math.inf]
        for order in permutations(tasks):
            ways = product(*(problem.tasks[task].places for task in order))
            tips = product(*[[(), *sites]] * (len(order) - 1), sites)
            for vehicle, own_ways, own_tips in product(range(len(problem.vehicle_types)), ways, tips):
                places = tuple(place for way, tip in zip(own_ways, own_tips, strict=True) for place in (way, *tip))
                score = evaluate_route(problem, Route(vehicle, places))
                costs.append(math.inf if score.broken else score.cost)
        return min(costs)

    def best(tasks, vehicles):
        if not tasks:
            return (0.0, 0, 0.0)
        first, rest = tasks[0], tasks[1:]
        lost, used, cost = best(rest, vehicles)
        ranks = [(round(lost + problem.importance[first], 9), used, cost)]
        for others in (others for size in range(len(tasks) * (vehicles > 0)) for others in combinations(rest, size)):
            if (route_cost := cheapest_route((first, *others))) < math.inf:
                lost, used, cost = best(tuple(task for task in rest if task not in others), vehicles - 1)
                ranks.append((lost, used + problem.vehicles_first, cost + route_cost))
        return min(ranks)

    return best(tuple(range(len(problem.tasks))), problem.pool_sizes[0])


def assert_keeps_every_rule(problem, plan):
    """An empty plan breaks no rule either, so no task may be left out that a vehicle standing by could serve."""
    score = evaluate(problem, plan)
    assert not score.broken
    in_use = Counter(problem.vehicle_types[route.vehicle_type].pool for route in plan.routes)
    free = [
        index for index, kind in enumerate(problem.vehicle_types) if in_use[kind.pool] < problem.pool_sizes[kind.pool]
    ]
    for task in score.unserved:
        for vehicle, place, site in product(free, problem.tasks[task].places, problem.sites):
            assert evaluate_route(problem, Route(vehicle, (place, site.place))).broken, f"task {task} could be served"


def fleet_problem(seed, task_count):
    """Return a problem with every rule: two depots, sites and kinds of vehicle, two shifts, windows and breaks."""
    draw = np.random.default_rng(seed)
    xy = draw.uniform(0, 30, (4 + task_count, 2))
    distance = np.abs(xy[:, None] - xy).sum(axis=2) + 0.2 * (xy[:, 1] - xy[:, None, 1])
    tables = [
        Matrix(np.float32([distance * a, distance * b]), np.zeros((2, len(xy)))) for a, b in ((1, 1), (1, 1.4), (2, 1))
    ]

    def window(least_width, most_width):
        opens = draw.uniform(0, 170)
        prices = [(math.inf, math.inf), (math.inf, 1.5), (0.7, 1.5)][draw.integers(3)]
        return Window(opens, opens + draw.uniform(least_width, most_width), *prices)

    common = {"standing_cost_per_s": 0.6, "waiting_cost_per_s": 0.5, "max_duration_s": 300.0}
    large = VehicleType(
        0, 12, fixed_cost=90, rest=Break(90, 140, 25), max_stops=(3, 2, 3, 1)[seed % 4], volume_capacity=6, **common
    )
    small = VehicleType(
        1, 8, 1, 1, fixed_cost=50, max_trips=1 + (seed % 3 > 0), max_amount=13, second_capacity=4, **common
    )
    late = replace(small, depot=0, pool=2, start_s=100.0, fixed_cost=70, shift="night", max_duration_s=200.0)
    small = replace(small, rest=Break(70, 110, 15)) if seed % 2 else small
    tasks = tuple(
        Task(
            (4 + number,),
            float(draw.integers(2, 8)),
            float(draw.integers(2, 12)),
            vehicle_types=[None, None, None, frozenset({0, 1}), frozenset({1, 2})][draw.integers(5)],
            volume=float(draw.integers(1, 7)),
            second=float(draw.integers(0, 4)),
            window=window(20, 90) if draw.random() < 0.8 else None,
        )
        for number in range(task_count)
    )
    sites = (Site(2, 10.0, window=window(60, 140)), Site(3, 15.0, window=window(100, 200)))
    return Problem(tasks, sites, (large, small, late), *tables, pool_sizes=(1, 1, int(draw.integers(2))))


DAYS = 3
PATTERNS = {1: [(0,), (1,), (2,)], 2: [(0, 1), (0, 2), (1, 2)]}


def periodic_problem(seed, visits=(2, 1, 2, 1)):
    """Each pattern but a customer's first has a price and counts as a change."""
    draw = np.random.default_rng(seed)
    customers = np.repeat(range(len(visits)), visits)
    xy, amounts = draw.uniform(0, 100, (2 + len(visits), 2))[[0, 1, *(2 + customers)]], draw.integers(2, 7, len(visits))
    table = Matrix.of_points(np.abs(xy[:, None] - xy).sum(axis=2))
    tasks = [
        Task(
            (2 + at,),
            float(amounts[customer]),
            customer=int(customer),
            visit=int(at - sum(visits[:customer])),
            day_work=1.0,
        )
        for at, customer in enumerate(customers)
    ]
    patterns = tuple(
        tuple(
            Pattern(PATTERNS[count][pattern], 10.0 * (rank > 0), int(rank > 0))
            for rank, pattern in enumerate(draw.permutation(3))
        )
        for count in visits
    )
    types = tuple(VehicleType(0, 9, pool=day, day=day) for day in range(DAYS))
    periodic = Periodic(patterns, most_changes=seed % 4)
    return Problem(tuple(tasks), (Site(1),), types, table, table, table, (1,) * DAYS, periodic=periodic)
