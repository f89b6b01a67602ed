"""Say why a task is on no route."""

from __future__ import annotations

from collections.abc import Collection
from itertools import product

import numpy as np
import pandas as pd

from ..base.wording import figure, hours_and_minutes, short_clock, some_of
from ..routing.evaluator import Event, RouteScore, evaluate_route
from ..routing.limits import TASK_LIMITS, Rule
from ..routing.problem import Route, Site, Task
from ..streets.network.driving import CLOSED_HOURS, FOOTPATH
from ..streets.network.streets import by_street
from ..streets.roads.sizes import METRES, SIZES
from .instance import Instance
from .service_area import ServiceArea

Reason = tuple[str, str]
"""A stable code, and a sentence with the figures and the cure."""

LABELS = {
    "no_geometry": "without a position",
    "rejected_row": "rejected in the stop list",
    "too_far": "too far from a street",
    "unreachable": "out of any vehicle's reach",
    "no_access": "on streets closed to their vehicles",
    "no_vehicle": "with no vehicle that may serve them",
    "over_capacity": "too much for any vehicle",
    "time_window": "out of reach within their time window",
    "site_closed": "with no disposal site open afterwards",
    "shift_too_short": "too far for the shift",
    "fleet_too_small": "left for lack of vehicles",
    "nothing_to_collect": "with nothing to collect",
}
_NO_VEHICLE = (
    "no_vehicle",
    "Its vehicle type, allowed shift and fixed shift leave no vehicle. Add one, or clear a field.",
)
_RULES = (
    Rule.VEHICLE_TYPE,
    Rule.NO_PATH,
    *TASK_LIMITS,
    Rule.STOP_WINDOW,
    Rule.SITE_WINDOW,
    Rule.SHIFT_LENGTH,
    Rule.BREAK,
)
"""From the most basic on. The reason for a refusal is the rule that stops the vehicle that gets farthest."""


def refusals(instance: Instance, vehicle_types: Collection[int]) -> dict[int, Reason]:
    """Return the reason for each task that none of some types could serve even with nothing else to do."""
    problem = instance.problem
    types = list(vehicle_types)
    if not types:
        return dict.fromkeys(range(len(problem.tasks)), _NO_VEHICLE)
    durations = problem.duration_s.between
    firsts = np.array([task.places[0] for task in problem.tasks], dtype=int)
    homes = [(problem.vehicle_types[index].profile, problem.vehicle_types[index].depot) for index in types]
    # The nearest depots and sites are tried first, and nearly always do.
    type_ranks = np.argsort([durations[profile, depot, firsts] for profile, depot in homes], axis=0, kind="stable").T
    site_ranks = np.argsort([durations[0, firsts, site.place] for site in problem.sites], axis=0, kind="stable").T
    return {
        index: why
        for index, (task, by_type, by_site) in enumerate(zip(problem.tasks, type_ranks, site_ranks, strict=True))
        if (
            why := _refusal(
                instance, task, [types[type_index] for type_index in by_type], [problem.sites[site] for site in by_site]
            )
        )
    }


def shortage(instance: Instance, task: Task) -> Reason:
    """Return the reason for a task that could be served, had the vehicles time and room."""
    able = [
        vehicle_type
        for index, vehicle_type in enumerate(instance.problem.vehicle_types)
        if index in instance.problem.types_of(task)
        and any(
            instance.service_area.accesses[vehicle_type.profile].is_usable[instance.arcs[place].segment]
            for place in task.places
        )
    ]
    names = some_of(dict.fromkeys(f"{vehicle_type.name} by {vehicle_type.shift}" for vehicle_type in able))
    return (
        "fleet_too_small",
        f"No time or room was left on the vehicles that can serve it: {names}. Add one, or more time.",
    )


def cut_off_street(
    service_area: ServiceArea, street: int, profiles: Collection[int], *, is_whole: bool = False
) -> Reason:
    """Return why the vehicles of some profiles cannot serve a point on a street, or else the whole street."""
    if rules := service_area.closures(street, profiles):
        return _closed_street(rules, service_area.network.streets.iloc[street], is_whole=is_whole)
    accesses = [service_area.accesses[profile] for profile in sorted(profiles)]
    access = next(open_access for open_access in accesses if not open_access.rules_closing(street))
    if by_street(access.is_usable)[street]:
        return "unreachable", (
            "No vehicle that may serve it can drive from its depot to here, on to a disposal site and home. "
            "Check the roads for gaps, wrong one-ways, limits and barriers."
        )
    cause = access.causes.of(street)
    return "unreachable", f"No vehicle that may serve it can reach and leave its street. {cause} {cause.cure}"


