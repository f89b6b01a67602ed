"""The search chooses each customer's days with the routes, and the evaluator holds it to its patterns."""

import json
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest
from problems import DAYS, brute_force_rank, periodic_problem

from waste_router.engine.hosts.command.main import main
from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.evaluator import evaluate, patterns_followed
from waste_router.engine.routing.problem import Pattern, Periodic, Plan, Route
from waste_router.engine.routing.solving import solve


def optimum(problem):
    @cache
    def cost_of(tasks):
        return (
            brute_force_rank(replace(problem, tasks=tasks, vehicle_types=problem.vehicle_types[:1], periodic=None))[2]
            if tasks
            else 0
        )

    return min(
        sum(pattern.price for pattern in chosen)
        + sum(
            cost_of(tuple(task for task in problem.tasks if chosen[task.customer].days[task.visit] == day))
            for day in range(DAYS)
        )
        for chosen in product(*problem.periodic.patterns)
        if sum(pattern.changes for pattern in chosen) <= problem.periodic.most_changes
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_search_finds_the_optimum_within_the_cap_on_changes(seed):
    problem = periodic_problem(seed)
    score = evaluate(problem, solve(problem, budget=Budget(iterations=4000), seed=seed))
    assert (score.broken, score.unserved) == ((), ())
    assert score.cost == pytest.approx(optimum(problem), rel=1e-5)


def test_no_day_gets_more_work_than_it_may_have():
    problem = periodic_problem(3, visits=(1,) * 9)
    patterns = tuple(tuple(Pattern(((at + step) % DAYS,)) for step in range(DAYS)) for at in range(9))
    for most_work, busiest in (((), 9), ((3.0,) * DAYS, 3)):
        tasks = tuple(replace(task, amount=0.0) for task in problem.tasks)
        with_days = replace(problem, tasks=tasks, periodic=Periodic(patterns, most_work=most_work))
        plan = solve(with_days, budget=Budget(iterations=4000))
        assert np.bincount([pattern.days[0] for pattern in patterns_followed(with_days, plan)]).max() == busiest


def test_the_evaluator_finds_visits_that_follow_no_pattern_and_too_many_changes():
    problem = periodic_problem(0, visits=(2,))
    assert evaluate(problem, Plan((Route(0, (2, 1, 3, 1)),))).broken == ("day_pattern",)
    changed = problem.periodic.patterns[0][1].days
    assert evaluate(problem, Plan((Route(changed[0], (2, 1)), Route(changed[1], (3, 1))))).broken == ("most_changes",)


def solved(path):
    assert main(["solve", str(path), "--iterations", "2000", "--out", str(path.with_suffix(".sol"))]) == 0
    *routes, cost = path.with_suffix(".sol").read_text().splitlines()
    return dict(line.split(": ") for line in routes), cost


def test_solve_reads_cordeaus_format(tmp_path):
    # Customer 7 is due on both days, 8 on the second alone, and 9 on either.
    lines = ["1 1 3 2", "0 10", "0 10", "0 0 0 0 0 0 0", "7 3 0 0 5 2 1 3", "8 0 4 0 5 1 1 1", "9 6 0 0 5 1 2 1 2"]
    (tmp_path / "p.txt").write_text("\r\n".join(lines))
    routes, cost = solved(tmp_path / "p.txt")
    assert {day: sorted(stops.split()) for day, stops in routes.items()} == {
        "Day 0 route #1": ["7", "9"],
        "Day 1 route #1": ["7", "8"],
    }
    assert cost == "Cost 24"


def test_solve_reads_the_format_with_tips_and_lists_them(tmp_path):
    nodes = [("depot", 0, 0), ("customer", 2, 6), ("customer", 1, 6), ("intermediateFacility", 0, 0)]
    content = {
        "info": {"numVehicles": 1, "maxDuration": 99, "maxCapacity": 10, "planningHorizon": 2},
        "features": [
            {"properties": {"id": at, "type": kind, "frequency": visits, "demand": amount, "service": 1}}
            for at, (kind, visits, amount) in enumerate(nodes)
        ],
        "duration": [[0, 1, 9, 9], [9, 0, 9, 2], [9, 9, 0, 3], [4, 5, 1, 0]],
    }
    (tmp_path / "p.geojson").write_text(json.dumps(content))
    routes, cost = solved(tmp_path / "p.geojson")
    assert (sorted(routes.values()), cost) == (["1 3", "1 3 2 3"], "Cost 18")
