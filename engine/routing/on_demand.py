"""Travel tables that hold only the rows of the facilities, and work out the rest when it is asked for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from ..base.progress import Progress


class TravelSource(Protocol):
    """Its *measures* are the cost, the duration and the distance, numbered in that order."""

    shape: tuple[int, ...]

    def item(self, measure: int, profile: int, origin: Any, target: Any) -> Any:
        """Return one measure between two places. If one is a facility, or several, the other may be many."""

    def cut(
        self, profiles: Sequence[int], places: Sequence[int], measures: int, progress: Progress
    ) -> Sequence[np.ndarray]:
        """Return the first measures' tables between some places, of which the facilities come first."""


class OnDemand:
    """One measure of a source, with as much of an array's manner as code outside the search needs."""

    def __init__(self, source: TravelSource, measure: int, profile: tuple[int, ...] = ()) -> None:
        self.source = source
        self.shape = source.shape[len(profile) :]
        self._measure = measure
        self._profile = profile

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, tuple):
            return self.source.item(self._measure, *self._profile, *index)
        return OnDemand(self.source, self._measure, (index,))

    def item(self, *index: Any) -> float:
        return float(self[index[0] if len(index) == 1 else index])


def are_facilities(places: Any, facility_count: int) -> bool:
    return (places if isinstance(places, int) else np.max(places, initial=-1)) < facility_count
