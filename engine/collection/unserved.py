"""Say why a task is on no route."""

from __future__ import annotations

from collections.abc import Collection
from itertools import product

import numpy as np
import pandas as pd

from ..base.code_words import rule_words, shown_name
from ..base.translating import tr
from ..base.units import unit_of
from ..base.wording import any_of, figure, hours_and_minutes, period_text, sentences, short_clock, some_of
from ..routing.evaluator import Event, RouteScore, evaluate_route
from ..routing.limits import TASK_LIMITS, Rule
from ..routing.problem import Route, Site, Task
from ..streets.network.driving import CLOSED_HOURS, FOOTPATH, rule_in_words
from ..streets.network.streets import by_street
from ..streets.roads.sizes import METRES, SIZES
from .instance import Instance
from .service_area import ServiceArea

Reason = tuple[str, str]
"""A stable code, and a sentence with the figures and the cure."""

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
        return dict.fromkeys(range(len(problem.tasks)), _no_vehicle())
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
    names = some_of(
        dict.fromkeys(
            tr("{vehicle} by {shift}", vehicle=shown_name(vehicle_type.name), shift=shown_name(vehicle_type.shift))
            for vehicle_type in able
        )
    )
    return (
        "fleet_too_small",
        tr("No time or room was left on the vehicles that can serve it: {names}. Add one, or more time.", names=names),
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
            tr(
                "No vehicle that may serve it can drive from its depot to here, on to a disposal site and home. Check "
                "the roads for gaps, wrong one-ways, limits and barriers."
            )
        )
    cause = access.causes.of(street)
    return "unreachable", tr(
        "No vehicle that may serve it can reach and leave its street. {cause} {cure}", cause=cause, cure=cause.cure
    )


def _limit_text(limit: float, units: dict[str, float]) -> str:
    """The limit is in metres or in tonnes."""
    return unit_of("size").text_to(limit, 2) if units is METRES else unit_of("gross").text_to(1000 * limit, 2)


def _closed_street(rules: set[str], street: pd.Series, *, is_whole: bool) -> Reason:
    limits = {
        size.rule: _limit_text(street[size.column], size.units)
        for size in SIZES.values()
        if np.isfinite(street[size.column])
    }
    named = any_of(
        tr("{rule} of {limit}", rule=tr(rule), limit=limits[rule]) if rule in limits else rule_in_words(rule)
        for rule in sorted(rules)
    )
    if rules == {FOOTPATH}:
        trouble = tr("The street is a footpath or track, closed to every vehicle that may serve it.")
    else:
        trouble = tr("The street is closed by {named} to every vehicle that may serve it.", named=named)
    if any(rule.startswith(CLOSED_HOURS) for rule in rules):
        cure = tr("Serve it in a shift at other hours.")
    else:
        cure = tr("Add or allow a vehicle that can use the street.")
    return "no_access", sentences(trouble, cure, tr("Or leave it out.") if is_whole else tr("Or move the point."))


def _refusal(instance: Instance, task: Task, vehicle_types: list[int], sites: list[Site]) -> Reason | None:
    attempts = []
    for vehicle, place, site in product(vehicle_types, task.places, sites):
        if all(vehicle in instance.problem.types_of(place) for place in (task, site)):
            attempts.append(evaluate_route(instance.problem, Route(vehicle, (place, site.place))))
            if not attempts[-1].broken:
                return None
    if not attempts:
        return _no_vehicle()
    farthest = max(map(_first_broken, attempts))
    return _explain(instance, task, _RULES[farthest], [each for each in attempts if _first_broken(each) == farthest])


def _no_vehicle() -> Reason:
    return "no_vehicle", tr(
        "Its vehicle type, allowed shift and fixed shift leave no vehicle. Add one, or clear a field."
    )


def _first_broken(attempt: RouteScore) -> int:
    return min(_RULES.index(rule) for rule in attempt.broken)


