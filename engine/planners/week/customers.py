"""Gather the demands into *customers*, each of which gets one pattern of days.

A customer is the demands of one block that have as many visits a week. So both sides of a block, and all its streams
that are collected once a week or less, keep one weekday. A block is split only where its points differ in their days
today, where no pattern suits them all, or where it is more than the whole fleet can do in a day.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import reduce
from operator import and_

import numpy as np
import pandas as pd
import shapely

from ...collection.service_area import ServiceArea
from ...collection.tasks import street_blocks
from ...routing.problem import VehicleType
from ..districts.hours import estimated_hours
from .day_patterns import MASKS, VISIT_SHARES, even_patterns

FULL_TRUCK = 0.97
"""The share of their shifts that the routes of a day can be made to fill."""


@dataclass(frozen=True)
class Customers:
    """Each array has a row for each."""

    visits: np.ndarray
    """In a week."""
    today: np.ndarray
    today_week: np.ndarray
    points: np.ndarray
    """How many points it has."""
    counted_points: np.ndarray
    """Those of them that can keep today's days at all."""
    positions: np.ndarray
    is_open: np.ndarray
    """[customer, mask]: whether it may take a pattern."""

    def __len__(self) -> int:
        return len(self.visits)

    def changes(self, customers: np.ndarray, masks: np.ndarray) -> np.ndarray:
        """Tell for each pair whether the pattern has a day that is new to the customer, beyond what its visits need."""
        today = self.today[customers]
        return (today > 0) & ((masks & today) != masks) & ((masks & today) != today)


def fill_of(vehicle_type: VehicleType, duration_s: float, amount: float, stops: float) -> float:
    """Return the share of a vehicle's shift that some work takes up, by the tightest of its limits."""
    most_amount = min(vehicle_type.capacity * vehicle_type.max_trips, vehicle_type.max_amount)
    return np.maximum(
        np.maximum(duration_s / vehicle_type.max_duration_s, amount / most_amount), stops / vehicle_type.max_stops
    )


def daily_vehicles(service_area: ServiceArea) -> float:
    """Return how many routes the fleet can drive on one day."""
    first = service_area.fleet.types[0]
    pools = {
        vehicle_type.pool
        for vehicle_type in service_area.fleet.types
        if (vehicle_type.week, vehicle_type.day) == (first.week, first.day)
    }
    return sum(service_area.fleet.pool_sizes[pool] for pool in pools)


def with_customers(service_area: ServiceArea, demands: pd.DataFrame) -> pd.DataFrame:
    """Return attached demands with their `customer`, their estimated `fill` of a vehicle, and their `peak`."""
    demands = demands.sort_values(["street", "along_m"], kind="stable")
    fills = [_fills(service_area, of_stream) for _, of_stream in demands.groupby("stream")]
    demands = demands.assign(
        fill=pd.concat(fills), block=street_blocks(service_area.network, demands["street"].to_numpy())
    )
    keys = ["block", "visits", "today", "today_week"]
    shared = demands.groupby(keys)["allowed"].transform(lambda masks: reduce(and_, masks.unique()))
    is_suited = shared.map(int.bit_count) >= demands["visits"]
    demands["allowed"] = shared.where(is_suited, demands["allowed"])
    group = demands.groupby([*keys, "allowed"]).ngroup()
    if (most := FULL_TRUCK * daily_vehicles(service_area)) < math.inf:
        # The streams of one point stay together, so they count at the first of them.
        of_point = demands["fill"].groupby([group, demands["stop_row"]]).transform("sum")
        before = (
            of_point.where(~demands.assign(group=group).duplicated(["group", "stop_row"]), 0).groupby(group).cumsum()
        )
        is_large = demands["fill"].groupby(group).transform("sum") > most
        piece = (
            ((before - of_point) // (most / 8))
            .where(is_large, 0)
            .groupby([group, demands["stop_row"]])
            .transform("first")
        )
        group = demands.groupby([group, piece]).ngroup()
    kinds = list(zip(demands["visits"], demands["allowed"], demands["today"], strict=True))
    peaks = {kind: VISIT_SHARES[list(_patterns(*kind))].max() for kind in set(kinds)}
    return demands.assign(customer=group, peak=[peaks[kind] for kind in kinds]).sort_index()


def customers_of(demands: pd.DataFrame, reached_days: np.ndarray) -> Customers:
    """Return the customers of demands that are numbered from 0 without gaps. Each can be reached on some days."""
    firsts = demands.drop_duplicates("customer").sort_values("customer")
    is_open = np.zeros((len(firsts), MASKS), dtype=bool)
    for row, reached in zip(firsts.itertuples(), reached_days.tolist(), strict=True):
        patterns = _patterns(row.visits, row.allowed & reached, row.today) or _patterns(
            row.visits, row.allowed, row.today
        )
        # No visit may be fuller than the tasks were made for.
        fitting = [mask for mask in patterns if VISIT_SHARES[mask, 0] <= row.peak + 1e-9]
        is_open[row.customer, fitting or list(_patterns(row.visits, row.allowed, row.today))] = True
    points = demands.assign(is_counted=can_keep_days(demands)).drop_duplicates(["customer", "stop_row"])
    xy = pd.DataFrame(shapely.get_coordinates(points["point"].to_numpy())).groupby(points["customer"].to_numpy()).mean()
    return Customers(
        firsts["visits"].to_numpy(),
        firsts["today"].to_numpy(),
        firsts["today_week"].to_numpy(),
        np.bincount(points["customer"]),
        np.bincount(points["customer"], points["is_counted"]).astype(int),
        xy.to_numpy(),
        is_open,
    )


def can_keep_days(demands: pd.DataFrame) -> pd.Series:
    """Tell for each demand whether its point is to have as many days as today."""
    visits = demands.drop_duplicates(["stop_row", "visits"]).groupby("stop_row")["visits"]
    count = demands["today"].map(int.bit_count)
    return (demands["stop_row"].map(visits.max()) <= count) & (count <= demands["stop_row"].map(visits.sum()))


def _patterns(visits: int, allowed: int, today: int) -> tuple[int, ...]:
    """Return the even patterns, and today's own whether it is even or not."""
    keeps_today = today.bit_count() == visits and not today & ~allowed
    return (*even_patterns(visits, allowed), *[today] * keeps_today)


def _fills(service_area: ServiceArea, demands: pd.DataFrame) -> pd.Series:
    types = [service_area.fleet.types[index] for index in demands["only_types"].iloc[0]]
    seconds = 3600 * estimated_hours(service_area, demands)
    return pd.concat([fill_of(vehicle_type, seconds, demands["amount"], 1) for vehicle_type in types], axis=1).min(
        axis=1
    )
