"""Estimate the hours of collecting before there are any routes."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ...collection.service_area import ServiceArea
from ...collection.stretches import kerbs

WINDING = 1.35
"""How much longer a drive is than the straight line, or than the streets that it serves."""


def estimated_hours(service_area: ServiceArea, stops: pd.DataFrame) -> pd.Series:
    """Estimate each stop's hours: its pick-up, its share of its street, and of the drives to the tip and home."""
    network = service_area.network
    vehicle_types = service_area.fleet.types
    settings = service_area.settings
    xy = shapely.get_coordinates(stops["point"].to_numpy())
    speed = settings.default_speed / 3.6
    street = stops["street"].to_numpy()
    middles = pd.DataFrame(xy).groupby(street).mean()
    gaps_m = KDTree(middles).query(middles, min(3, len(middles)))[0].reshape(len(middles), -1)[:, -2:].mean(axis=1)
    passes = (
        stops.groupby("street")["side"].nunique().clip(upper=1 + np.abs(kerbs(network, settings.kerb)[middles.index]))
    )
    street_m = np.maximum(network.length_m[2 * middles.index] * passes, gaps_m)
    collecting_m = (street_m / stops.groupby("street").size()).loc[street].to_numpy()
    # The work on a whole street has its own time, which the driving along it is a part of.
    collecting_m = np.where(stops["length_m"] > 0, (1 - 1 / WINDING) * stops["length_m"], collecting_m)
    facilities = shapely.get_coordinates(service_area.facilities["point"].to_numpy())
    home_m, tip_m = (KDTree(places).query(xy)[0] for places in np.split(facilities, [service_area.depot_count]))
    loads = stops["amount"] / max(vehicle_type.capacity for vehicle_type in vehicle_types)
    work_s = (
        stops["service_s"]
        + stops["work_s"]
        + WINDING * (collecting_m + 2 * tip_m * loads) / speed
        + 60 * settings.tip_minutes * loads
    )
    # A shift begins at the depot instead of the tip, and ends with a last tip and the drive home.
    between_m = KDTree(facilities[: service_area.depot_count]).query(facilities[service_area.depot_count :])[0].min()
    commute_s = WINDING * np.maximum(home_m - tip_m + between_m, 0) / speed + 30 * settings.tip_minutes
    return (
        work_s
        / np.maximum(1 - commute_s / max(vehicle_type.max_duration_s for vehicle_type in vehicle_types), 0.25)
        / 3600
    )
