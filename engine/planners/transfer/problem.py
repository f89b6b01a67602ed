"""The transfer problem: a routing problem whose vehicles have roles, and whose stations hold waste for a while."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from ...routing.problem import Problem


class Role(IntEnum):
    CART = 0
    """From the sites to a station."""
    DIRECT = 1
    """From the sites to the landfill."""
    HAULER = 2
    """From a station to the landfill."""


@dataclass(frozen=True)
class Station:
    tip: int
    """The place at which carts tip: a site of the problem."""
    dock: int
    """The place at which haulers load: a task of the problem."""
    capacity: float


@dataclass(frozen=True)
class TransferProblem:
    problem: Problem
    """Its tasks are the gather sites, then the stations' docks. Tasks and sites name the types that may use them."""
    roles: tuple[Role, ...]
    """By vehicle type."""
    stations: tuple[Station, ...]
    least_stays_s: tuple[float, ...] = ()
    """By site, where those are runs: how long all of one would take at the pace of its most rewarding part."""

    @property
    def site_count(self) -> int:
        return len(self.problem.tasks) - len(self.stations)

    @cached_property
    def station_at(self) -> dict[int, int]:
        """The station of each tip and dock."""
        return {place: index for index, station in enumerate(self.stations) for place in (station.tip, station.dock)}
