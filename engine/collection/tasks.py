"""The tasks and sites of a job's problem."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import pandas as pd
import shapely

from ..declarations.fleet_settings import Windows
from ..routing.problem import LOADS, Site, Task, Window
from .service_area import Ground
from .stretches import BACKWARD, FORWARD


class Way(NamedTuple):
    """A stretch, driven in one direction."""

    stretch: int
    segment: int
    start_m: float
    end_m: float


def tasks_and_ways(ground: Ground, pickups: pd.DataFrame) -> tuple[tuple[Task, ...], dict[int, Way]]:
    """Return a task for each stretch, and the way that each of their places stands for."""
    by_stretch = pickups.groupby("stretch")
    stretches = pickups.drop_duplicates("stretch").set_index("stretch")
    stretches = stretches.assign(
        last_m=by_stretch["along_m"].max(), stops=by_stretch.size(), quickest_s=by_stretch["service_s"].min()
    )
    stretches[[*LOADS, "service_s"]] = by_stretch[[*LOADS, "service_s"]].sum()
    positions = pd.DataFrame(shapely.get_coordinates(pickups["point"].to_numpy()), pickups.index, ["x", "y"])
    stretches = stretches.join(positions.groupby(pickups["stretch"]).mean())
    tasks: list[Task] = []
    ways: dict[int, Way] = {}
    for row in stretches.itertuples():
        length_m = float(ground.network.length_m[2 * row.street])
        first_place = len(ground.facilities) + len(ways)
        own = []
        if row.ways & FORWARD:
            own.append(Way(row.Index, 2 * row.street, row.along_m, row.last_m))
        if row.ways & BACKWARD:
            own.append(Way(row.Index, 2 * row.street + 1, length_m - row.last_m, length_m - row.along_m))
        ways.update(enumerate(own, start=first_place))
        task = Task(
            places=tuple(range(first_place, first_place + len(own))),
            service_s=row.service_s,
            stops=row.stops,
            vehicle_types=row.vehicle_types,
            window=_window(ground, row, ground.settings.windows, row.stops),
            lead_service_s=row.service_s - row.quickest_s,
            position=(row.x, row.y),
            **{load: getattr(row, load) for load in LOADS},
        )
        tasks.append(task)
    return tuple(tasks), ways


def sites_of(ground: Ground) -> tuple[Site, ...]:
    settings, sites = ground.settings, []
    for row in ground.facilities.iloc[ground.depot_count :].itertuples():
        own_types = frozenset(index for index, kind in enumerate(ground.fleet.types) if kind.depot == row.own_depot)
        window = _window(ground, row, settings.site_windows, 1)
        sites.append(Site(row.Index, 60 * settings.tip_minutes, own_types if row.own_depot >= 0 else None, window))
    return tuple(sites)


def _window(ground: Ground, row: Any, kind: Windows, stops: int) -> Window | None:
    if math.isnan(row.open_s):
        return None
    per_hourly_price = stops * ground.fleet.cost_per_money / 3600
    early_price = ground.settings.early_price * per_hourly_price if kind == Windows.PRICED else math.inf
    late_price = ground.settings.late_price * per_hourly_price if kind != Windows.HARD else math.inf
    return Window(row.open_s, row.close_s, early_price, late_price)
