"""The genetic algorithm's operators on orders of tasks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....jit.decorators import inlined, inner
from ....jit.rng import below, uniform
from ...problem import UNREACHABLE
from ...search.problem_arrays import NONE, Rules
from ...search.state import State, is_task

CHOICES = 4
"""A constructed order goes on to one of this many nearest tasks whose window meets the last one's."""


class Nursery(NamedTuple):
    """Working memory, by task."""

    cluster: np.ndarray
    """The nearest depot that can serve it."""
    hours: np.ndarray
    """[task, 2]: from when and until when it is best served."""
    adjacent: np.ndarray
    """[task, 4]: the edge table, with the tasks before and after it in each parent."""
    is_taken: np.ndarray


def new_nursery(rules: Rules) -> Nursery:
    places, vehicles = rules.tasks["place"], rules.vehicles
    stays = np.minimum(rules.stays["cost"][:, places], rules.stays["cost"][:, rules.places["turned"][places]])
    nearest = (
        rules.cost[vehicles["profile"], vehicles["depot"]][:, places] + 2.0 * (stays >= UNREACHABLE) * stays
    ).argmin(0)
    windows = rules.windows[nearest, places]
    closes = np.where(windows["late_price"] > 0, windows["close_s"], windows["latest_s"])
    hours = np.column_stack([np.maximum(windows["wait_until_s"], windows["open_s"]), closes])
    return Nursery(vehicles["depot"][nearest], hours, np.zeros((len(places), 4), np.int64), np.zeros(len(places), bool))


@inlined
def _link_cost(rules: Rules, task: int, other: int) -> float:
    return float(rules.cost[0, rules.tasks[task].place, rules.tasks[other].place])


@inner
def _nearest_free(rules: Rules, nursery: Nursery, task: int) -> int:
    """Return the nearest task that is not taken, from the same cluster while it has any."""
    for neighbour in rules.neighbours[task]:
        if not nursery.is_taken[neighbour] and nursery.cluster[neighbour] == nursery.cluster[task]:
            return neighbour
    nearest, least = NONE, np.inf
    for other in range(len(rules.tasks)):
        if not nursery.is_taken[other]:
            cost = _link_cost(rules, task, other) + 2 * UNREACHABLE * (nursery.cluster[other] != nursery.cluster[task])
            if cost < least:
                nearest, least = other, cost
    return nearest


@inner
def construct(rules: Rules, nursery: Nursery, random: np.ndarray, child: np.ndarray) -> None:
    """Order the tasks cluster by cluster, from a random one on."""
    nursery.is_taken[:] = False
    task = below(random, len(child))
    for position in range(len(child)):
        child[position] = task
        nursery.is_taken[task] = True
        chosen, seen = NONE, 0
        for other in rules.neighbours[task]:
            meets = (
                nursery.hours[other, 0] <= nursery.hours[task, 1] and nursery.hours[task, 0] <= nursery.hours[other, 1]
            )
            if (
                seen < CHOICES
                and meets
                and not nursery.is_taken[other]
                and nursery.cluster[other] == nursery.cluster[task]
            ):
                seen += 1
                chosen = other if below(random, seen) == 0 else chosen
        task = chosen if chosen != NONE else _nearest_free(rules, nursery, task)


@inner
def mutate(random: np.ndarray, parent: np.ndarray, child: np.ndarray) -> None:
    """Swap two genes."""
    for position in range(len(child)):
        child[position] = parent[position]
    first, second = below(random, len(child)), below(random, len(child))
    child[first], child[second] = child[second], child[first]


@inlined
def _free_edges(nursery: Nursery, task: int) -> int:
    """Count a task's distinct neighbours in the parents that are not taken."""
    count = 0
    for slot in range(4):
        is_new = not nursery.is_taken[nursery.adjacent[task, slot]]
        for earlier in range(slot):
            is_new &= nursery.adjacent[task, earlier] != nursery.adjacent[task, slot]
        count += is_new
    return count


@inner
def cross(
    rules: Rules, nursery: Nursery, random: np.ndarray, mother: np.ndarray, father: np.ndarray, child: np.ndarray
) -> None:
    """Edge crossover: go on to the parents' neighbour with the shortest edge list, and of those the nearest."""
    count = len(child)
    for position in range(count):
        for slot, parent in ((0, mother), (2, father)):
            nursery.adjacent[parent[position], slot] = parent[(position + 1) % count]
            nursery.adjacent[parent[position], slot + 1] = parent[position - 1]
    nursery.is_taken[:] = False
    task = mother[0] if uniform(random) < 0.5 else below(random, count)
    for position in range(count):
        child[position] = task
        nursery.is_taken[task] = True
        chosen, best = NONE, (5, 0.0)
        for other in nursery.adjacent[task]:
            rank = _free_edges(nursery, other), _link_cost(rules, task, other)
            if not nursery.is_taken[other] and rank < best:
                chosen, best = other, rank
        task = chosen if chosen != NONE else _nearest_free(rules, nursery, task)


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
