"""Foresee which stops a run will leave out, and find the setting that would serve them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ...base.code_words import reason_words, shown_name
from ...base.declarations.fleet_settings import Windows
from ...base.declarations.route_settings import RouteSettings
from ...base.translating import marked, tr, tr_plural
from ...base.units import length_text, unit_of
from ...base.wording import counted, sentences, some_of
from ...collection.instance import Instance
from ...jobs.findings import Finding, Weight

REACHES = (50, 100, 150, 200, 300, 400, 500, 750, 1000, 1500, 2000, 3000)
"""In the user's metres, yards or feet."""
LONGEST_REACH_M = 1000
OUTLIERS = 0.01
"""A reach is enough once no more than this share of the far points needs a longer one."""
FEWEST_TO_JOIN = 0.002
"""With a smaller share of the stops cut off, other ways to join the lines are not worth the wait."""
WIDE_GAP_M = 5.0
GAP_FACTOR = 2.5
"""Scattered points take about so many times the straight line to the nearest other."""
LINK_SHARE = 0.6
"""The driving from one run of stops to the next, as a share of that along the runs."""
_CURES: dict[str, tuple[str, dict[str, Any]]] = {
    "over_capacity": (marked("Collect them in parts"), {"split_loads": True}),
    "time_window": (marked("Allow lateness, at a price"), {"windows": Windows.LATE}),
    "site_closed": (marked("Allow late tips, at a price"), {"site_windows": Windows.LATE}),
}


def losses(
    left: pd.DataFrame, count: int, settings: RouteSettings, cut_off_with: Callable[[RouteSettings], int]
) -> Iterator[Finding]:
    """Yield a finding for each reason of some stops that are left, of so many in all."""
    for reason, rows in sorted(left.groupby("reason"), key=lambda group: -len(group[1])):
        things = _things(rows, settings)
        if reason == "too_far" and not rows["length_m"].any():
            yield _too_far(rows["gap_m"].to_numpy(dtype=float), settings)
            continue
        example = rows[rows["detail"] == rows["detail"].mode().iloc[0]].iloc[0]
        text = tr(
            'Left out: {things} {reason}. At "{stop_id}": {detail}',
            things=things,
            reason=reason_words(reason),
            stop_id=example.dropna().get("address") or example["stop_id"],
            detail=example["detail"],
        )
        cure, changes = _CURES.get(reason, ("", {}))
        cure = tr(cure)
        if reason == "unreachable" and len(rows) >= FEWEST_TO_JOIN * count:
            cure, changes = _better_joins(len(rows), settings, cut_off_with)
        is_new = any(getattr(settings, name) != value for name, value in changes.items())
        yield Finding(Weight.LOSS, text, *((cure, changes) if is_new else ()))


def _things(rows: pd.DataFrame, settings: RouteSettings) -> str:
    length_m = rows["length_m"].sum()
    return (
        tr("{distance} of passes", distance=settings.distance_text(length_m))
        if length_m
        else counted(len(rows), "point")
    )


def _too_far(gaps_m: np.ndarray, settings: RouteSettings) -> Finding:
    text = tr_plural(
        len(gaps_m),
        "{count:,} point is over {max_snap} from a street.",
        "{count:,} points are over {max_snap} from a street.",
        max_snap=length_text(settings.max_snap),
    )
    reaches_m = [reach * unit_of("step").size for reach in REACHES]
    beyond = {
        reach: int((~(gaps_m <= reach)).sum()) for reach in reaches_m if settings.max_snap < reach <= LONGEST_REACH_M
    }
    if not beyond or (fewest := min(beyond.values())) == len(gaps_m):
        return Finding(Weight.LOSS, sentences(text, tr("Move them, or add their streets.")))
    reach = next(distance_m for distance_m, count in beyond.items() if count <= max(fewest, OUTLIERS * len(gaps_m)))
    left = beyond[reach]
    reached = (
        tr("{reach} reaches all but {left:,}.", reach=length_text(reach), left=left)
        if left
        else tr("{reach} reaches all.", reach=length_text(reach))
    )
    return Finding(
        Weight.LOSS, sentences(text, reached), tr("Allow {reach}", reach=length_text(reach)), {"max_snap": reach}
    )


