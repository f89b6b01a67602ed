"""The table of pick-ups, on which every planner works, column by column.

A *stop* is a point, or one pass along a street. A *pick-up* is one serving of one stop. A stop has one, or one for each
shift that serves it, or one for each of its parts. The table begins as the table of stops, and each stage below adds
its columns. It is a DataFrame, because most of the work on it is vectorised.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from shapely import Geometry

from ..routing.limits import LOADS
from .permits import permitted_types
from .service_area import ServiceArea


class Column(NamedTuple):
    name: str
    kind: type
    meaning: str


COLUMNS = {
    "read_stops": (
        Column("stop_id", str, "The user's ID of the stop. Several stops may have the same."),
        Column("geometry", Geometry, "The feature's own shape, in metres; None if it has none."),
        Column("amount", float, "What is collected, in the unit of the capacity."),
        Column("volume", float, "The same in the unit of the volume capacity."),
        Column("second", float, "The amount of the second stream."),
        Column("service_s", float, "How long the pick-up takes."),
        Column("vehicles", str, "The vehicle types that the stop names, as typed; empty for any."),
        Column("shifts", str, "The shifts that it names, as typed; empty for any."),
        Column("district", str, "Empty if it may go on any route."),
        Column("address", str, "As residents and crews read it; empty if unknown."),
        Column("note", str, "For the crew."),
        Column("point_key", str, "Its key in an earlier plan; empty for a point that is new."),
        Column("rejected_rows", float, "How many rows of its list the import has left out."),
        Column(
            "address_street", str, "The street of its address, as typed, or the street that it is; empty if unknown."
        ),
        Column("rejection", str, "Why the import of its list gave it no position; else empty."),
        Column("open_s", float, "The opening of its window, in seconds since midnight; NaN without a window."),
        Column("close_s", float, "The closing, which is after the opening, and so may be on the next day."),
        Column("published_s", float, "The time of day for which an early vehicle waits; NaN if it has none."),
        Column("earlier_s", float, "The time of day that it had before this plan; NaN if that is not known."),
        Column("length_m", float, "Of a pass along a street; 0 for a point. The five below are also for passes."),
        Column("work_s", float, "How long the pass takes at the speed of the work."),
        Column("kerb", int, "1 or -1 if it serves the left or the right of the street as that is drawn; 0 for all."),
        Column("lane", int, "Counts the passes along one street in one direction, from 0."),
        Column("is_stray", bool, "Its line lies on no street."),
        Column("urgency", float, "How much more it counts than others, if the vehicles cannot serve all."),
    ),
    "attach_stops": (
        Column("street", int, "The street of the network that it is served from."),
        Column("along_m", float, "Where on that street it or its middle lies, from the start of the line as drawn."),
        Column("gap_m", float, "How far the stop is from there."),
        Column("side", float, "1 on the left of the line as it is drawn, -1 on the right, 0 on the centreline."),
        Column("point", Geometry, "Its position as one point, which the results show."),
        Column("reason", str, "The code of why it is unserved; empty while it can be served."),
        Column("detail", str, "A sentence with the figures and the cure for that reason."),
    ),
    "pickups_of": (
        Column("stop", int, "Its row in the table of stops."),
        Column("vehicle_types", frozenset, "The indices of the types that may serve it; None for all."),
        Column("merge_lane", int, "The pick-ups of each lane are merged as if the other lanes were not there."),
        Column("merge_group", int, "Neighbours in a lane are merged only if this is the same."),
        Column("share", float, "How much of the stop's loads it takes. Its three loads are already reduced by this."),
    ),
    "split_into_parts": (Column("part", float, "Its share of the pick-up that was too large; 1 for any other."),),
    "merge_into_stretches": (
        Column("directions", int, "In which a vehicle may pass it: FORWARD, BACKWARD, or the sum of both."),
        Column("stretch", int, "The run of pick-ups along one street side that it is collected with."),
    ),
    "build_instance": (Column("task", int, "Its stretch's index in `Problem.tasks`; -1 if no vehicle can serve it."),),
}
"""By the function that adds them, in the order of the stages."""

SHIFT_COLUMNS = (
    Column("point_row", int, "Its stop's row in the assignment of points to shifts."),
    Column("shift_index", int, "The index of its shift; -1 for a spare visit, which the search may leave out."),
    Column("permitted", frozenset, "The types that might serve it in any shift; None for all."),
)
"""What `shifts/` adds after `pickups_of`."""

WEEK_COLUMNS = (
    Column("today", int, "The mask of its days today; 0 if they are unknown."),
    Column("today_week", int, "The part of its area, from 1, that today's days name; 0 if they name none."),
    Column("route_today", str, "Its route today; empty if that is unknown."),
    Column("stop_row", int, "Its point's row in the table of stops. `stop` is then its row among the demands."),
    Column("stream", int, "The index of its stream."),
    Column("visits", int, "How many it has in a week."),
    Column("allowed", int, "The mask of the days on which it may be served."),
    Column("only_types", frozenset, "The vehicle types of its stream, and of its day once it has one."),
    Column("customer", int, "The block or point that it gets its days with."),
    Column("peak", float, "The share of the mean amount that its fullest visit can take. Its loads are that visit's."),
)
"""What `week/` adds before `pickups_of`."""

PLAN_COLUMNS = (
    Column("week", int, "In a week: the week of the cycle in which it is due, from 1."),
    Column("day", int, "In a week: the weekday on which it is due, from 0 for Monday."),
    Column("scale", float, "In a week: by how much the days since the last visit have multiplied its loads."),
    Column("left_share", float, "How much of the stop's loads no route of the given plan collects."),
    Column("visit_row", int, "Its row in the given plan; negative if it is on no route there."),
    Column("route_id", object, "While it is on no route: the route that it was meant for, or else None."),
    Column("permitted", frozenset, "The types of the whole fleet that may serve it; None for all."),
    Column("crews", frozenset, "The crews that may serve it, by their index in the instance; None for all."),
    Column("is_locked", bool, "The user wants it to stay on its route."),
    Column("is_free", bool, "The search may give it to another crew."),
    Column("home", int, "The index of the crew that serves it now; -1 for none."),
    Column("shift", str, "The name of the shift that it must stay in; empty for any."),
    Column("position", int, "Its place in the order of driving."),
    Column("trip", float, "The trip of its route that collects it, from 1; NaN if it is new to the route."),
    Column("heading", int, "The directions in which its pass along the street keeps the given order."),
    Column("time_s", float, "When the given plan has it, in seconds since midnight; NaN if it does not say."),
    Column("driven_m", float, "How far along its route the given plan has it; NaN if it does not say."),
    Column("approach_s", float, "How long the drive to it takes in the given plan; NaN if it does not say."),
    Column("tip", int, "The place at which the vehicle tips after it, or NO_TIP, or ANY_SITE."),
    Column("tip_m", float, "How far along the route the given plan has that tip; NaN if it does not say."),
    Column("rests", bool, "The break follows it."),
)
"""What `plans/` adds while it scores or changes a given plan. Each step adds those that it needs."""


def pickups_of(service_area: ServiceArea, stops: pd.DataFrame) -> pd.DataFrame:
    """Return one pick-up for each attached stop.

    Callers may narrow its `vehicle_types`, and set its `merge_lane` and `merge_group`.
    """
    stops = stops.assign(vehicle_types=pd.Series(permitted_types(service_area, stops), stops.index, dtype=object))
    return stops[stops["reason"] == ""].rename_axis("stop").reset_index().assign(merge_lane=0, merge_group=0, share=1.0)


def reduced(pickups: pd.DataFrame, shares: np.ndarray) -> pd.DataFrame:
    """Return pick-ups that each take a share of what they took."""
    return pickups.assign(**{column: pickups[column] * shares for column in (*LOADS, "share")})
