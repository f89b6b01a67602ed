"""The genetic algorithm's operators on orders of tasks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....base.jit.decorators import inlined, inner
from ....base.jit.rng import below, uniform
from ...problem import UNREACHABLE
from ...search.problem_arrays import NONE, ProblemArrays
from ...search.state import State, is_task

CHOICES = 4
"""A constructed order goes on to one of this many nearest tasks whose window meets the last one's."""


class CrossoverScratch(NamedTuple):
    """Working memory, by task."""

    cluster: np.ndarray
    """The nearest depot that can serve it."""
    hours: np.ndarray
    """[task, 2]: from when and until when it is best served."""
    adjacent: np.ndarray
    """[task, 4]: the edge table, with the tasks before and after it in each parent."""
    is_taken: np.ndarray


def new_crossover_scratch(data: ProblemArrays) -> CrossoverScratch:
    places = data.tasks["place"]
    vehicles = data.vehicles
    stays = np.minimum(data.stays["cost"][:, places], data.stays["cost"][:, data.places["turned"][places]])
    nearest = (
        data.cost[vehicles["profile"], vehicles["depot"]][:, places] + np.where(stays >= UNREACHABLE, 2.0 * stays, 0.0)
    ).argmin(0)
    windows = data.windows[nearest, places]
    closes = np.where(windows["late_price"] > 0, windows["close_s"], windows["latest_s"])
    hours = np.column_stack([np.maximum(windows["wait_until_s"], windows["open_s"]), closes])
    return CrossoverScratch(
        vehicles["depot"][nearest], hours, np.zeros((len(places), 4), np.int64), np.zeros(len(places), bool)
    )


@inlined
def _link_cost(data: ProblemArrays, task: int, other: int) -> float:
    return float(data.cost[0, data.tasks[task].place, data.tasks[other].place])


@inner
def _nearest_free(data: ProblemArrays, crossover: CrossoverScratch, task: int) -> int:
    """Return the nearest task that is not taken, from the same cluster while it has any."""
    for neighbour in data.neighbours[task]:
        if not crossover.is_taken[neighbour] and crossover.cluster[neighbour] == crossover.cluster[task]:
            return neighbour
    nearest = NONE
    least = np.inf
    for other in range(len(data.tasks)):
        if not crossover.is_taken[other]:
            cost = _link_cost(data, task, other) + (
                2 * UNREACHABLE if crossover.cluster[other] != crossover.cluster[task] else 0.0
            )
            if cost < least:
                nearest = other
                least = cost
    return nearest


@inner
def construct(data: ProblemArrays, crossover: CrossoverScratch, random: np.ndarray, child: np.ndarray) -> None:
    """Order the tasks cluster by cluster, from a random one on."""
    crossover.is_taken[:] = False
    task = below(random, len(child))
    for position in range(len(child)):
        child[position] = task
        crossover.is_taken[task] = True
        chosen = NONE
        seen = 0
        for other in data.neighbours[task]:
            meets = (
                crossover.hours[other, 0] <= crossover.hours[task, 1]
                and crossover.hours[task, 0] <= crossover.hours[other, 1]
            )
            if (
                seen < CHOICES
                and meets
                and not crossover.is_taken[other]
                and crossover.cluster[other] == crossover.cluster[task]
            ):
                seen += 1
                chosen = other if below(random, seen) == 0 else chosen
        task = chosen if chosen != NONE else _nearest_free(data, crossover, task)


@inner
def mutate(random: np.ndarray, parent: np.ndarray, child: np.ndarray) -> None:
    """Swap two genes."""
    for position in range(len(child)):
        child[position] = parent[position]
    first = below(random, len(child))
    second = below(random, len(child))
    child[first], child[second] = child[second], child[first]


@inlined
def _free_edges(crossover: CrossoverScratch, task: int) -> int:
    """Count a task's distinct neighbours in the parents that are not taken."""
    count = 0
    for slot in range(4):
        is_new = not crossover.is_taken[crossover.adjacent[task, slot]]
        for earlier in range(slot):
            is_new &= crossover.adjacent[task, earlier] != crossover.adjacent[task, slot]
        count += is_new
    return count


@inner
def cross(
    data: ProblemArrays,
    crossover: CrossoverScratch,
    random: np.ndarray,
    mother: np.ndarray,
    father: np.ndarray,
    child: np.ndarray,
) -> None:
    """Edge crossover: go on to the parents' neighbour with the shortest edge list, and of those the nearest."""
    count = len(child)
    for position in range(count):
        for slot, parent in ((0, mother), (2, father)):
            crossover.adjacent[parent[position], slot] = parent[(position + 1) % count]
            crossover.adjacent[parent[position], slot + 1] = parent[position - 1]
    crossover.is_taken[:] = False
    task = mother[0] if uniform(random) < 0.5 else below(random, count)
    for position in range(count):
        child[position] = task
        crossover.is_taken[task] = True
        chosen = NONE
        best = (5, 0.0)
        for other in crossover.adjacent[task]:
            rank = _free_edges(crossover, other), _link_cost(data, task, other)
            if not crossover.is_taken[other] and rank < best:
                chosen = other
                best = rank
        task = chosen if chosen != NONE else _nearest_free(data, crossover, task)


@inner
def read_back(state: State, child: np.ndarray) -> None:
    """Write the improved plan into a chromosome, with its unrouted tasks last."""
    position = 0
    for route in state.routes[: state.tally[0].route_end]:
        node = NONE if route.depot == NONE else state.nodes[route.depot].next
        while node != route.depot:
            if is_task(state, node):
                child[position] = node
                position += 1
            node = state.nodes[node].next
    for task in range(len(child)):
        if state.nodes[task].route == NONE:
            child[position] = task
            position += 1