def _better_joins(
    cut_off: int, settings: RouteSettings, cut_off_with: Callable[[RouteSettings], int]
) -> tuple[str, dict[str, Any]]:
    """Return the way of joining the lines that brings the most stops into reach, if any does much."""
    trials: dict[str, dict[str, Any]] = {}
    if settings.join_tolerance < WIDE_GAP_M:
        trials[tr("Close gaps of {wide_gap}", wide_gap=length_text(WIDE_GAP_M))] = {"join_tolerance": WIDE_GAP_M}
    if not settings.join_crossings:
        trials[tr("Join lines where they cross")] = {"join_crossings": True}
    gains = {cure: cut_off - cut_off_with(replace(settings, **changes)) for cure, changes in trials.items()}
    if 4 * max(gains.values(), default=0) < cut_off:
        return "", {}
    best = max(gains, key=gains.__getitem__)
    return tr("{best} (reaches {gains:,})", best=best, gains=gains[best]), trials[best]


def fleet_finding(instance: Instance, times_a_day: pd.Series | None) -> Iterator[Finding]:
    """Estimate the routes of a day, and hold them against the fleet. A week gives how often each pick-up is due."""
    problem = instance.problem
    if not problem.tasks:
        return
    served = instance.pickups[instance.pickups["task"] >= 0]
    weights = 1.0 if times_a_day is None else times_a_day[served.index].groupby(served["task"]).mean().to_numpy()
    vehicle = max(problem.vehicle_types, key=lambda vehicle_type: vehicle_type.capacity)
    places = np.array([task.places[0] for task in problem.tasks])
    sites = problem.sites
    amounts, service_s = np.array([(task.amount, task.service_s) for task in problem.tasks]).T * weights
    between = problem.duration_s.between
    profile = vehicle.profile
    to_tip_s = np.min([between[profile, places, site.place] + site.service_s for site in sites], axis=0)
    back_s = np.min([between[profile, site.place, places] for site in sites], axis=0)
    is_reached = to_tip_s + back_s < vehicle.max_duration_s
    tip_s = float(np.median((to_tip_s + back_s)[is_reached])) if is_reached.any() else 0.0
    runs_s = problem.duration_s.within[profile, places] * weights
    positions = [task.position for task in problem.tasks]
    gaps_m = np.nan_to_num(cKDTree(positions).query(positions, 2)[0][:, 1], posinf=0.0) * weights
    gaps_s = GAP_FACTOR * gaps_m.sum() * 3.6 / instance.service_area.settings.default_speed
    work_s = service_s.sum() + runs_s.sum() + max(LINK_SHARE * runs_s.sum(), gaps_s)
    # Each route ends with a tip, on average half full.
    hours_s = max(vehicle.max_duration_s - tip_s / 2, vehicle.max_duration_s / 4)
    needed = math.ceil((work_s + amounts.sum() / vehicle.capacity * tip_s) / hours_s)
    needed = max(needed, len(instance.service_area.shifts))
    text = tr_plural(
        needed, "The work will take about {count:,} route a day.", "The work will take about {count:,} routes a day."
    )
    if (most := sum(problem.pool_sizes)) < needed:
        names = some_of(dict.fromkeys(shown_name(vehicle_type.name) for vehicle_type in problem.vehicle_types))
        text = sentences(
            text, tr("The fleet ({names}) can drive {most:,.0f}. Some of it will be left.", names=names, most=most)
        )
        yield Finding(Weight.LOSS, text, tr("Use as many as needed"), {"vehicles": 0})
    else:
        yield Finding(Weight.NOTE, text)
