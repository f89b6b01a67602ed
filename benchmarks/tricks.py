"""What each use of numba's private internals buys."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from waste_router.engine.base.jit.tricks import ALL_TRICKS
from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.solving import checked_score, solve
from waste_router.engine.routing.vrplib_files import read_problem

from . import towns
from .harness import ROOT, Row, data, one_core_each

ITERATIONS = 100_000


def each_left_out() -> Iterator[Row]:
    """Seconds on one core, from an empty cache. Every row makes the same plans."""
    cases = {"All": ALL_TRICKS} | {f"Without {one}": set(ALL_TRICKS) - {one} for one in ALL_TRICKS} | {"None": {"none"}}
    for title, figures in zip(cases, one_core_each(_in_new_process, map(",".join, cases.values())), strict=True):
        yield {"Tricks": title} | figures


def _in_new_process(tricks: str) -> Row:
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"WASTE_ROUTER_CACHE": cache, "WASTE_ROUTER_NUMBA_TRICKS": tricks}
        return json.loads(subprocess.check_output([sys.executable, "-m", __name__], env=environment, cwd=ROOT))


def _measured() -> Row:
    began = time.perf_counter()
    problems = {"Cambridge": towns.problem_of(towns.cambridge())}
    solve(problems["Cambridge"], budget=Budget(0, 1))
    row: Row = {"Compiling": time.perf_counter() - began}
    problems["X-n401-k29"] = read_problem(next(data("cvrp").rglob("X-n401-k29.vrp")))
    cost = 0.0
    for name, problem in problems.items():
        seconds = []
        for _ in range(3):
            began = time.perf_counter()
            plan = solve(problem, budget=Budget(0, ITERATIONS))
            seconds.append(time.perf_counter() - began)
        row[name], cost = min(seconds), cost + checked_score(problem, plan).cost
    return row | {"Cost of both": cost}


if __name__ == "__main__":
    print(json.dumps(_measured()))
