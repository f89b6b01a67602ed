"""What a haul method is asked. Its answer is the number of packs on each link."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

LINK = np.dtype(
    [
        ("origin", "i8"),
        ("target", "i8"),
        ("capacity", "i8"),  # packs on one vehicle
        ("per_vehicle", "f8"),  # what a vehicle adds to the score, full or not
        ("per_pack", "f8"),
    ]
)


@dataclass(frozen=True)
class HaulProblem:
    """Move as many packs as can be moved, then at the least score. All but the links are by place.

    A link runs from a site to a station or a destination, or from a station to a destination.
    """

    links: np.ndarray
    packs: np.ndarray
    """Waiting at a site; 0 elsewhere."""
    fleet: np.ndarray
    """The most vehicles that may leave."""
    intake: np.ndarray
    """The most packs that may arrive."""
    is_station: np.ndarray

    def vehicles(self, flows: np.ndarray) -> np.ndarray:
        return -(-flows // self.links["capacity"])

    def leaving(self, by_link: np.ndarray) -> np.ndarray:
        return np.bincount(self.links["origin"], by_link, len(self.packs))

    def arriving(self, by_link: np.ndarray) -> np.ndarray:
        return np.bincount(self.links["target"], by_link, len(self.packs))

    def moved(self, flows: np.ndarray) -> int:
        return int(self.leaving(flows)[~self.is_station].sum())

    def score(self, flows: np.ndarray) -> float:
        return float(self.links["per_vehicle"] @ self.vehicles(flows) + self.links["per_pack"] @ flows)

    def broken_rules(self, flows: np.ndarray) -> Iterator[str]:
        leaving = self.leaving(flows)
        arriving = self.arriving(flows)
        if (flows < 0).any() or (leaving > self.packs)[~self.is_station].any():
            yield "supply"
        if (leaving != arriving)[self.is_station].any():
            yield "conservation"
        if (self.leaving(self.vehicles(flows)) > self.fleet).any():
            yield "fleet_size"
        if (arriving > self.intake).any():
            yield "intake"
