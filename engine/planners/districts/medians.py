"""Our own districts: a capacitated p-median whose districts are connected and even.

    minimise    the sum over all stops of the distance to their district's centre
    subject to  each district's load lies in a band, and below the capacity
                each district is connected along the streets

Each round gives the centres handicaps until the areas nearest to them are about even, anneals the borders, and moves
each centre to its district's median. A later round starts from the best so far with one centre put elsewhere.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...base.jit.decorators import make_ready
from ...base.jit.rng import new_random
from ...base.progress import Progress
from ...routing.budget import Budget, Meter
from .borders import Division, GraphArrays, misfit, move_borders
from .graph import FAR_M, Distances
from .one_centre import Clusters

HANDICAP_STEPS = 40
SETTLINGS = 4
FIRST_SETTLINGS = 12
MEDIAN_CANDIDATES = 12
STAGES = 16
STEPS_PER_NODE = 30
FRUITLESS_ROUNDS_PER_DISTRICT = 100


@dataclass(frozen=True)
class DistrictProblem:
    links: sparse.csr_matrix
    distances: Distances
    weights: np.ndarray
    """By node: how many times its distance counts."""
    loads: np.ndarray
    capacity: float = math.inf
    tolerance: float = math.inf
    """The share by which a load may differ from the mean."""
    stays_connected: bool = True

    @cached_property
    def served(self) -> np.ndarray:
        return np.flatnonzero(self.weights > 0)

    @cached_property
    def anchors(self) -> list[int]:
        """Nodes of which no two fit into a district. Each stays a centre, so that it can shed all the others."""
        return np.flatnonzero(self.loads > self.capacity / 2 + 1e-9).tolist()


class Trial(NamedTuple):
    """The lower the better."""

    excess: float
    """Above the capacity."""
    misfit: float
    cost: float
    clusters: Clusters


def even_districts(
    district_problem: DistrictProblem, count: int, budget: Budget, seed: int, progress: Progress
) -> Trial:
    """Return the best division into a number of districts that was found. An iteration is a round."""
    draw = np.random.default_rng(seed)
    random = new_random(seed)
    data = _graph_arrays(district_problem, np.zeros(count))
    centres = district_problem.anchors[:count]
    while len(centres) < count:
        progress.check()
        centres.append(_far_node(district_problem, centres, draw))
    best = _round(district_problem, data, centres, FIRST_SETTLINGS, random, progress)
    meter = Meter(budget, progress)
    found_at = 0
    while meter.spent < 1 and meter.iterations - found_at < FRUITLESS_ROUNDS_PER_DISTRICT * (count - 1):
        centres = best.clusters.centres.copy()
        if draw.random() < 0.7 and count > len(district_problem.anchors):
            del centres[draw.integers(len(district_problem.anchors), count)]
            centres.append(_far_node(district_problem, centres, draw))
        trial = _round(district_problem, data, centres, SETTLINGS, random, progress)
        meter.count(1)
        if trial[:3] < best[:3]:
            best = trial
            found_at = meter.iterations
    return best


def settle_borders(
    district_problem: DistrictProblem,
    clusters: Clusters,
    bases: np.ndarray,
    is_barred: np.ndarray,
    seed: int,
    progress: Progress,
) -> np.ndarray:
    """Return labels whose borders have moved until the districts are even, each with a load that it has already.

    `is_barred` is [node, district].
    """
    labels = clusters.labels.astype(np.int64)
    data = _graph_arrays(district_problem, bases)
    barriers = np.where(is_barred, FAR_M * FAR_M, 0.0)
    _anneal(district_problem, data, Clusters(labels, clusters.centres), new_random(seed), progress, bases, barriers)
    return labels


def _graph_arrays(district_problem: DistrictProblem, bases: np.ndarray) -> GraphArrays:
    mean = float(district_problem.loads.sum() + bases.sum()) / len(bases)
    slack = min(district_problem.tolerance, len(bases)) * mean + 1e-9
    return GraphArrays(
        district_problem.links.indptr.astype(np.int64),
        district_problem.links.indices.astype(np.int64),
        district_problem.loads.astype(float),
        district_problem.stays_connected,
        mean - slack,
        mean + slack,
        district_problem.capacity + 1e-9,
    )


def _far_node(district_problem: DistrictProblem, centres: list[int], draw: np.random.Generator) -> int:
    """Draw a further centre: the farther from the others, the likelier; and surely one that they cannot reach."""
    gaps = np.min(
        [district_problem.distances(centre) for centre in centres] or [np.ones(len(district_problem.weights))], axis=0
    )
    odds = district_problem.weights * (gaps >= FAR_M if gaps[district_problem.served].max() >= FAR_M else gaps + 1e-9)
    odds[centres] = 0
    return int(draw.choice(len(odds), p=odds / odds.sum()))


def _round(
    district_problem: DistrictProblem,
    data: GraphArrays,
    centres: list[int],
    settlings: int,
    random: np.ndarray,
    progress: Progress,
) -> Trial:
    handicaps = np.zeros(len(centres))
    for _ in range(settlings):
        labels = _nearest_areas(district_problem, data, centres, handicaps, progress)
        centres, before = medians(district_problem, labels, centres, progress), centres
        if centres == before:
            break
    labels = _nearest_areas(district_problem, data, centres, handicaps, progress)
    totals = _anneal(district_problem, data, Clusters(labels, centres), random, progress)
    centres = medians(district_problem, labels, centres, progress)
    distances = _table(district_problem, centres)[district_problem.served, labels[district_problem.served]]
    cost = float(district_problem.weights[district_problem.served] @ distances)
    excess = np.maximum(totals - data.capacity, 0).sum() + (FAR_M if (distances >= FAR_M).any() else 0.0)
    return Trial(float(excess), round(sum(misfit(data, total) for total in totals), 6), cost, Clusters(labels, centres))


def _table(district_problem: DistrictProblem, centres: list[int]) -> np.ndarray:
    """[node, district]"""
    return np.column_stack([district_problem.distances(centre) for centre in centres])


def _nearest_areas(
    district_problem: DistrictProblem, data: GraphArrays, centres: list[int], handicaps: np.ndarray, progress: Progress
) -> np.ndarray:
    """Give each node to the centre that is nearest with its handicap, and adapt those. Each area is connected."""
    table = _table(district_problem, centres)
    mean = data.loads.mean() * len(data.loads) / len(centres)
    near = table[district_problem.served]
    apart = 0.999 * table[centres]
    reach = float(np.median(near.min(axis=1)))
    for step in range(HANDICAP_STEPS):
        progress.check()
        totals = np.bincount((near + handicaps).argmin(axis=1), data.loads[district_problem.served], len(centres))
        surplus = totals - np.clip(totals, data.least, min(data.most, data.capacity))
        if not surplus.any():
            break
        handicaps += reach * 0.5 * (1 - step / HANDICAP_STEPS) * np.clip(surplus / mean, -0.5, 0.5)
        # No centre may lose its own node.
        handicaps[:] = (apart + handicaps).min(axis=1)
    labels = (table + (apart + handicaps).min(axis=1)).argmin(axis=1).astype(np.int64)
    labels[centres] = range(len(centres))
    return labels


def medians(district_problem: DistrictProblem, labels: np.ndarray, centres: list[int], progress: Progress) -> list[int]:
    """Move each centre to the best of the members near it, for as long as that helps."""
    moved = []
    for district, centre in enumerate(centres):
        members = district_problem.served[labels[district_problem.served] == district]
        before = centre if centre in district_problem.anchors else -1
        while centre != before:
            progress.check()
            ranked = members[np.argsort(district_problem.distances(centre)[members], kind="stable")]
            before = centre
            ranks = np.geomspace(1, len(ranked), MEDIAN_CANDIDATES).round().astype(int) - 1
            candidates = ranked if len(ranked) <= 2 * MEDIAN_CANDIDATES else ranked[np.unique(ranks)]
            centre = min(
                [centre, *candidates.tolist()],
                key=lambda node: district_problem.distances(node)[members] @ district_problem.weights[members],
            )
        moved.append(centre)
    return moved


def _anneal(
    district_problem: DistrictProblem,
    data: GraphArrays,
    clusters: Clusters,
    random: np.ndarray,
    progress: Progress,
    bases: np.ndarray | float = 0.0,
    surcharges: np.ndarray | float = 0.0,
) -> np.ndarray:
    """Improve the labels in place, with a falling temperature and a rising price of misfit. Return the loads."""
    labels, centres = clusters
    costs = _table(district_problem, centres) * district_problem.weights[:, None] + surcharges
    totals = np.bincount(labels, data.loads, len(centres)) + bases
    memory = np.zeros(len(labels), dtype=bool), np.zeros(len(labels), np.int64)
    division = Division(labels, np.array(centres, np.int64), costs, totals, *memory, random)
    make_ready(progress, move_borders, data, division, 0, 0.0, 0.0)
    usual = (
        float(np.minimum(costs[district_problem.served, labels[district_problem.served]], FAR_M / 1e3).mean()) + 1e-9
    )
    per_load = usual / (data.loads[district_problem.served].mean() or 1.0)
    for heat, price in zip(np.geomspace(0.3, 0.005, STAGES), np.geomspace(0.2, 30, STAGES), strict=True):
        progress.check()
        move_borders(data, division, STEPS_PER_NODE * len(labels), usual * heat, per_load * price)
    return totals
