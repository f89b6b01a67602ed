"""Drive a route exactly as it was given."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...base.progress import Progress
from ...collection.instance import Instance
from ...collection.service_area import ServiceArea
from ...collection.stretches import BACKWARD, FORWARD, in_street_order
from ...routing.evaluator import RouteScore
from ...streets.network.streets import StreetNetwork
from ...tables.inputs.values import DAY_S
from .crews import Crew, instance_for
from .split import SAME_M, PlannedVisit, can_reach, split_route

NO_TIP, ANY_SITE = -2, -1
"""Values of a pick-up's `tip`, which is otherwise the place at which the vehicle tips before the next."""


class ScoredRoute(NamedTuple):
    """A route that has been scored but not drawn."""

    crew: Crew
    instance: Instance
    score: RouteScore | None
    """None if the crew can reach none of its pick-ups."""
    stranded: pd.DataFrame
    """The pick-ups that the crew cannot reach."""


def follow(
    service_area: ServiceArea, crew: Crew, pickups: pd.DataFrame, end_m: float, progress: Progress
) -> ScoredRoute:
    """Drive to some pick-ups in their order. Each has its `tip`, `rests` and `time_s`.

    The pick-ups become the tasks of a problem with one vehicle. Tasks that it cannot reach are set aside, and
    `split_route` chooses what the plan leaves open. If the plan gives times, the crew leaves so that it reaches the
    first pick-up at its time, and the route is scored again from that start.

    `driven_m`, `tip_m` and `end_m` are how far along the route the plan has them, or NaN. They let a plan of our own be
    driven along the very same streets.

    Take A at 07:30, B, a tip, and C, where B lies behind a gate and A is 10 minutes from the depot. The route leaves at
    07:20 and drives to A, a site, C, a site and home. B is stranded.
    """
    runs = in_runs(service_area, pickups.assign(position=range(len(pickups))))
    instance = instance_for(service_area, [crew], runs, progress, cuts_passes=False)
    stretches = stretches_in_order(instance)
    is_stranded = [not can_reach(instance.problem, 0, places) for places in stretches["places"]]
    stranded = instance.pickups[instance.pickups["stretch"].isin(stretches.index[is_stranded])]
    if all(is_stranded):
        return ScoredRoute(crew, instance, None, stranded)

    planned_visits: list[PlannedVisit] = []
    left_m = 0.0
    for stretch, is_lost in zip(stretches.itertuples(), is_stranded, strict=True):
        if not is_lost:
            planned_visits.append(PlannedVisit(stretch.places, stretch.first_m - left_m, stretch.approach_s))
            left_m = stretch.driven_m + stretch.length_m / 2
        if (
            stretch.tip != NO_TIP
            and planned_visits
            and planned_visits[-1].places[:1]
            and planned_visits[-1].places[0] in instance.arcs
        ):
            planned_visits.append(
                PlannedVisit(() if stretch.tip == ANY_SITE else (stretch.tip,), stretch.tip_m - left_m)
            )
            left_m = stretch.tip_m
    score = split_route(instance.problem, 0, planned_visits, end_m - left_m)
    if not np.isnan(first_s := stretches["time_s"][~np.array(is_stranded)].iloc[0]):
        first = score.events[1]
        vehicle_type = instance.problem.vehicle_types[0]
        approach_s = instance.problem.duration_s.between.item(vehicle_type.profile, vehicle_type.depot, first.place)
        start_s = (first_s - approach_s) % DAY_S
        # A night shift's times after midnight belong to the next day.
        if start_s < vehicle_type.start_s - DAY_S / 2:
            start_s += DAY_S
        crew = replace(crew, delay_s=start_s - vehicle_type.start_s + crew.delay_s)
        instance = replace(
            instance, problem=replace(instance.problem, vehicle_types=(replace(crew.vehicle(service_area), pool=0),))
        )
        score = split_route(instance.problem, 0, planned_visits)
    return ScoredRoute(crew, with_order_at_spots(instance, score), score, stranded)