def _explain(instance: Instance, task: Task, rule: str, attempts: list[RouteScore]) -> Reason:
    """Say why no vehicle can do a task, even on a route of its own.

    The attempts are those routes, and all break the rule. The figures are of the attempt that comes nearest to keeping
    it: the largest vehicle, the earliest arrival, or the least overtime.
    """
    vehicles = [instance.problem.vehicle_types[attempt.route.vehicle_type] for attempt in attempts]
    arc = instance.arcs[task.places[0]]
    if rule == Rule.NO_PATH:
        street = instance.service_area.network.street_of(arc.segment)
        profiles = {vehicle_type.profile for vehicle_type in vehicles}
        return cut_off_street(instance.service_area, street, profiles, is_whole=arc.work_s > 0)
    if rule in TASK_LIMITS:
        field = TASK_LIMITS[rule].task_field
        is_split = instance.service_area.settings.split_loads or arc.work_s
        held = figure(getattr(task, field))
        most = figure(max(getattr(vehicle, rule) for vehicle in vehicles))
        if field == "volume":
            trouble = tr(
                "It holds {held} by volume, but the largest vehicle that can serve it takes {most}.",
                held=held,
                most=most,
            )
        elif field == "second":
            trouble = tr(
                "It holds {held} of the second stream, but the largest vehicle that can serve it takes {most}.",
                held=held,
                most=most,
            )
        else:
            trouble = tr(
                "It holds {held}, but the largest vehicle that can serve it takes {most}.", held=held, most=most
            )
        limit = rule_words(rule)
        cure = (
            tr("Raise {limit}, or check the amount.", limit=limit)
            if is_split
            else tr("Raise {limit}, or collect large amounts in parts.", limit=limit)
        )
        return "over_capacity", sentences(trouble, cure)
    if (hours_open := task.window) and all(
        hours_open.during(v)[0] > v.start_s and not hours_open.meets(v) for v in vehicles
    ):
        hours = period_text(hours_open.open_s, hours_open.close_s)
        return "time_window", tr(
            "Its window, {hours}, lies outside the shift. Widen it, or add a shift at that time.", hours=hours
        )
    if rule in (Rule.STOP_WINDOW, Rule.SITE_WINDOW):
        kind = "collect" if rule == Rule.STOP_WINDOW else "tip"
        first = min((event for attempt in attempts for event in attempt.events if event.kind == kind), key=_arrival)
        window = (task if kind == "collect" else instance.problem.site_at[first.place]).window
        closing = short_clock(window.close_s if window else 0)
        arrival = short_clock(first.arrive_s)
        if kind == "collect" and arc.work_s:
            return "time_window", (
                tr(
                    "It must be finished by {closing}, and no vehicle can do so before {time}. Allow more time, start "
                    "earlier, or put a price on lateness.",
                    closing=closing,
                    time=short_clock(first.leave_s),
                )
            )
        if kind == "collect":
            return "time_window", tr(
                "Its window closes at {closing}, and no vehicle is there before {arrival}. Widen it, start earlier, "
                "or put a price on lateness.",
                closing=closing,
                arrival=arrival,
            )
        site = shown_name(instance.service_area.facilities.at[first.place, "name"])
        return "site_closed", tr(
            'After this point "{site}" closes at {closing}, and no vehicle is there before {arrival}. Widen its '
            "hours, or start earlier.",
            site=site,
            closing=closing,
            arrival=arrival,
        )
    attempt, vehicle = min(
        zip(attempts, vehicles, strict=True), key=lambda pair: pair[0].duration_s - pair[1].max_duration_s
    )
    needed = hours_and_minutes(attempt.duration_s)
    shift = hours_and_minutes(vehicle.max_duration_s)
    if any(event.wait_s or event.kind == "break" for event in attempt.events):
        trouble = tr(
            "Serving it alone, tipping and driving home takes {needed} with the waits and the break, but the shift "
            "lasts {shift}.",
            needed=needed,
            shift=shift,
        )
    else:
        trouble = tr(
            "Serving it alone, tipping and driving home takes {needed}, but the shift lasts {shift}.",
            needed=needed,
            shift=shift,
        )
    return "shift_too_short", sentences(trouble, tr("Lengthen the shift or add a nearer depot."))


def _arrival(event: Event) -> float:
    return event.arrive_s
