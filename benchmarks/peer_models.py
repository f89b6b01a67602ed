"""Solve an exported problem with a peer, and print its answer as JSON. Runs in the peers' own environment.

    python peer_models.py PEER PROBLEM.npz SECONDS SEED THREADS

Node 0 is the depot, node 1 the tip, and the rest are the ways of the tasks. The answer holds lists of nodes: whole
routes from PyVRP, and single trips from the other two, which have no reloading of their own.
"""

from __future__ import annotations

import json
import sys
import time
from datetime import timedelta
from typing import Any

import numpy as np

DEPOT, TIP, FIRST_WAY = range(3)
Lists = list[list[int]]


def _groups(case: Any) -> list[np.ndarray]:
    """Return the nodes of each task."""
    return np.split(np.arange(FIRST_WAY, len(case["task"])), np.flatnonzero(np.diff(case["task"][FIRST_WAY:])) + 1)


def _trip_count(case: Any) -> int:
    amounts = case["amount"][[group[0] for group in _groups(case)]]
    return int(1.3 * amounts.sum() / case["capacity"]) + 3


def with_pyvrp(case: Any, seconds: float, seed: int, threads: int) -> Lists:
    """The tip is a reload depot, the end depot is reached through the tip, and a task's ways are a client group."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    size, reloads = len(case["task"]), bool(case["reloads"])
    tables = []
    for table, at_tip in ((case["distance"], 0), (case["duration"], int(case["service"][TIP]))):
        table = np.pad(table, (0, 1))
        table[FIRST_WAY:size, size] = table[FIRST_WAY:size, TIP] + at_tip + table[TIP, DEPOT]
        table[TIP, size] = table[TIP, DEPOT]
        tables.append([table])
    depots = [pyvrp.Depot(DEPOT), pyvrp.Depot(TIP, service_duration=int(case["service"][TIP])), pyvrp.Depot(size)]
    clients: list[Any] = []
    groups: list[Any] = []
    for nodes in _groups(case):
        choice = {"required": False, "group": len(groups)} if len(nodes) > 1 else {}
        groups += [pyvrp.ClientGroup((nodes - FIRST_WAY).tolist())] if choice else []
        clients += [
            pyvrp.Client(n, pickup=[int(case["amount"][n])], service_duration=int(case["service"][n]), **choice)
            for n in nodes
        ]
    limits = {"shift_duration": int(case["shift"]), "reload_depots": [TIP]} if reloads else {}
    truck = pyvrp.VehicleType(_trip_count(case), [int(case["capacity"])], start_depot=0, end_depot=2, **limits)
    problem = pyvrp.ProblemData([pyvrp.Location(0, 0)] * (size + 1), clients, depots, [truck], *tables, groups)
    best = pyvrp.solve(problem, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    return [
        [own.idx + FIRST_WAY if own.is_client() else TIP for own in route.schedule()[1:]] for route in best.routes()
    ]


def with_ortools(case: Any, seconds: float, seed: int, threads: int) -> Lists:
    """Each vehicle is one trip from the tip. It has no seed, so odd and even seeds differ in their first solution."""
    from ortools.constraint_solver import pywrapcp
    from ortools.constraint_solver.routing_enums_pb2 import FirstSolutionStrategy, LocalSearchMetaheuristic

    trips, groups = _trip_count(case), _groups(case)
    nodes = pywrapcp.RoutingIndexManager(len(case["task"]) - 1, trips, 0)
    model = pywrapcp.RoutingModel(nodes)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(case["distance"][1:, 1:].tolist()))
    model.AddVectorDimension(case["amount"][1:].tolist(), int(case["capacity"]), True, "load")
    if case["reloads"]:
        model.AddMatrixDimension(
            (case["duration"] + case["service"][:, None])[1:, 1:].tolist(), int(case["trip"]), True, "time"
        )
    for group in groups:
        if len(group) > 1:
            model.AddDisjunction([nodes.NodeToIndex(int(node) - 1) for node in group], 10**9)
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = (
        FirstSolutionStrategy.SAVINGS if seed % 2 else FirstSolutionStrategy.PATH_CHEAPEST_ARC
    )
    search.local_search_metaheuristic = LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    search.time_limit.FromMilliseconds(int(1000 * seconds))
    if (solution := model.SolveWithParameters(search)) is None:
        return []
    lists: Lists = [[] for _ in range(trips)]
    for trip, own in enumerate(lists):
        index = model.Start(trip)
        while not model.IsEnd(index := solution.Value(model.NextVar(index))):
            own.append(nodes.IndexToNode(index) + 1)
    return lists


def with_vroom(case: Any, seconds: float, seed: int, threads: int) -> Lists:
    """Each vehicle is one trip from the tip. It has no seed, and cannot choose between a task's ways."""
    import vroom

    problem = vroom.Input()
    problem.set_durations_matrix("car", case["duration"].astype(np.uint32))
    problem.set_costs_matrix("car", case["distance"].astype(np.uint32))
    hours = vroom.TimeWindow(0, int(case["trip"] - case["service"][TIP])) if case["reloads"] else None
    for trip in range(_trip_count(case)):
        problem.add_vehicle(vroom.Vehicle(trip, TIP, TIP, capacity=[int(case["capacity"])], time_window=hours))
    for node in (int(group[0]) for group in _groups(case)):
        problem.add_job(
            vroom.Job(node, node, default_service=int(case["service"][node]), pickup=[int(case["amount"][node])])
        )
    steps = problem.solve(5, threads, timedelta(seconds=seconds)).routes
    return [own["id"].astype(int).tolist() for _, own in steps[steps["type"] == "job"].groupby("vehicle_id")]


if __name__ == "__main__":
    peer, path, *numbers = sys.argv[1:]
    arrays, began = dict(np.load(path)), time.perf_counter()
    model = {"PyVRP": with_pyvrp, "OR-Tools": with_ortools, "VROOM": with_vroom}[peer]
    answer = model(arrays, float(numbers[0]), int(numbers[1]), int(numbers[2]))
    print(json.dumps({"lists": [own for own in answer if own], "seconds": time.perf_counter() - began}))
