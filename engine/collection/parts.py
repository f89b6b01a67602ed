"""Collect an amount that no vehicle can take at once in parts."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from ..routing.problem import LOADS
from .ground import Ground

MOST_PARTS = 200
"""More is taken for a mistake in the amount, and the stop is refused whole."""


def load_counts(ground: Ground, pickups: pd.DataFrame) -> np.ndarray:
    """Return how many full loads each pick-up makes for the best vehicle that can serve it."""
    counts = np.full(len(pickups), np.inf)
    for index, kind in enumerate(ground.fleet.types):
        can_serve = ground.accesses[kind.profile].is_usable.reshape(-1, 2).any(axis=1)[pickups["street"]]
        can_serve &= np.array([types is None or index in types for types in pickups["vehicle_types"]], dtype=bool)
        shares = [pickups[load] / max(getattr(kind, limit), 1e-12) for load, limit in LOADS.items()]
        counts = np.where(
            can_serve, np.minimum(counts, np.max([*shares, pickups["amount"] / kind.max_amount], 0)), counts
        )
    return counts


def needs_parts(ground: Ground, pickups: pd.DataFrame) -> np.ndarray:
    if not ground.settings.split_loads:
        return np.zeros(len(pickups), dtype=bool)
    counts = load_counts(ground, pickups)
    return (counts > 1 + 1e-9) & (counts <= MOST_PARTS)


def split_into_parts(ground: Ground, pickups: pd.DataFrame) -> pd.DataFrame:
    """Return the pick-ups with each oversized one as full loads and a rest. `part` is a row's share of the whole."""
    is_split = needs_parts(ground, pickups)
    if not is_split.any():
        return pickups.assign(part=1.0)
    counts = np.where(is_split, load_counts(ground, pickups), 1.0)
    shares = [[min(count - done, 1) / count for done in range(math.ceil(count - 1e-9))] for count in counts]
    parts = pickups.iloc[np.repeat(np.arange(len(pickups)), [len(own) for own in shares])].reset_index(drop=True)
    parts["part"] = np.concatenate(shares)
    parts[list(LOADS)] = parts[list(LOADS)].mul(parts["part"], axis=0)
    return parts