def _closed_street(rules: set[str], street: pd.Series, *, is_whole: bool) -> Reason:
    figures = {
        size.rule: f" of {figure(street[size.column])} {'m' if size.units is METRES else 't'}"
        for size in SIZES.values()
        if np.isfinite(street[size.column])
    }
    named = " or ".join(rule + figures.get(rule, "") for rule in sorted(rules))
    trouble = "is a footpath or track, closed" if rules == {FOOTPATH} else f"is closed by {named}"
    is_timed = any(rule.startswith(CLOSED_HOURS) for rule in rules)
    cure = "Serve it in a shift at other hours" if is_timed else "Add or allow a vehicle that can use the street"
    if is_whole:
        return "no_access", f"The street {trouble} to every vehicle that may serve it. {cure}, or leave it out."
    return "no_access", f"Its street {trouble} to every vehicle that may serve it. {cure}, or move the point."


def _refusal(instance: Instance, task: Task, vehicle_types: list[int], sites: list[Site]) -> Reason | None:
    attempts = []
    for vehicle, place, site in product(vehicle_types, task.places, sites):
        if all(vehicle in instance.problem.types_of(place) for place in (task, site)):
            attempts.append(evaluate_route(instance.problem, Route(vehicle, (place, site.place))))
            if not attempts[-1].broken:
                return None
    if not attempts:
        return _NO_VEHICLE
    farthest = max(map(_first_broken, attempts))
    return _explain(instance, task, _RULES[farthest], [each for each in attempts if _first_broken(each) == farthest])


def _first_broken(attempt: RouteScore) -> int:
    return min(_RULES.index(rule) for rule in attempt.broken)


def _explain(instance: Instance, task: Task, rule: str, attempts: list[RouteScore]) -> Reason:
    vehicles = [instance.problem.vehicle_types[attempt.route.vehicle_type] for attempt in attempts]
    arc = instance.arcs[task.places[0]]
    if rule == Rule.NO_PATH:
        street = instance.service_area.network.street_of(arc.segment)
        profiles = {vehicle_type.profile for vehicle_type in vehicles}
        return cut_off_street(instance.service_area, street, profiles, is_whole=arc.work_s > 0)
    if rule in TASK_LIMITS:
        field = TASK_LIMITS[rule].task_field
        is_split = instance.service_area.settings.split_loads or arc.work_s
        cure = "check the amount" if is_split else "collect large amounts in parts"
        what = {"volume": " by volume", "second": " of the second stream"}.get(field, "")
        return "over_capacity", (
            f"It holds {figure(getattr(task, field))}{what}, but the largest vehicle that can serve it takes "
            f"{figure(max(getattr(vehicle, rule) for vehicle in vehicles))}. "
            f"Raise {rule.replace('_', ' ')}, or {cure}."
        )
    if (hours_open := task.window) and all(
        hours_open.during(v)[0] > v.start_s and not hours_open.meets(v) for v in vehicles
    ):
        hours = f"{short_clock(hours_open.open_s)} to {short_clock(hours_open.close_s)}"
        return "time_window", f"Its window, {hours}, lies outside the shift. Widen it, or add a shift at that time."
    if rule in (Rule.STOP_WINDOW, Rule.SITE_WINDOW):
        kind = "collect" if rule == Rule.STOP_WINDOW else "tip"
        first = min((event for attempt in attempts for event in attempt.events if event.kind == kind), key=_arrival)
        window = (task if kind == "collect" else instance.problem.site_at[first.place]).window
        closing = short_clock(window.close_s if window else 0)
        times = f"{closing}, and no vehicle is there before {short_clock(first.arrive_s)}"
        if kind == "collect" and arc.work_s:
            return "time_window", (
                f"It must be finished by {closing}, and no vehicle can do so before {short_clock(first.leave_s)}. "
                "Allow more time, start earlier, or put a price on lateness."
            )
        if kind == "collect":
            return "time_window", f"Its window closes at {times}. Widen it, start earlier, or put a price on lateness."
        site = instance.service_area.facilities.at[first.place, "name"]
        return "site_closed", f'After this point "{site}" closes at {times}. Widen its hours, or start earlier.'
    attempt, vehicle = min(
        zip(attempts, vehicles, strict=True), key=lambda pair: pair[0].duration_s - pair[1].max_duration_s
    )
    waits = " with the waits and the break" if any(e.wait_s or e.kind == "break" for e in attempt.events) else ""
    return "shift_too_short", (
        f"Serving it alone, tipping and driving home takes {hours_and_minutes(attempt.duration_s)}{waits}, but the "
        f"shift lasts {hours_and_minutes(vehicle.max_duration_s)}. Lengthen the shift or add a nearer depot."
    )


def _arrival(event: Event) -> float:
    return event.arrive_s
