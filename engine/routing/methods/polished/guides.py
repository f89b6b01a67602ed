"""What each method makes of some polished plans: its first orders, and then run after run."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ....base.declarations.method_settings import MethodSettings
from ....base.jit.decorators import make_ready
from ....base.progress import Progress
from ...search.problem_arrays import NONE, ProblemArrays
from ..construction import nearest_neighbour_order
from ..published import ant_colony, chaotic_swarm, genetic, particle_swarm
from ..published.chaotic_velocity import Flock, new_flock
from ..published.genetic_operators import new_crossover_scratch
from ..published.gravitational_search import Shortlist, new_shortlist
from ..published.sweep import sweep_order
from ..published.tour_moves import new_tour
from .member import RUN_TASKS, Member

MEMBERS = 2
"""On each thread. Each further one takes its share of the time, and on streets that costs more than it finds."""


class Guide:
    """A method on one thread."""

    def __init__(self, members: Sequence[Member], parameters: MethodSettings, seed: int, progress: Progress) -> None:
        self.members = members
        self.data: ProblemArrays = members[0].data
        self.parameters = parameters
        self.random = members[0].state.random
        self.draw = np.random.default_rng(seed)
        self.size = min(RUN_TASKS, len(self.data.tasks))
        self.prepare(seed, progress)

    @staticmethod
    def member_count(parameters: MethodSettings) -> int:
        return MEMBERS

    def prepare(self, seed: int, progress: Progress) -> None:
        raise NotImplementedError

    def first_orders(self, progress: Progress) -> Iterator[np.ndarray]:
        """Yield an order of all places for each member, as the published method builds it."""
        raise NotImplementedError

    def iterate(self) -> int:
        """Make one iteration of the method, and return how many runs it has tried."""
        raise NotImplementedError


class Ants(Guide):
    """Each ant walks a run from a random task, by trail and nearness. The best plan so far lays the trail."""

    @staticmethod
    def member_count(parameters: MethodSettings) -> int:
        return 1

    def prepare(self, seed: int, progress: Progress) -> None:
        self.tour, usable = new_tour(self.data)
        self.colony = ant_colony.new_colony(self.tour, usable, nearest_neighbour_order(self.data), self.random)
        self.run = np.zeros(self.size, np.int64)
        ant_colony.make_colony_ready(self.colony, self.tour, progress)
        make_ready(progress, ant_colony.walk, self.colony, self.tour, 0.0, self.run)

    def first_orders(self, progress: Progress) -> Iterator[np.ndarray]:
        yield ant_colony.toured(self.colony, self.tour, self.parameters.q0, progress)

    def iterate(self) -> int:
        best = self.members[0]
        self.lay_trail(best)
        for start in self.draw.choice(best.order, self.parameters.ants):
            self.run[0] = start
            ant_colony.walk(self.colony, self.tour, self.parameters.q0, self.run)
            best.try_run(self.run)
        return self.parameters.ants

    def lay_trail(self, best: Member) -> None:
        """The paper's trail can rise to as many times its first level as a tour has stops. Here the run counts."""
        self.colony.leader[:] = NONE
        self.colony.leader[best.order[:-1]] = best.order[1:]
        ant_colony.lay_trail(self.colony, self.parameters.trail_decay, RUN_TASKS * self.colony.first_trail)


class ChaoticParticles(Guide):
    """A particle's velocity picks a vehicle, and gravitational search builds a run of its route anew."""

    @staticmethod
    def member_count(parameters: MethodSettings) -> int:
        return parameters.particles or MEMBERS

    def prepare(self, seed: int, progress: Progress) -> None:
        self.flock = new_flock(len(self.members), seed, self.random, is_chaotic=True, congregates=True)
        self.shortlist = new_shortlist()
        self.is_free = np.zeros(len(self.data.tasks), dtype=bool)
        self.run = np.zeros(len(self.data.tasks), np.int64)
        make_ready(progress, chaotic_swarm.rebuild_run, *self._arguments(0), self.run)

    def first_orders(self, progress: Progress) -> Iterator[np.ndarray]:
        """A new particle has all tasks on one route."""
        for index in range(len(self.members)):
            chaotic_swarm.rebuild_run(*self._arguments(index), self.run)
            yield self.run.copy()

    def iterate(self) -> int:
        for index, member in enumerate(self.members):
            self.remember(index)
            length = chaotic_swarm.rebuild_run(*self._arguments(index), self.run[: self.size])
            member.try_run(self.run[:length])
        return len(self.members)

    def remember(self, index: int) -> None:
        self.flock.bests[index] = 1 / max(self.members[index].cost, 1e-9)

    def _arguments(self, index: int) -> tuple[ProblemArrays, Flock, Shortlist, int, chaotic_swarm.Particle, np.ndarray]:
        particle = chaotic_swarm.Particle(self.members[index].order, self.members[index].routes)
        return self.data, self.flock, self.shortlist, index, particle, self.is_free


