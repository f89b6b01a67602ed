"""Which customers lie next to each other along the streets, and so what makes a day's area connected."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from ...base.progress import Progress
from ...collection.service_area import ServiceArea
from ...streets.network.footpaths import street_links
from ...streets.network.streets import by_street
from ..districts.graph import distances_in
from ..districts.medians import DistrictProblem, medians, settle_borders
from ..districts.one_centre import Clusters

TOLERANCE = 0.008
"""The share by which an area's load may differ from the mean."""


def nearest_owners(
    service_area: ServiceArea, marks: pd.DataFrame, owners: int, count: int
) -> tuple[sparse.csr_matrix, np.ndarray]:
    """Return the graph of some marks on the streets, and for each node the nearest of the first so many, or -1."""
    links, _ = street_links(service_area.network, by_street(service_area.is_usable), marks, count)
    nearest = dijkstra(links, indices=np.arange(owners), min_only=True, return_predecessors=True)[2]
    return links, np.maximum(nearest, -1)


def links_between(service_area: ServiceArea, demands: pd.DataFrame, positions: np.ndarray) -> sparse.csr_matrix:
    """Return the symmetric graph of customers that are numbered from 0, with the straight distances.

    Each junction belongs to the customer with the nearest point, so two areas cannot cross each other in one.
    """
    ends = demands.groupby(["customer", "street"])["along_m"].agg(["min", "max"]).stack().rename("along_m")
    marks = ends.reset_index(level="street").droplevel(1)
    streets, owner = nearest_owners(service_area, marks, len(positions), len(positions))
    pairs = np.unique(owner[np.column_stack(streets.nonzero())], axis=0).reshape(-1, 2)
    one, other = pairs[(pairs[:, 0] != pairs[:, 1]) & (pairs >= 0).all(axis=1)].T
    lengths_m = np.hypot(*(positions[one] - positions[other]).T) + 1.0
    return sparse.csr_matrix((lengths_m, (one, other)), (len(positions), len(positions)))


def patches(links: sparse.csr_matrix, labels: np.ndarray) -> np.ndarray:
    """Number the connected parts that have one label."""
    one, other = links.nonzero()
    is_alike = labels[one] == labels[other]
    return connected_components(
        sparse.csr_matrix((np.ones(is_alike.sum()), (one[is_alike], other[is_alike])), links.shape)
    )[1]


def connected_and_even(
    links: sparse.csr_matrix,
    labels: np.ndarray,
    is_open: np.ndarray,
    loads: np.ndarray,
    bases: np.ndarray,
    seed: int,
    progress: Progress,
) -> np.ndarray:
    """Make the customers of each label one area, and move the borders until the loads are even again.

    Each label keeps its largest patch. A customer of another joins a neighbour's area, unless `is_open` bars it, which
    is [customer, label]. `bases` are loads that the labels have beside these customers.
    """
    labels, patch = labels.copy(), patches(links, labels)
    mains = [np.bincount(patch, loads * (labels == label)).argmax() for label in range(len(bases))]
    districts = DistrictProblem(links, distances_in(links), loads, loads, tolerance=TOLERANCE)
    firsts = [int(np.flatnonzero(patch == main)[0]) for main in mains]
    centres = medians(districts, np.where(np.isin(patch, mains), labels, -1), firsts, progress)
    is_joined, (one, other) = np.isin(patch, mains), links.nonzero()
    while len(joining := np.flatnonzero(~is_joined[one] & is_joined[other] & is_open[one, labels[other]])):
        labels[one[joining]] = labels[other[joining]]
        is_joined[one[joining]] = True
    return settle_borders(districts, Clusters(labels, centres), bases, ~is_open, seed, progress)


def border_choices(links: sparse.csr_matrix, masks: np.ndarray, candidates: np.ndarray) -> dict[int, set[int]]:
    """Return some of the candidates, each with the patterns next to it. Whichever they take, no area falls apart.

    A candidate is taken if its own area holds together without it and without those taken before. For each of its
    patterns one neighbour is then held fast, through which it is joined to that area.
    """
    fixed = masks.copy()
    is_held = np.zeros(len(masks), dtype=bool)
    choices = {}
    count = len(np.unique(patches(links, fixed)))
    for customer in candidates.tolist():
        around = links.indices[links.indptr[customer] : links.indptr[customer + 1]]
        anchors = {int(fixed[other]): other for other in around if fixed[other] > 0}
        if is_held[customer] or len(anchors) < 2 or masks[customer] not in anchors:
            continue
        fixed[customer] = -1 - customer
        if len(np.unique(patches(links, fixed))) == count + 1:
            count = count + 1
            choices[customer] = set(anchors)
            is_held[list(anchors.values())] = True
        else:
            fixed[customer] = masks[customer]
    return choices
