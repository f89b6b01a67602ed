import pytest
from exact_model import solve_exactly
from problems import fleet_problem

from waste_router.engine.base.progress import SILENT
from waste_router.engine.routing.budget import Budget
from waste_router.engine.routing.evaluator import evaluate
from waste_router.engine.routing.methods.published.genetic import genetic_algorithm
from waste_router.engine.routing.vrplib_files import read_problem


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.thorough(after=1)
def test_small_case_with_all_rules_is_within_five_percent_of_the_optimum(seed):
    problem = fleet_problem(seed, 4)
    score, exact = evaluate(problem, genetic_algorithm(problem, Budget(), 1, SILENT)), solve_exactly(problem)
    assert len(score.unserved) == exact.unserved
    assert exact.cost - 0.01 <= score.cost <= 1.05 * exact.cost


def test_it_runs_400_generations_and_they_improve_on_the_first(data):
    problem = read_problem(data / "cvrp" / "A-n33-k5.vrp")
    first, last = (genetic_algorithm(problem, budget, 1, SILENT) for budget in (Budget(iterations=1), Budget()))
    assert last.iterations == 400
    assert evaluate(problem, last).distance_m <= 1.03 * 661 < evaluate(problem, first).distance_m
