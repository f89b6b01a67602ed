"""Run a published method over polished plans: on each core a colony, a swarm or a population of its own."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ....base.declarations.method_settings import MethodSettings
from ....base.declarations.route_settings import Method
from ....base.jit.threads import core_count
from ....base.progress import Progress
from ...budget import Budget, Meter
from ...problem import Plan, Problem
from ...search.build_arrays import build_arrays
from ...search.flat_plan import route_costs, to_listing, to_plan
from ...subproblems import in_nearness_order
from ..default.ruin_recreate import FEWEST_TASKS_FOR_THREADS, REPEATABLE_THREADS
from .guides import Ants, ChaoticParticles, Genes, Guide, Particles
from .member import STEPS_PER_TRY, Member

GUIDES: dict[Method, type[Guide]] = {
    Method.ANT_COLONY: Ants,
    Method.GENETIC: Genes,
    Method.CHAOTIC_SWARM: ChaoticParticles,
    Method.PARTICLE_SWARM: Particles,
}
FIRST_SHARE = 0.1
"""Of the budget, for polishing the first plans as a whole."""
MOST_TRIES_PER_TASK = 60
"""A small problem ends after so many, whatever time is left."""
TRIES_PER_TURN = 10
"""Between two settings of the prices."""


def polished_search(
    problem: Problem,
    budget: Budget,
    seed: int,
    progress: Progress,
    *,
    method: Method,
    parameters: MethodSettings,
    start: Plan | None = None,
) -> Plan:
    """Return the best plan of any member, from the method's own first plans or from a given one."""
    part = in_nearness_order(problem, progress)
    data = progress.wait_for(lambda: build_arrays(part.problem))
    threads = core_count() if budget.seconds else REPEATABLE_THREADS
    seeds = np.random.default_rng(seed).integers(
        2**31, size=threads if len(data.tasks) >= FEWEST_TASKS_FOR_THREADS else 1
    )
    kind = GUIDES[method]
    guides = []
    for thread_seed in seeds.tolist():
        count = kind.member_count(parameters)
        members = [Member(part.problem, data, thread_seed + index, progress) for index in range(count)]
        guides.append(guide := kind(members, parameters, thread_seed, progress))
        given = [to_listing(Plan(part.from_whole(start.routes)))] * count if start else guide.first_orders(progress)
        for member, entries in zip(members, given, strict=True):
            progress.check()
            member.start_from(entries)

    def best_driving() -> float:
        return float(route_costs(data, _best(guides[:1]).listing()).sum())

    meter = Meter(budget.or_iterations(0, parameters.generations), progress, best_driving)
    with ThreadPoolExecutor(threads) as pool:
        try:
            running = [pool.submit(_evolve, guide, part.problem, meter.alongside()) for guide in guides[1:]]
            _evolve(guides[0], part.problem, meter)
            for other in running:
                other.result()
        finally:
            meter.stop()
    plan = to_plan(_best(guides).listing(), meter.iterations)
    return replace(plan, routes=tuple(map(part.in_whole, plan.routes)))


def _best(guides: list[Guide]) -> Member:
    return min((member for guide in guides for member in guide.members), key=lambda member: member.cost)


def _evolve(guide: Guide, problem: Problem, meter: Meter) -> None:
    """Polish the first plans, and then let the method work on them while the prices of tidiness rise."""
    most_tries = MOST_TRIES_PER_TASK * len(guide.data.tasks)
    tries = 0
    done = 0.0
    while done < FIRST_SHARE:
        for member in guide.members:
            # Unless vehicles come first, the aim alone decides how many routes there may be.
            member.steer(done, is_tidy=problem.vehicles_first)
            member.polish(TRIES_PER_TURN * STEPS_PER_TRY)
            tries += TRIES_PER_TURN
            meter.count(0)
        meter.count(meter.allowance(1))
        done = max(meter.spent, tries / most_tries)
    for member in guide.members if guide.data.is_tidy and not problem.vehicles_first else ():
        member.limit_routes()
    while done < 1:
        for member in guide.members:
            member.steer(done)
        turn_end = tries + TRIES_PER_TURN * len(guide.members)
        while tries < turn_end and meter.spent < 1:
            tries += guide.iterate()
            meter.count(1)
        done = max(meter.spent, tries / most_tries)
    for member in guide.members:
        member.steer(1.0)
