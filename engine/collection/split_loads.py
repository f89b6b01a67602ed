"""Collect an amount that no vehicle can take at once in parts."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from ..base.declarations.fleet_settings import Windows
from ..routing.limits import LIMITS, LOADS
from ..routing.problem import Window
from ..streets.network.streets import by_street
from ..tables.inputs.values import DAY_S
from .pickups import reduced
from .service_area import ServiceArea
from .street_parts import cut_passes

MOST_PARTS = 200
"""More is taken for a mistake in the amount, and the stop is refused whole."""
TIME_SHARE = 0.5
"""A pass may take this share of the shift and of its window. The rest is left for the way there and back."""


def _load_counts(service_area: ServiceArea, pickups: pd.DataFrame) -> np.ndarray:
    """Return how many full loads each pick-up makes for the largest vehicles that are enough to take it all.

    A type is enough if its vehicles together may make that many stops and trips, and carry that much in a shift. Where
    no type is enough on its own, the pick-up is cut for the smallest, so that all can help.

    Take 25 t, a truck of 10 t and some vans of 2 t. The truck needs 2.5 loads, so the parts are 10, 10 and 5 t. If the
    truck may make only two trips, the answer is the vans' 12.5 loads.
    """
    fewest = np.full(len(pickups), np.inf)
    most = np.zeros(len(pickups))
    on_loads = [limit for limit in LIMITS.values() if limit.task_field in LOADS]
    sizes = {limit: limit.sizes(pickups).to_numpy(dtype=float) for limit in on_loads}
    named = set(pickups["vehicle_types"])
    # A week has very many types, of which few concern one day.
    for index in range(len(service_area.fleet.types)) if None in named else frozenset().union(*named):
        vehicle_type = service_area.fleet.types[index]
        counts = np.max([sizes[limit] / max(limit.of(vehicle_type), 1e-12) for limit in on_loads], axis=0)
        number = service_area.fleet.pool_sizes[vehicle_type.pool]
        can_serve = _can_serve(service_area, pickups, index) & (counts <= MOST_PARTS)
        is_enough = np.ones(len(pickups), dtype=bool)
        for limit in LIMITS.values():
            if not limit.is_per_trip:
                # Each part is one more stop and one more trip.
                needed = sizes.get(limit, counts)
                is_enough &= needed <= number * limit.of(vehicle_type)
        fewest = np.where(can_serve & is_enough, np.minimum(fewest, counts), fewest)
        most = np.where(can_serve, np.maximum(most, counts), most)
    return np.where(np.isfinite(fewest), fewest, most)


def _can_serve(service_area: ServiceArea, pickups: pd.DataFrame, index: int) -> np.ndarray:
    """Tell which pick-ups a type may serve, can drive to, and meets during their windows."""
    vehicle_type = service_area.fleet.types[index]
    hours = list(zip(pickups["open_s"].fillna(0), pickups["close_s"].fillna(DAY_S), strict=True))
    is_met = {
        window: service_area.settings.windows != Windows.HARD or Window(*window).meets(vehicle_type)
        for window in set(hours)
    }
    is_permitted = [
        (types is None or index in types) and is_met[window]
        for types, window in zip(pickups["vehicle_types"], hours, strict=True)
    ]
    is_reached = by_street(service_area.accesses[vehicle_type.profile].is_usable)[pickups["street"]]
    return is_reached & np.array(is_permitted, dtype=bool)


def loads_in_parts(service_area: ServiceArea, pickups: pd.DataFrame) -> np.ndarray:
    """Return the full loads of each pick-up that is collected in parts, and 1 for any other."""
    if not service_area.settings.split_loads:
        return np.ones(len(pickups))
    counts = _load_counts(service_area, pickups)
    return np.where((counts > 1 + 1e-9) & (pickups["length_m"] == 0), counts, 1.0)


def _pass_counts(service_area: ServiceArea, pickups: pd.DataFrame) -> np.ndarray:
    """Return into how many full parts each pass is cut: by its load, or by the time that one vehicle has for it."""
    longest_s = max(vehicle_type.max_duration_s for vehicle_type in service_area.fleet.types)
    room_s = TIME_SHARE * np.fmin(longest_s, pickups["close_s"] - pickups["open_s"])
    by_time = ((pickups["work_s"] + pickups["service_s"]) / np.maximum(room_s, 1.0)).to_numpy()
    counts = np.maximum(_load_counts(service_area, pickups), np.where(by_time <= MOST_PARTS, by_time, 0))
    return np.where(counts > 1 + 1e-9, counts, 1.0)


def split_into_parts(service_area: ServiceArea, pickups: pd.DataFrame, *, cuts_passes: bool = True) -> pd.DataFrame:
    """Return the pick-ups with each oversized one as full loads and a rest. `part` is a row's share of the whole."""
    counts = loads_in_parts(service_area, pickups)
    parts = pickups.assign(part=1.0)
    if (counts > 1).any():
        shares = [[min(count - done, 1) / count for done in range(math.ceil(count - 1e-9))] for count in counts]
        parts = pickups.iloc[np.repeat(np.arange(len(pickups)), [len(parts) for parts in shares])].reset_index(
            drop=True
        )
        parts["part"] = np.concatenate(shares)
        parts = reduced(parts, parts["part"].to_numpy())
    if cuts_passes and (parts["length_m"] > 0).any():
        return cut_passes(service_area, parts, _pass_counts(service_area, parts))
    return parts
