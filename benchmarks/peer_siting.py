"""Solve a siting case with spopt, and print its value and seconds as JSON. Runs in the peers' environment.

python peer_siting.py CASE.npz SOLVER SECONDS
"""

from __future__ import annotations

import json
import sys
import time
from typing import Any

import numpy as np


def main(path: str, solver_name: str, seconds: str) -> None:
    import pulp
    from spopt.locate import LSCP, PMedian

    case = np.load(path)
    walks_m = case["walks_m"]
    homes, places = walks_m.shape
    room = np.full(places, float(case["capacity"])) if case["capacity"] else None
    solver = {"HiGHS": pulp.HiGHS, "CBC": pulp.PULP_CBC_CMD}[solver_name](msg=False, timeLimit=float(seconds), gapRel=0)
    began = time.perf_counter()
    model: Any
    if case["sites"]:
        model = PMedian.from_cost_matrix(walks_m, np.ones(homes), int(case["sites"]), facility_capacities=room)
    else:
        loads = None if room is None else np.ones(homes)
        model = LSCP.from_cost_matrix(
            walks_m, float(case["radius_m"]), demand_quantity_arr=loads, facility_capacity_arr=room
        )
    model.solve(solver, results=False)
    is_proven = model.problem.sol_status == pulp.LpSolutionOptimal
    print(json.dumps([model.problem.objective.value(), time.perf_counter() - began, is_proven]))


if __name__ == "__main__":
    main(*sys.argv[1:])
