"""Choose among a short list of near sites by binary gravitational search (Rashedi and others, 2010).

An agent has one bit for each site. It visits its sites in the list's order until the vehicle is full, and its fitness
is the amount for the cost.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ....base.jit.decorators import inlined, inner
from ....base.jit.rng import below, uniform

SITES = 8
AGENTS = 5
STEPS = 5
FIRST_GRAVITY = 4.0

CANDIDATE = np.dtype(
    [
        ("place", "i8"),
        ("approach", "f8"),  # the cost from where the vehicle is
        ("amount", "f8"),
        ("stay", "f8"),
        ("retreat", "f8"),  # the cost on to where it would unload
    ]
)
AGENT = np.dtype([("bits", "i8"), ("mass", "f8")])


class Shortlist(NamedTuple):
    candidates: np.ndarray
    """Nearest first."""
    links: np.ndarray
    """[candidate, candidate]: the cost between two."""
    agents: np.ndarray
    velocities: np.ndarray
    """[agent, candidate]"""


def new_shortlist() -> Shortlist:
    return Shortlist(
        np.zeros(SITES, CANDIDATE), np.zeros((SITES, SITES)), np.zeros(AGENTS, AGENT), np.zeros((AGENTS, SITES))
    )


@inlined
def is_near_enough(shortlist: Shortlist, count: int, approach: float) -> bool:
    return count < SITES or approach < shortlist.candidates[SITES - 1].approach


@inner
def enlist(shortlist: Shortlist, count: int, place: int, approach: float) -> int:
    """Put a place that is near enough on a list of some length, and return its new length."""
    position = min(count, SITES - 1)
    while position > 0 and shortlist.candidates[position - 1].approach > approach:
        shortlist.candidates[position] = shortlist.candidates[position - 1]
        position -= 1
    shortlist.candidates[position].place = place
    shortlist.candidates[position].approach = approach
    return min(count + 1, SITES)


@inner
def _fitness(shortlist: Shortlist, count: int, bits: int, load: float, capacity: float, cost: float) -> float:
    last = -1
    for index in range(count):
        if bits >> index & 1 and load < capacity:
            candidate = shortlist.candidates[index]
            cost += candidate.stay + (candidate.approach if last < 0 else shortlist.links[last, index])
            load = min(load + candidate.amount, capacity)
            last = index
    return 0.0 if last < 0 else load / (cost + shortlist.candidates[last].retreat + 1e-9)


@inlined
def _distance(bits: int, other_bits: int) -> int:
    differing = bits ^ other_bits
    count = 0
    while differing:
        differing = differing & (differing - 1)
        count = count + 1
    return count


@inner
def _attract(shortlist: Shortlist, count: int, gravity: float, random: np.ndarray) -> None:
    """Let the agents pull each other by their masses, and flip each bit with a chance that grows with its velocity."""
    agents = shortlist.agents
    velocities = shortlist.velocities
    for index in range(AGENTS):
        bits = agents[index].bits
        for bit in range(count):
            velocities[index, bit] *= uniform(random)
        for other in agents:
            pull = uniform(random) * gravity * other.mass / (_distance(bits, other.bits) + 1e-9)
            for bit in range(count):
                velocities[index, bit] += pull * ((other.bits >> bit & 1) - (bits >> bit & 1))
    for index in range(AGENTS):
        for bit in range(count):
            if uniform(random) < abs(math.tanh(velocities[index, bit])):
                agents[index].bits ^= 1 << bit


@inlined
def random_bits(count: int, random: np.ndarray) -> int:
    """Return any choice of at least one site."""
    return 1 + below(random, (1 << count) - 1)


@inlined
def first_of(bits: int) -> int:
    """Return the nearest site of a choice, which is never empty. The vehicle goes there, and then chooses anew."""
    index = 0
    while not bits >> index & 1:
        index += 1
    return index


@inner
def gravitate(shortlist: Shortlist, count: int, load: float, capacity: float, cost: float, random: np.ndarray) -> int:
    """Return the bits of the best choice that was found, for a trip with some load and cost so far."""
    shortlist.velocities[:] = 0.0
    for agent in shortlist.agents:
        agent.bits = random_bits(count, random)
    chosen = 1
    record = 0.0
    for step in range(STEPS):
        worst = math.inf
        total = 0.0
        for agent in shortlist.agents:
            agent.mass = _fitness(shortlist, count, agent.bits, load, capacity, cost)
            worst = min(worst, agent.mass)
            total = total + agent.mass
            if agent.mass > record:
                chosen = agent.bits
                record = agent.mass
        for agent in shortlist.agents:
            agent.mass = (agent.mass - worst) / max(total - AGENTS * worst, 1e-12)
        if step < STEPS - 1:
            _attract(shortlist, count, FIRST_GRAVITY * (1 - step / STEPS), random)
    return chosen
