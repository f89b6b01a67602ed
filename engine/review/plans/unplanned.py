"""What a given plan leaves out, and why."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...collection.instance_builder import build_instance
from ...collection.pickups import reduced
from ...collection.service_area import ServiceArea
from ...collection.street_parts import gaps_between
from ...routing.problem import VehicleType
from .crews import Crew, free_vehicles
from .drafts import stacked
from .given_week import DEMAND

NO_ROUTE = "no_route"

WAITING = (NO_ROUTE, "fleet_too_small")
"""The reasons of the pick-ups that a route could take."""


def left_over(service_area: ServiceArea, pickups: pd.DataFrame, parts: pd.DataFrame) -> pd.DataFrame:
    """Return what no route collects: a share of a point's loads, and the gaps between the parts of a pass."""
    left = pickups[pickups["left_share"] > 0]
    points, passes = (left[(left["length_m"] > 0) == is_pass] for is_pass in (False, True))
    gaps = [gaps_between(service_area.network, passes, parts)] if len(passes) else []
    return stacked([reduced(points, points["left_share"].to_numpy()), *gaps])


def unplanned(service_area: ServiceArea, pickups: pd.DataFrame, progress: Progress) -> pd.DataFrame:
    """Return the pick-ups that a plan leaves out, with the reason why no vehicle could serve them if there is one."""
    pickups = pickups.assign(visit_row=-1 - pickups["stop"]).reset_index(drop=True)
    if pickups.empty:
        return pickups
    progress.note(
        tr_plural(len(pickups), "Checking the {count:,} stop on no route.", "Checking the {count:,} stops on no route.")
    )
    pickups = build_instance(service_area, pickups, progress).pickups
    is_possible = pickups["reason"] == ""
    return stacked(
        [
            pickups[is_possible].assign(
                reason=NO_ROUTE, detail=tr("It is on no route. Give it one, or improve the whole plan.")
            ),
            pickups[~is_possible],
        ]
    )


def for_lack_of_vehicles(service_area: ServiceArea, unassigned: pd.DataFrame, crews: list[Crew]) -> pd.DataFrame:
    """Give another reason to the stops that a planner left out because it had used up their vehicles.

    Such a stop is unserved, but the plan breaks no rule by it.
    """
    free = free_vehicles(service_area, crews)
    used_up = {index for index, vehicle_type in enumerate(service_area.fleet.types) if free[vehicle_type.pool] < 1}
    if unassigned.empty or not used_up:
        return unassigned
    if service_area.weekdays:
        # The plan does not say on which day it would have served them, so a day without a vehicle left may be theirs.
        types = service_area.fleet.types
        short = {_on_any_day(types[index]) for index in used_up}
        used_up = {index for index, vehicle_type in enumerate(types) if _on_any_day(vehicle_type) in short}
    lacks_vehicle = [permitted is None or bool(permitted & used_up) for permitted in unassigned["permitted"]]
    unassigned = unassigned.copy()
    unassigned.loc[(unassigned["reason"] == NO_ROUTE) & np.array(lacks_vehicle), ["reason", "detail"]] = (
        "fleet_too_small",
        tr(
            "It is on no route, and all vehicles of a type that may serve it are in use. Add one, or improve the "
            "whole plan."
        ),
    )
    return unassigned


def _on_any_day(vehicle_type: VehicleType) -> tuple[str, ...]:
    return vehicle_type.name, vehicle_type.shift, vehicle_type.stream


def with_reason_of_other_days(unassigned: pd.DataFrame) -> pd.DataFrame:
    """A planner leaves out all collections of a point's stream if no vehicle can make the fullest of them."""
    is_open = unassigned["reason"] == NO_ROUTE
    refused = unassigned[~is_open].drop_duplicates(DEMAND).set_index(DEMAND)[["reason", "detail"]]
    borrowed = unassigned[DEMAND].join(refused, on=DEMAND)
    takes = is_open & borrowed["reason"].notna()
    return unassigned.assign(**{name: unassigned[name].mask(takes, borrowed[name]) for name in refused})
