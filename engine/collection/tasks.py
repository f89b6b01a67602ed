"""The tasks and sites of an instance's problem."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from ..base.declarations.fleet_settings import Windows
from ..routing.limits import LOADS
from ..routing.problem import Site, Task, Window
from ..streets.network.street_graph import blocks_of
from ..streets.network.streets import StreetNetwork
from ..tables.inputs.timetable import narrowed_window
from .service_area import ServiceArea
from .stretches import BACKWARD, FORWARD, ends_m

LONGEST_DELAY_S = 6 * 3600.0
"""A window must end, so that it can be told from that of the day before."""


class ServiceArc(NamedTuple):
    """A stretch, driven in one direction."""

    stretch: int
    segment: int
    start_m: float
    end_m: float
    work_s: float = 0.0
    """How long it takes at the speed of the work, if it is a whole street's."""


def tasks_and_arcs(service_area: ServiceArea, pickups: pd.DataFrame) -> tuple[tuple[Task, ...], dict[int, ServiceArc]]:
    """Return a task for each stretch, and the arc that each of their places stands for."""
    network, (start_m, end_m) = service_area.network, ends_m(pickups)
    # The last point must be begun within its window, and a street finished.
    last_s = pickups["service_s"].where(pickups["length_m"] == 0, 0.0)
    by_stretch = pickups.assign(start_m=start_m, end_m=end_m, last_s=last_s).groupby("stretch")
    stretches = pickups.drop_duplicates("stretch").set_index("stretch")
    stretches = stretches.assign(
        first_m=by_stretch["start_m"].min().clip(lower=0),
        last_m=by_stretch["end_m"].max(),
        stops=by_stretch.size(),
        quickest_s=by_stretch["last_s"].min(),
    )
    stretches[[*LOADS, "service_s", "work_s"]] = by_stretch[[*LOADS, "service_s", "work_s"]].sum()
    positions = pd.DataFrame(shapely.get_coordinates(pickups["point"].to_numpy()), pickups.index, ["x", "y"])
    stretches = stretches.join(positions.groupby(pickups["stretch"]).mean())
    stretches["block"] = _blocks(service_area, stretches)
    tasks: list[Task] = []
    arcs: dict[int, ServiceArc] = {}
    for row in stretches.itertuples():
        length_m = float(network.street_length_m(row.street))
        forward = network.segment_of(row.street)
        backward = network.segment_of(row.street, is_reversed=True)
        first_place = len(service_area.facilities) + len(arcs)
        stretch_arcs = []
        first_m = row.first_m
        last_m = min(row.last_m, length_m)
        if row.directions & FORWARD:
            stretch_arcs.append(ServiceArc(row.Index, forward, first_m, last_m, row.work_s))
        if row.directions & BACKWARD:
            stretch_arcs.append(ServiceArc(row.Index, backward, length_m - last_m, length_m - first_m, row.work_s))
        arcs.update(enumerate(stretch_arcs, start=first_place))
        task = Task(
            places=tuple(range(first_place, first_place + len(stretch_arcs))),
            service_s=row.service_s,
            stops=row.stops,
            vehicle_types=row.vehicle_types,
            window=_held(_window(service_area, row, service_area.settings.windows, row.stops), row.published_s),
            lead_service_s=row.service_s - row.quickest_s,
            position=(row.x, row.y),
            block=row.block,
            urgency=row.urgency,
            **{load: getattr(row, load) for load in LOADS},
        )
        tasks.append(task)
    return tuple(tasks), arcs


def _blocks(service_area: ServiceArea, stretches: pd.DataFrame) -> list[int] | None:
    """Number the stretches by their block, among those that one vehicle could serve in one go."""
    if not service_area.settings.compactness:
        return None
    keys = stretches[["open_s", "close_s"]].fillna(-1)
    keys["block"] = street_blocks(service_area.network, stretches["street"].to_numpy())
    keys["types"] = pd.factorize(stretches["vehicle_types"])[0]
    return keys.groupby(list(keys)).ngroup().tolist()


def street_blocks(network: StreetNetwork, streets: np.ndarray) -> np.ndarray:
    """Return the block of each of some streets. A footpath or an alley makes no corner."""
    is_street = ~network.streets["is_footpath"] & network.streets["road_class"].isin(("main", "local", "access"))
    return blocks_of(network.graph, network.streets, np.unique(streets), network.degree_among(is_street) != 2)[streets]


def sites_of(service_area: ServiceArea) -> tuple[Site, ...]:
    settings = service_area.settings
    fleet = service_area.fleet
    sites = []
    for row in service_area.facilities.iloc[service_area.depot_count :].itertuples():
        own_types = frozenset(
            index
            for index, vehicle_type in enumerate(fleet.types)
            if row.own_depot in (-1, vehicle_type.depot)
            and (row.is_home or row.Index in fleet.stream_sites.get(vehicle_type.stream, [row.Index]))
        )
        is_for_all = row.own_depot < 0 and not fleet.stream_sites
        window = _window(service_area, row, settings.site_windows, 1)
        service_s = 0.0 if row.is_home else 60 * settings.tip_minutes
        sites.append(Site(row.Index, service_s, None if is_for_all else own_types, window))
    return tuple(sites)


def _window(service_area: ServiceArea, row: Any, kind: Windows, stops: int) -> Window | None:
    if math.isnan(row.open_s):
        return None
    per_hourly_price = stops * service_area.fleet.cost_per_money / 3600
    early_price = service_area.settings.early_price * per_hourly_price if kind == Windows.PRICED else math.inf
    late_price = service_area.settings.late_price * per_hourly_price if kind != Windows.HARD else math.inf
    return Window(row.open_s, row.close_s, early_price, late_price)


def _held(window: Window | None, published_s: float) -> Window | None:
    """Have an early vehicle wait for a published time. Being late for it is only reported."""
    if math.isnan(published_s):
        return window
    if window is None:
        return Window(published_s, published_s + LONGEST_DELAY_S, late_price=0.0)
    hours = np.array([[window.open_s], [window.close_s], [published_s], [published_s + LONGEST_DELAY_S]])
    (open_s,), (close_s,) = narrowed_window(*hours)
    return replace(window, open_s=float(open_s), close_s=float(close_s), early_price=math.inf)