class Particles(Guide):
    """A particle flies over the ranks of a run of its tasks, drawn to its own order and to that of the swarm's best."""

    @staticmethod
    def member_count(parameters: MethodSettings) -> int:
        return parameters.particles or MEMBERS

    def prepare(self, seed: int, progress: Progress) -> None:
        self.swarm = particle_swarm.new_swarm(sweep_order(self.data), len(self.members), self.draw)
        make_ready(progress, particle_swarm.fly, self.swarm[0], np.zeros(1), self.random, 0.0, (0.0, 0.0), 0.0)

    def first_orders(self, progress: Progress) -> Iterator[np.ndarray]:
        for particle in self.swarm:
            yield self.data.tasks["place"][np.roll(particle["key"].argsort(), self.draw.integers(len(particle)))]

    def iterate(self) -> int:
        given = self.parameters
        task_at = self.data.places["task"]
        leader = np.empty(len(self.data.tasks))
        leader[task_at[min(self.members, key=lambda member: member.cost).order]] = np.arange(len(leader))
        for particle, member in zip(self.swarm, self.members, strict=True):
            run = _run_from(member.order, self.draw.integers(len(leader)), self.size)
            tasks = task_at[run]
            part = particle[tasks]
            part["rank"] = part["key"].argsort().argsort()
            part["best_rank"] = np.arange(len(run))
            ranks = leader[tasks].argsort().argsort().astype(float)
            inertia = self.draw.uniform(given.least_inertia, given.most_inertia)
            particle_swarm.fly(part, ranks, self.random, inertia, (given.own_pull, given.swarm_pull), given.sigma)
            particle[tasks] = part
            member.try_run(run[part["key"].argsort()])
        return len(self.members)


class Genes(Guide):
    """Parents are drawn by roulette. A run of the child, from where it leaves its mother's order, is tried in her."""

    def prepare(self, seed: int, progress: Progress) -> None:
        self.crossover = new_crossover_scratch(self.data)
        self.child = np.zeros(len(self.data.tasks), np.int64)
        self._breed(NONE, NONE, progress)

    def first_orders(self, progress: Progress) -> Iterator[np.ndarray]:
        for _ in self.members:
            yield self.data.tasks["place"][self._breed(NONE, NONE)]

    def iterate(self) -> int:
        costs = np.array([member.cost for member in self.members])
        parents = genetic.spin_roulette(costs, self.parameters, self.draw)
        for mother, father in self.draw.choice(parents, len(self.members)):
            child = self._breed(mother, father)
            order = self.data.places["task"][self.members[mother].order]
            following = np.empty_like(order)
            following[order] = np.roll(order, -1)
            is_new = (following[child[:-1]] != child[1:]) & (following[child[1:]] != child[:-1])
            start = self.draw.choice(np.flatnonzero(is_new)) if is_new.any() else self.draw.integers(len(child))
            self.members[mother].try_run(self.data.tasks["place"][_run_from(child, start, self.size)])
        return len(self.members)

    def _breed(self, mother: int, father: int, to_compile: Progress | None = None) -> np.ndarray:
        orders = self.data.places["task"][np.array([member.order for member in self.members])]
        arguments = self.data, self.crossover, self.random, orders, mother, father, self.child
        if to_compile:
            make_ready(to_compile, genetic.bear_child, *arguments)
        genetic.bear_child(*arguments)
        return self.child


def _run_from(order: np.ndarray, start: int, size: int) -> np.ndarray:
    return order[min(start, len(order) - size) :][:size]
