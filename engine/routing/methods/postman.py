"""The order in which one vehicle without limits serves whole streets with the least driving between them.

Each street is assigned a follower, and the rounds that this makes are then joined. Where each street has one direction,
that is close to the optimum.
"""

from __future__ import annotations

import numpy as np
from networkx.utils import UnionFind
from scipy import sparse
from scipy.sparse.csgraph import connected_components, min_weight_full_bipartite_matching

from ..search.problem_arrays import ProblemArrays

NEIGHBOURS = 24


def postman_order(data: ProblemArrays, order: np.ndarray) -> np.ndarray:
    """Return a better order of the same places, so each street keeps its direction.

    An assignment gives each street the cheapest street to follow it, which makes some closed rounds. Two rounds become
    one where two of their streets swap followers, and at a junction that both pass this costs nothing (Karp, 1979).
    """
    cost = data.cost[data.vehicles["profile"][0]]
    count = len(order)
    if count < 3:
        return order
    at_of_task = np.argsort(data.places["task"][order])
    near = at_of_task[data.neighbours[data.places["task"][order], :NEIGHBOURS]]
    # The given order makes sure that every street can have a follower.
    tails = np.repeat(np.arange(count), near.shape[1] + 1)
    heads = np.c_[near, np.roll(np.arange(count), -1)].ravel()
    tails, heads = np.divmod(np.unique(tails * count + heads), count)
    # Whole numbers above 0 keep the matching quick, and its sparse table whole.
    links = np.minimum(np.maximum(cost[order[tails], order[heads]], 0) / _unit(cost[order, np.roll(order, -1)]), 1e9)
    following = min_weight_full_bipartite_matching(sparse.csr_matrix((1 + links.round(), (tails, heads))))[1]

    def swap_costs(one: np.ndarray, other: np.ndarray) -> np.ndarray:
        ends = (order[one], order[other])
        starts = (order[following[one]], order[following[other]])
        return cost[ends[0], starts[1]] + cost[ends[1], starts[0]] - cost[ends[0], starts[0]] - cost[ends[1], starts[1]]

    while True:
        rounds, label = connected_components(sparse.csr_matrix((np.ones(count), (np.arange(count), following))))
        if rounds == 1:
            break
        one, other = (ends[label[tails] != label[heads]] for ends in (tails, heads))
        costs = swap_costs(one, other)
        joined = UnionFind()
        is_changed = np.zeros(count, dtype=bool)
        # A dear swap waits, since the cheap ones may open a better one.
        for pair in np.argsort(costs, kind="stable")[: np.sum(costs <= 2 * max(costs.min(), 0))]:
            ends = [one[pair], other[pair]]
            if joined[label[ends[0]]] != joined[label[ends[1]]] and not is_changed[ends].any():
                joined.union(*label[ends])
                following[ends] = following[ends[::-1]]
                is_changed[ends] = True

    depot = data.vehicles["depot"][0]
    last = int(np.argmin(cost[order, depot] + cost[depot, order[following]] - cost[order, order[following]]))
    positions = np.zeros(count, dtype=int)
    for index in range(count):
        last = positions[index] = following[last]
    return order[positions]


def _unit(links: np.ndarray) -> float:
    """Return a cost that is too small to matter among some links."""
    return max(float(np.median(links[links > 0])) / 1000, 1e-9) if (links > 0).any() else 1.0
