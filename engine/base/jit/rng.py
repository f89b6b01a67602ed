"""Seeded random numbers for compiled code: xorshift64* (Vigna, 2016), on a word that the caller keeps."""

from __future__ import annotations

import numpy as np

from .decorators import inlined


def new_random(seed: int) -> np.ndarray:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64) | np.uint64(1)


@inlined
def uniform(random: np.ndarray) -> float:
    """Return a number from 0 up to, but not including, 1."""
    word = random[0]
    word ^= word >> np.uint64(12)
    word ^= word << np.uint64(25)
    word ^= word >> np.uint64(27)
    random[0] = word
    return float(np.int64((word * np.uint64(2685821657736338717)) >> np.uint64(11))) * 2.0**-53


@inlined
def below(random: np.ndarray, count: int) -> int:
    """Return a whole number from 0 to count - 1."""
    return int(uniform(random) * count)