def with_order_at_spots(instance: Instance, score: RouteScore) -> Instance:
    """Keep the given order of the pick-ups at one spot, where a vehicle that may come either way comes backwards."""
    pickups = instance.pickups
    arcs = [instance.arcs[place] for place in score.route.places if place in instance.arcs]
    backward = [arc.stretch for arc in arcs if StreetNetwork.is_reversed(arc.segment)]
    is_turned = pickups["stretch"].isin(backward) & (pickups["heading"] == FORWARD | BACKWARD)
    rows = np.arange(len(pickups))
    return replace(instance, pickups=pickups.iloc[np.lexsort((np.where(is_turned, -rows, rows), pickups["stretch"]))])


def in_runs(service_area: ServiceArea, pickups: pd.DataFrame) -> pd.DataFrame:
    """Find the runs of pick-ups that are made in one pass along a street, and give each its own `merge_lane`.

    Merging sorts the pick-ups of a street by where they lie, which would undo the given order. Separate lanes prevent
    that. A run goes on while the next pick-up is further along the same side in the same direction, with no tip, break
    or recorded detour between the two. Its `heading` holds the directions in which it can be driven.

    Take pick-ups at 10, 30, 80, 60 and 20 m of a street that may be served either way. The first three are a run with
    the heading FORWARD. The last two are a second run, BACKWARD. A run of one pick-up keeps both directions.
    """
    pickups = in_street_order(service_area, pickups.assign(merge_lane=0, merge_group=0)).sort_values("position")
    lanes = []
    headings = [0]
    last = None
    for pickup in pickups.itertuples():
        heading = 0
        if last is not None and (pickup.street, pickup.directions, pickup.lane) == (
            last.street,
            last.directions,
            last.lane,
        ):
            step_m = pickup.along_m - last.along_m
            if (
                last.tip == NO_TIP
                and not last.rests
                and not abs(pickup.driven_m - last.driven_m - abs(step_m)) > SAME_M
            ):
                heading = headings[-1] & (FORWARD if step_m > 0 else BACKWARD if step_m < 0 else FORWARD | BACKWARD)
        if heading:
            headings[-1] = heading
        else:
            headings.append(pickup.directions)
        lanes.append(len(headings) - 1)
        last = pickup
    pickups = pickups.assign(merge_lane=lanes, heading=np.array(headings)[lanes], crews=None)
    # Pick-ups at one spot keep the order of their rows, which a backward pass reads from the end.
    return pickups.iloc[np.argsort(np.where(pickups["heading"] == BACKWARD, -1, 1) * pickups["position"].to_numpy())]


def stretches_in_order(instance: Instance) -> pd.DataFrame:
    """Return one row for each stretch, in driving order.

    It is the row of the stretch's last pick-up, which says whether a tip follows. The first pick-up gives it `time_s`
    and `first_m`. Its `places` are the ways to drive the stretch that keep the given order.

    A stretch of pick-ups at 10 and then 30 m has one place, the forward one. A stretch of a single pick-up on a street
    that may be served either way has two, and `split_route` chooses between them.
    """
    pickups = instance.pickups.sort_values("position", kind="stable")
    firsts, lasts = (pickups.drop_duplicates("stretch", keep=end).set_index("stretch") for end in ("first", "last"))
    # Of the parts of one pick-up, only the last is followed by its tip.
    is_part = lasts["position"].duplicated(keep="last")
    places = [
        tuple(
            place
            for place in instance.problem.tasks[task].places
            if heading & (BACKWARD if StreetNetwork.is_reversed(instance.arcs[place].segment) else FORWARD)
        )
        for task, heading in lasts["heading"].items()
    ]
    tips = lasts["tip"].where(~is_part, ANY_SITE)
    first_m = firsts["driven_m"] - firsts["length_m"] / 2
    return lasts.assign(
        places=places, tip=tips, first_m=first_m, time_s=firsts["time_s"], approach_s=firsts["approach_s"]
    )
