"""The patterns of days on which a point can be visited, each a day mask."""

from __future__ import annotations

from functools import cache
from itertools import combinations

import numpy as np

from ...tables.inputs.weekdays import days_in, mask_of

MASKS = 128


def gaps(mask: int) -> dict[int, int]:
    """Return for each day of a pattern how many days have passed since the visit before."""
    days = days_in(mask)
    return {day: (day - days[at - 1]) % 7 or 7 for at, day in enumerate(days)}


@cache
def even_patterns(visits: int, allowed: int) -> tuple[int, ...]:
    """Return the patterns on some days whose longest gap is shortest, and of those the most even.

    Two visits from Monday to Friday give Monday and Thursday, Monday and Friday, and Tuesday and Friday.
    """
    masks = [mask_of(days) for days in combinations(days_in(allowed), visits)]
    lengths = {mask: sorted(gaps(mask).values(), reverse=True) for mask in masks}
    return tuple(mask for mask in masks if lengths[mask] == min(lengths.values()))


def _by_visit() -> tuple[np.ndarray, np.ndarray]:
    days = np.zeros((MASKS, 7), dtype=int)
    shares = np.zeros((MASKS, 7))
    for mask in range(1, MASKS):
        for visit, (day, gap) in enumerate(sorted(gaps(mask).items(), key=lambda day_gap: -day_gap[1])):
            days[mask, visit], shares[mask, visit] = day, gap * mask.bit_count() / 7
    return days, shares


VISIT_DAYS, VISIT_SHARES = _by_visit()
"""[mask, visit]: the day of each visit, and its amount as a share of the mean. Visit 0 follows the longest gap."""
