from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from waste_router.engine.base.progress import SILENT
from waste_router.engine.planners.haul.exact import solve_exactly
from waste_router.engine.planners.haul.genetic import evolve
from waste_router.engine.planners.haul.problem import LINK, HaulProblem
from waste_router.engine.routing.budget import Budget

SITES, STATIONS, DESTINATIONS = (0, 1), (2, 3), (4, 5)


def small_haul(seed):
    """Return a problem in which links are missing, and trucks, trains and destinations run short."""
    draw = np.random.default_rng(seed)
    truck, train = draw.integers(1, 4), draw.integers(2, 6)
    links = [(a, b, truck, draw.uniform(1, 4 if b in STATIONS else 12), 0) for a in SITES for b in range(2, 6)]
    links += [(a, b, train, draw.uniform(1, 6), draw.uniform(0, 0.5)) for a in STATIONS for b in DESTINATIONS]
    return HaulProblem(
        np.array([link for link in links if draw.random() < 0.7], LINK),
        np.r_[draw.integers(1, 5, 2), 0, 0, 0, 0],
        np.r_[draw.choice([1, 2, np.inf], 2), draw.choice([0, 1, 2, np.inf], 2), 0, 0],
        np.r_[[np.inf] * 4, draw.choice([2, 3, np.inf], 2)],
        np.isin(range(6), STATIONS),
    )


def enumerated(problem):
    """Give every pack every way, or none. Return the most packs moved, and the least score for that."""
    links = {(origin, target): rest for origin, target, *rest in problem.links.tolist()}
    choices = []
    for site in SITES:
        ways = [[(site, end)] for end in DESTINATIONS]
        ways += [[(site, station), (station, end)] for station in STATIONS for end in DESTINATIONS]
        ways = [[], *(way for way in ways if all(leg in links for leg in way))]
        counts = product(range(problem.packs[site] + 1), repeat=len(ways))
        choices.append(
            [list(zip(ways, amounts, strict=True)) for amounts in counts if sum(amounts) == problem.packs[site]]
        )
    ranks = []
    for first, second in product(*choices):
        packs, used, taken, score = dict.fromkeys(links, 0), [0] * 6, [0] * 6, 0.0
        for way, count in first + second:
            for leg in way:
                packs[leg] += count
        for (origin, target), (capacity, per_vehicle, per_pack) in links.items():
            vehicles = (packs[origin, target] + capacity - 1) // capacity
            used[origin] += vehicles
            taken[target] += packs[origin, target]
            score += vehicles * per_vehicle + packs[origin, target] * per_pack
        if all(used <= problem.fleet) and all(taken <= problem.intake):
            ranks.append((-taken[4] - taken[5], score))
    return -min(ranks)[0], min(ranks)[1]


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_exact_method_agrees_with_enumeration(seed):
    problem = small_haul(seed)
    flows, bound = solve_exactly(problem, 10, SILENT)
    moved, score = enumerated(problem)
    assert not list(problem.broken_rules(flows))
    assert (problem.moved(flows), problem.score(flows), bound) == pytest.approx((moved, score, score))


def test_genetic_algorithm_keeps_every_rule_and_mostly_finds_the_optimum():
    optimal = 0
    for seed in range(30):
        problem = small_haul(seed)
        flows, best = evolve(problem, Budget(iterations=15), 1, SILENT), solve_exactly(problem, 10, SILENT)[0]
        assert not list(problem.broken_rules(flows))
        optimal += problem.moved(flows) == problem.moved(best) and problem.score(flows) < problem.score(best) + 1e-9
    assert optimal >= 24
