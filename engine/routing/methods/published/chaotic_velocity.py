"""How a swarm chooses the vehicle whose route each particle rebuilds (Son, 2014, Table 11)."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ....base.jit.decorators import inlined, inner
from ....base.jit.rng import below, uniform

KICK = 1.0
"""K of the Chirikov standard map."""


class Flock(NamedTuple):
    velocities: np.ndarray
    bests: np.ndarray
    """Each particle's best fitness; higher is better."""
    orbit: np.ndarray
    """The map's angle and momentum."""
    random: np.ndarray
    is_chaotic: bool
    """Whether the weights come from the map, and not from uniform random numbers."""
    congregates: bool
    """Whether a random particle pulls as well."""


def new_flock(size: int, seed: int, random: np.ndarray, *, is_chaotic: bool, congregates: bool) -> Flock:
    orbit = np.random.default_rng(seed).random(2)
    return Flock(np.zeros(size), np.zeros(size), orbit, random, is_chaotic, congregates)


@inlined
def next_chaos(orbit: np.ndarray) -> float:
    """Take one step of the Chirikov standard map, modulo 1, and return its angle."""
    orbit[1] = (orbit[1] + KICK / math.tau * math.cos(math.tau * orbit[0])) % 1.0
    orbit[0] = (orbit[0] + orbit[1]) % 1.0
    return orbit[0]


@inlined
def _weight(flock: Flock) -> float:
    return next_chaos(flock.orbit) if flock.is_chaotic else uniform(flock.random)


@inner
def choose_vehicle(flock: Flock, particle: int, best_of_all: float, vehicles: int) -> int:
    """Update a particle's velocity, and return the vehicle that the change picks."""
    velocity = flock.velocities[particle]
    change = _weight(flock) * velocity
    change += _weight(flock) * (flock.bests[particle] - velocity)
    change += _weight(flock) * (best_of_all - velocity)
    if flock.congregates:
        change += _weight(flock) * (flock.velocities[below(flock.random, len(flock.bests))] - velocity)
    velocity += change
    flock.velocities[particle] = velocity if math.isfinite(velocity) else 0.0
    if change < 0 and velocity != 0 and math.isfinite(change / velocity):
        return min(int(abs(change / velocity) % 1.0 * vehicles), vehicles - 1)
    return below(flock.random, vehicles)
