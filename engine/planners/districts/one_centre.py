"""Capacitated vertex 1-centre clustering (Otoo, Amponsah and Sebil, 2014)."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...base.jit.decorators import kernel, make_ready
from ...base.progress import Progress
from ...routing.budget import Budget, Meter
from .graph import FAR_M, Distances

MOST_ROUNDS = 50


class Clusters(NamedTuple):
    labels: np.ndarray
    """The cluster of each stop or node."""
    centres: list[int]


def one_centre_clusters(
    distances: Distances,
    amounts: np.ndarray,
    capacity: float,
    progress: Progress,
    *,
    fewest: int = 1,
    seconds: float = 0.0,
) -> Clusters:
    """Cluster the first nodes of a graph, none of whose amounts is above the capacity."""
    heaviest = np.argsort(-amounts, kind="stable")
    centres = heaviest[: max(math.ceil(amounts.sum() / capacity - 1e-9), fewest)].tolist()
    seen: set[tuple[int, ...]] = set()
    meter = Meter(Budget(seconds, MOST_ROUNDS), progress)
    while True:
        labels = _assign(distances, amounts, capacity, centres, progress)
        if (labels < 0).any():
            centres.append(int(heaviest[labels[heaviest] < 0][0]))
            continue
        seen.add(tuple(centres))
        moved = [
            _one_centre(distances, np.flatnonzero(labels == i), centre, progress) for i, centre in enumerate(centres)
        ]
        meter.count(1)
        if tuple(moved) in seen or meter.spent >= 1:
            return Clusters(labels, moved)
        centres = moved


def _assign(
    distances: Distances, amounts: np.ndarray, capacity: float, centres: list[int], progress: Progress
) -> np.ndarray:
    """Let stops join centres with room, in rising order of distance for the amount. -1 is for one that finds none."""

    def pairs() -> np.ndarray:
        table = np.array([distances(centre)[: len(amounts)] for centre in centres])
        order = np.argsort(table / np.maximum(amounts, 1e-9), axis=None, kind="stable")
        return order[table.ravel()[order] < FAR_M].astype(np.int64)

    labels = np.full(len(amounts), -1, np.int64)
    rooms = capacity + 1e-9 - amounts[centres]
    labels[centres] = range(len(centres))
    arguments = progress.wait_for(pairs), amounts.astype(float), rooms, labels
    make_ready(progress, _join, *arguments)
    _join(*arguments)
    return labels


@kernel
def _join(pairs: np.ndarray, amounts: np.ndarray, rooms: np.ndarray, labels: np.ndarray) -> None:
    for pair in pairs:
        cluster, stop = divmod(pair, len(amounts))
        if labels[stop] < 0 and amounts[stop] <= rooms[cluster]:
            labels[stop] = cluster
            rooms[cluster] -= amounts[stop]


def _one_centre(distances: Distances, members: np.ndarray, first: int, progress: Progress) -> int:
    """Return the member whose farthest fellow is nearest. The distances from a few far ones rule out the rest."""
    best = first
    least = math.inf
    candidate = first
    lower_bounds = np.zeros(len(members))
    while True:
        progress.check()
        to_members = distances(candidate)[members]
        if to_members.max() < least - 1e-6:
            best = candidate
            least = to_members.max()
        lower_bounds = np.maximum(lower_bounds, distances(int(members[to_members.argmax()]))[members])
        lower_bounds[members == candidate] = math.inf
        if lower_bounds.min() >= least - 1e-6:
            return best
        candidate = int(members[lower_bounds.argmin()])
