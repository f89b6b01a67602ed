"""Move nodes across the borders of districts whose centres stand still, under simulated annealing."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...base.jit.decorators import inlined, inner, kernel
from ...base.jit.rng import below, uniform


class GraphArrays(NamedTuple):
    first_link: np.ndarray
    """The neighbours of node n are `links[first_link[n] : first_link[n + 1]]`."""
    links: np.ndarray
    loads: np.ndarray
    stays_connected: bool
    """If not, a node may go to any district."""
    least: float
    most: float
    """The loads between which a district counts as even."""
    capacity: float


class Division(NamedTuple):
    labels: np.ndarray
    centres: np.ndarray
    costs: np.ndarray
    """[node, district]"""
    totals: np.ndarray
    """Each district's load."""
    marks: np.ndarray
    queue: np.ndarray
    random: np.ndarray


@inlined
def misfit(data: GraphArrays, total: float) -> float:
    """Return by how much a district's load is uneven; what is above the capacity counts four times more."""
    return max(data.least - total, total - data.most, 0.0) + 4 * max(total - data.capacity, 0.0)


@inner
def _flood(data: GraphArrays, division: Division, start: int, district: int, count: int) -> int:
    """Mark and queue the unmarked nodes of a district that can be reached from one. Return the queue's length."""
    division.marks[start] = True
    division.queue[count] = start
    position = count
    count = count + 1
    while position < count:
        node = division.queue[position]
        position = position + 1
        for other in data.links[data.first_link[node] : data.first_link[node + 1]]:
            if division.labels[other] == district and not division.marks[other]:
                division.marks[other] = True
                division.queue[count] = other
                count += 1
    return count


@inner
def _dependants(data: GraphArrays, division: Division, node: int) -> tuple[int, int]:
    """Queue a node and all that its district would be cut off from without it, and return their range."""
    district = division.labels[node]
    fellows = 0
    for other in data.links[data.first_link[node] : data.first_link[node + 1]]:
        fellows += division.labels[other] == district
    division.queue[0] = node
    if fellows <= 1 or not data.stays_connected:
        return 0, 1
    division.marks[node] = True
    kept = _flood(data, division, division.centres[district], district, 0)
    count = _flood(data, division, node, district, kept)
    for marked in division.queue[:count]:
        division.marks[marked] = False
    return kept, count


@kernel
def move_borders(data: GraphArrays, division: Division, steps: int, temperature: float, price: float) -> None:
    """Make steps at one temperature and one price for each unit of misfit."""
    labels = division.labels
    totals = division.totals
    random = division.random
    for _ in range(steps):
        node = below(random, len(labels))
        first = data.first_link[node]
        end = data.first_link[node + 1]
        old = labels[node]
        new = labels[data.links[first + below(random, end - first)] if end > first else node]
        if new == old or node == division.centres[old]:
            continue
        first, end = _dependants(data, division, node)
        moving = division.queue[first:end]
        change = 0.0
        load = 0.0
        for member in moving:
            change += division.costs[member, new] - division.costs[member, old]
            load += data.loads[member]
        change += price * (misfit(data, totals[old] - load) + misfit(data, totals[new] + load))
        change -= price * (misfit(data, totals[old]) + misfit(data, totals[new]))
        if change <= -temperature * math.log(1.0 - uniform(random)):
            for member in moving:
                labels[member] = new
            totals[old] -= load
            totals[new] += load
