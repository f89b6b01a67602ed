"""Plan one stream day in day and night shifts. A point's alternatives are those of its own day and stream."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ...base.code_words import shown_name
from ...base.progress import Progress
from ...base.wording import day_name
from ...routing.budget import Budget
from ...routing.limits import LOADS
from ...routing.solving import checked_score
from ..shifts.assigning import assign, cover_of, walks_under
from ..shifts.planning import route_shifts, visits_made, warn_of_gaps, warn_of_override
from ..shifts.reach import read_homes, with_nearest_stops
from ..shifts.regions import points_in_regions
from ..shifts.servable_points import servable_among
from ..shifts.shift_hours import named_shifts
from ..shifts.walk_report import longest_walk_m
from .day_plans import DayPlan
from .week_fleet import StreamDay
from .week_instance import Week, with_pools


class ShiftPlanner:
    """A `DayPlanner`. The regions are ranked once, by all the points."""

    def __init__(self, week: Week, progress: Progress) -> None:
        settings = week.settings
        stops = week.stops
        self._pins = named_shifts(
            week.layers["stops"], settings.pin_field, stops["stop_id"].to_numpy(), settings.names, progress
        )
        is_attached = (stops["reason"] == "").to_numpy()
        warn_of_override(settings, progress)
        self._homes = with_nearest_stops(read_homes(week.layers, settings, progress), stops["point"][is_attached])
        self._in_region = np.zeros(len(stops), dtype=bool)
        self._in_region[is_attached] = points_in_regions(
            week.layers.get("regions"),
            settings,
            settings.region_share,
            stops["point"].to_numpy()[is_attached],
            progress,
        )

    def __call__(
        self,
        week: Week,
        stream_day: StreamDay,
        calls: pd.DataFrame,
        pools: np.ndarray,
        budget: Budget,
        progress: Progress,
    ) -> DayPlan:
        title = f"{day_name(stream_day.day)}, {shown_name(stream_day.stream)}"
        warn = progress.warn
        progress = replace(progress, note=lambda _: None, warn=lambda text: warn(f"{title}: {text}"))
        settings = replace(week.settings, time_limit=budget.seconds, iterations=budget.iterations)
        service_area = replace(with_pools(week, pools.tolist()), settings=settings)
        scales = week.instance.pickups.join(calls.set_index("task")["scale"], on="task").groupby("stop")["scale"].max()
        demands = week.demands.join(scales.dropna(), how="inner")
        demands[list(LOADS)] = demands[list(LOADS)].mul(demands["scale"] * demands["peak"], axis=0)
        demands = demands.assign(only_types=[week.types[stream_day]] * len(demands)).reset_index(drop=True)

        pins = self._pins[demands["stop_row"]]
        servable = servable_among(
            service_area, demands, settings.names, pins, settings, progress.part(0, 0.05), homes=self._homes
        )
        cover = cover_of(
            servable, settings.radius, self._in_region[servable.points["stop_row"]], settings, progress.part(0.05, 0.08)
        )
        assigned = assign(cover, settings, progress.part(0.08, 0.1))
        assigned, instance, plan = route_shifts(servable, assigned, settings, progress.part(0.1, 1))
        served = visits_made(assigned, instance, plan)
        warn_of_gaps(servable, assigned, served, progress)
        refused = servable.stops[servable.stops["reason"] != ""]
        walk_m = longest_walk_m(walks_under(servable, served, cover, settings.radius))
        return DayPlan(calls, instance, checked_score(instance.problem, plan, progress), refused, walk_m)
