"""How an order of genes stands for a haul, and the genetic algorithm's two improvements of one.

A gene is a truckload, or an *outlet*: a rail link, or a destination that is driven to. The order is a ring, in which
each load takes the first outlet after it that has room for it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.jit.decorators import inlined, inner
from ...base.jit.rng import below
from .problem import HaulProblem

NONE = -1
LOAD = np.dtype([("site", "i8"), ("packs", "i8")])
OUTLET = np.dtype([("rail", "i8"), ("destination", "i8")])  # the rail link is NONE for a drive
PLACE = np.dtype([("fleet", "f8"), ("intake", "f8"), ("used", "f8"), ("taken", "f8")])


class HaulArrays(NamedTuple):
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


def build_haul_arrays(problem: HaulProblem) -> HaulArrays:
    links = problem.links
    by_rail = problem.is_station[links["origin"]]
    rails = np.flatnonzero(by_rail)
    roads = np.flatnonzero(~by_rail)
    driven_to = np.unique(links["target"][~by_rail & ~problem.is_station[links["target"]]])
    outlets = np.array([*((rail, links["target"][rail]) for rail in rails), *((NONE, to) for to in driven_to)], OUTLET)
    between = np.full((len(problem.packs),) * 2, NONE, np.int64)
    between[links["origin"][roads], links["target"][roads]] = roads
    road = np.ascontiguousarray(between[:, np.r_[links["origin"][rails], driven_to]])

    loads = []
    for site in np.flatnonzero((road != NONE).any(axis=1)):
        size = links["capacity"][road[site].max()]
        packs = problem.packs[site]
        site_loads = [(site, min(size, packs - done)) for done in range(0, packs, size)]
        loads += site_loads[: int(min(len(site_loads), problem.fleet[site]))]
    places = np.zeros(len(problem.packs), PLACE)
    places["fleet"], places["intake"] = problem.fleet, problem.intake
    dearest = float((links["per_vehicle"] + links["per_pack"] * links["capacity"]).max(initial=0))
    genes = len(loads) + len(outlets)
    memory = (np.zeros(size, np.int64) for size in (len(links), len(outlets), genes))
    return HaulArrays(links, np.array(loads, LOAD), outlets, road, places, 2 * dearest * genes + 1, *memory)


@inlined
def _vehicles(data: HaulArrays, link: int) -> int:
    return (data.flows[link] + data.links[link].capacity - 1) // data.links[link].capacity


@inner
def _room(data: HaulArrays, link: int) -> float:
    """Return the packs that fit on a link's part-full vehicle and on the unused ones at its origin."""
    origin = data.places[data.links[link].origin]
    capacity = data.links[link].capacity
    return (_vehicles(data, link) + origin.fleet - origin.used) * capacity - data.flows[link]


@inner
def _send(data: HaulArrays, link: int, packs: int) -> None:
    before = _vehicles(data, link)
    data.flows[link] += packs
    data.places[data.links[link].origin].used += _vehicles(data, link) - before


@inner
def _ship(data: HaulArrays, site: int, packs: int, first: int) -> int:
    """Send a load whole if any outlet has the room, and else in parts. Return the packs that are left."""
    count = len(data.ring)
    for step in range(2 * count):
        index = data.ring[(first + step) % count]
        outlet = data.outlets[index]
        road = data.road[site, index]
        if road == NONE:
            continue
        destination = data.places[outlet.destination]
        room = min(float(packs), destination.intake - destination.taken, _room(data, road))
        sent = int(room if outlet.rail == NONE else min(room, _room(data, outlet.rail)))
        if sent == packs or step >= count:
            _send(data, road, sent)
            if outlet.rail != NONE:
                _send(data, outlet.rail, sent)
            destination.taken += sent
            packs -= sent
            if packs == 0:
                break
    return packs


@inner
def decode(data: HaulArrays, order: np.ndarray) -> float:
    """Fill in the flows of a chromosome, and return their score with the penalty for what is left."""
    data.flows[:] = 0
    for place in data.places:
        place.used = place.taken = 0.0
    passed = 0
    for gene in order:
        if gene >= len(data.loads):
            data.ring[passed] = gene - len(data.loads)
            passed += 1
    passed = 0
    score = 0.0
    for gene in order:
        if gene >= len(data.loads):
            passed += 1
        else:
            score += data.penalty * _ship(data, data.loads[gene].site, data.loads[gene].packs, passed)
    for link in range(len(data.links)):
        score += data.links[link].per_vehicle * _vehicles(data, link) + data.links[link].per_pack * data.flows[link]
    return score


@inner
def _keep_if_better(data: HaulArrays, order: np.ndarray, score: float) -> float:
    tried = decode(data, data.trial)
    if tried < score:
        for position in range(len(order)):
            order[position] = data.trial[position]
    return min(tried, score)


@inner
def _begin_trial(data: HaulArrays, order: np.ndarray) -> None:
    for position in range(len(order)):
        data.trial[position] = order[position]


@inner
def _emptiest_train(data: HaulArrays) -> int:
    """Return the gene of the rail link whose last train carries least, or NONE."""
    emptiest = NONE
    least = np.inf
    for index in range(len(data.outlets)):
        rail = data.outlets[index].rail
        if rail != NONE and data.flows[rail] > 0 and (data.flows[rail] - 1) % data.links[rail].capacity < least:
            emptiest = len(data.loads) + index
            least = (data.flows[rail] - 1) % data.links[rail].capacity
    return emptiest


@inner
def _drop_last_train(data: HaulArrays, gene: int) -> None:
    """Let an outlet of the trial step back over the loads of its last train, which then fall to the next outlet."""
    trial = data.trial
    rail = data.outlets[gene - len(data.loads)].rail
    position = 0
    while trial[position] != gene:
        position += 1
    packs = (data.flows[rail] - 1) % data.links[rail].capacity + 1
    while packs > 0 and trial[position - 1] < len(data.loads):
        packs -= data.loads[trial[position - 1]].packs
        trial[position] = trial[position - 1]
        trial[position - 1] = gene
        position = (position - 1) % len(trial)


@inner
def improve(data: HaulArrays, random: np.ndarray, order: np.ndarray) -> float:
    """Try to empty the emptiest train, and to let two loads change outlets. Return the score."""
    score = decode(data, order)
    count = len(order)
    emptiest = _emptiest_train(data)
    if emptiest != NONE:
        _begin_trial(data, order)
        _drop_last_train(data, emptiest)
        score = _keep_if_better(data, order, score)
    first = below(random, count)
    second = below(random, count)
    if max(order[first], order[second]) < len(data.loads):
        _begin_trial(data, order)
        data.trial[first], data.trial[second] = order[second], order[first]
        score = _keep_if_better(data, order, score)
    return score
