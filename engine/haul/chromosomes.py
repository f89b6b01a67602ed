"""How an order of genes stands for a haul, and the genetic algorithm's two improvements of one.

A gene is a truckload, or an *outlet*: a rail link, or a destination that is driven to. The order is a ring, in which
each load takes the first outlet after it that has room for it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..jit.decorators import inlined, inner
from ..jit.rng import below
from .problem import HaulProblem

NONE = -1
LOAD = np.dtype([("site", "i8"), ("packs", "i8")])
OUTLET = np.dtype([("rail", "i8"), ("destination", "i8")])  # the rail link is NONE for a drive
PLACE = np.dtype([("fleet", "f8"), ("intake", "f8"), ("used", "f8"), ("taken", "f8")])


class Yard(NamedTuple):
    """A problem as compiled code reads it, and the haul last decoded. The loads are the first genes."""

    links: np.ndarray
    loads: np.ndarray
    outlets: np.ndarray
    road: np.ndarray
    """[site, outlet]: the link that a truck takes, or NONE."""
    places: np.ndarray
    penalty: float
    """For a pack that is left."""
    flows: np.ndarray
    ring: np.ndarray
    """The outlets in the chromosome's order."""
    trial: np.ndarray


def new_yard(problem: HaulProblem) -> Yard:
    links = problem.links
    by_rail = problem.is_station[links["origin"]]
    rails, roads = np.flatnonzero(by_rail), np.flatnonzero(~by_rail)
    driven_to = np.unique(links["target"][~by_rail & ~problem.is_station[links["target"]]])
    outlets = np.array([*((rail, links["target"][rail]) for rail in rails), *((NONE, to) for to in driven_to)], OUTLET)
    between = np.full((len(problem.packs),) * 2, NONE, np.int64)
    between[links["origin"][roads], links["target"][roads]] = roads
    road = np.ascontiguousarray(between[:, np.r_[links["origin"][rails], driven_to]])

    loads = []
    for site in np.flatnonzero((road != NONE).any(axis=1)):
        size, packs = links["capacity"][road[site].max()], problem.packs[site]
        own = [(site, min(size, packs - done)) for done in range(0, packs, size)]
        loads += own[: int(min(len(own), problem.fleet[site]))]
    places = np.zeros(len(problem.packs), PLACE)
    places["fleet"], places["intake"] = problem.fleet, problem.intake
    dearest = float((links["per_vehicle"] + links["per_pack"] * links["capacity"]).max(initial=0))
    genes = len(loads) + len(outlets)
    memory = (np.zeros(size, np.int64) for size in (len(links), len(outlets), genes))
    return Yard(links, np.array(loads, LOAD), outlets, road, places, 2 * dearest * genes + 1, *memory)


@inlined
def _vehicles(yard: Yard, link: int) -> int:
    return (yard.flows[link] + yard.links[link].capacity - 1) // yard.links[link].capacity


@inner
def _room(yard: Yard, link: int) -> float:
    """Return the packs that fit on a link's part-full vehicle and on the unused ones at its origin."""
    origin, capacity = yard.places[yard.links[link].origin], yard.links[link].capacity
    return (_vehicles(yard, link) + origin.fleet - origin.used) * capacity - yard.flows[link]


@inner
def _send(yard: Yard, link: int, packs: int) -> None:
    before = _vehicles(yard, link)
    yard.flows[link] += packs
    yard.places[yard.links[link].origin].used += _vehicles(yard, link) - before


@inner
def _ship(yard: Yard, site: int, packs: int, first: int) -> int:
    """Send a load whole if any outlet has the room, and else in parts. Return the packs that are left."""
    count = len(yard.ring)
    for step in range(2 * count):
        index = yard.ring[(first + step) % count]
        outlet, road = yard.outlets[index], yard.road[site, index]
        if road == NONE:
            continue
        destination = yard.places[outlet.destination]
        room = min(float(packs), destination.intake - destination.taken, _room(yard, road))
        sent = int(room if outlet.rail == NONE else min(room, _room(yard, outlet.rail)))
        if sent == packs or step >= count:
            _send(yard, road, sent)
            if outlet.rail != NONE:
                _send(yard, outlet.rail, sent)
            destination.taken += sent
            packs -= sent
            if packs == 0:
                break
    return packs


@inner
def decode(yard: Yard, order: np.ndarray) -> float:
    """Fill in the flows of a chromosome, and return their score with the penalty for what is left."""
    yard.flows[:] = 0
    for place in yard.places:
        place.used = place.taken = 0.0
    passed = 0
    for gene in order:
        if gene >= len(yard.loads):
            yard.ring[passed] = gene - len(yard.loads)
            passed += 1
    passed, score = 0, 0.0
    for gene in order:
        if gene >= len(yard.loads):
            passed += 1
        else:
            score += yard.penalty * _ship(yard, yard.loads[gene].site, yard.loads[gene].packs, passed)
    for link in range(len(yard.links)):
        score += yard.links[link].per_vehicle * _vehicles(yard, link) + yard.links[link].per_pack * yard.flows[link]
    return score


@inner
def _keep_if_better(yard: Yard, order: np.ndarray, score: float) -> float:
    tried = decode(yard, yard.trial)
    if tried < score:
        for position in range(len(order)):
            order[position] = yard.trial[position]
    return min(tried, score)


@inner
def _begin_trial(yard: Yard, order: np.ndarray) -> None:
    for position in range(len(order)):
        yard.trial[position] = order[position]


@inner
def _emptiest_train(yard: Yard) -> int:
    """Return the gene of the rail link whose last train carries least, or NONE."""
    emptiest, least = NONE, np.inf
    for index in range(len(yard.outlets)):
        rail = yard.outlets[index].rail
        if rail != NONE and yard.flows[rail] > 0 and (yard.flows[rail] - 1) % yard.links[rail].capacity < least:
            emptiest, least = len(yard.loads) + index, (yard.flows[rail] - 1) % yard.links[rail].capacity
    return emptiest


@inner
def _drop_last_train(yard: Yard, gene: int) -> None:
    """Let an outlet of the trial step back over the loads of its last train, which then fall to the next outlet."""
    trial, rail, position = yard.trial, yard.outlets[gene - len(yard.loads)].rail, 0
    while trial[position] != gene:
        position += 1
    packs = (yard.flows[rail] - 1) % yard.links[rail].capacity + 1
    while packs > 0 and trial[position - 1] < len(yard.loads):
        packs -= yard.loads[trial[position - 1]].packs
        trial[position], trial[position - 1] = trial[position - 1], gene
        position = (position - 1) % len(trial)


@inner
def improve(yard: Yard, random: np.ndarray, order: np.ndarray) -> float:
    """Try to empty the emptiest train, and to let two loads change outlets. Return the score."""
    score, count = decode(yard, order), len(order)
    emptiest = _emptiest_train(yard)
    if emptiest != NONE:
        _begin_trial(yard, order)
        _drop_last_train(yard, emptiest)
        score = _keep_if_better(yard, order, score)
    first, second = below(random, count), below(random, count)
    if max(order[first], order[second]) < len(yard.loads):
        _begin_trial(yard, order)
        yard.trial[first], yard.trial[second] = order[second], order[first]
        score = _keep_if_better(yard, order, score)
    return score
