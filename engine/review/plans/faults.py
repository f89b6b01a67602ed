"""Find where a route breaks each rule that the evaluator holds against it, and put that in words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from ...base.code_words import rule_words, shown_name
from ...base.declarations.fleet_settings import Windows
from ...base.declarations.outputs import TIP_KINDS
from ...base.declarations.route_settings import RouteSettings
from ...base.errors import InputError
from ...base.translating import tr
from ...base.wording import figure, hours_and_minutes, sentences, short_clock
from ...routing.evaluator import TOLERANCE, RouteScore
from ...routing.limits import LIMITS, Limit, Rule
from ...routing.problem import VehicleType
from .crews import Crew


class Fault(NamedTuple):
    rule: str
    route_id: int | None
    stop_id: str
    detail: str
    geometry: Any


NUMBERING_RULES = ("repeated_order", "no_order", "unknown_route")
"""The faults that planning a route again mends, as it is then numbered anew."""


def cannot_serve(crew: Crew, stop_id: str, reason: str, geometry: Any) -> Fault:
    return Fault(
        "cannot_serve",
        crew.route_id,
        stop_id,
        tr("It is on {crew}, but cannot be served. {reason}", crew=crew, reason=reason),
        geometry,
    )


Finding = tuple[Any, str]
"""A visit, and what is wrong there."""


def route_faults(
    crew: Crew, vehicle: VehicleType, score: RouteScore, visits: pd.DataFrame, settings: RouteSettings
) -> Iterator[Fault]:
    """Yield at least one fault for each broken rule. `is_permitted` tells the visits that the vehicle may make."""
    if Rule.NO_PATH in score.broken:
        raise InputError(
            tr("No disposal site can be reached on {crew}. Check the streets and barriers around the sites.", crew=crew)
        )
    for rule in score.broken:
        unplaced = (
            next(visits.tail(1).itertuples()),
            tr("The rule {rule} is broken. Re-order the route.", rule=rule_words(rule)),
        )
        for visit, detail in list(_findings(rule, vehicle, visits, settings)) or [unplaced]:
            yield Fault(rule, crew.route_id, visit.stop_id, detail, visit.geometry)


def _findings(rule: str, vehicle: VehicleType, visits: pd.DataFrame, settings: RouteSettings) -> Iterator[Finding]:
    """Yield the visits at which a route breaks one rule, each with a sentence that has the figures and the cure.

    The evaluator only says that the rule is broken. A limit is shown at the first visit that passes it, and a window
    or a vehicle type at every visit concerned.
    """
    collects = visits[visits["kind"] == "collect"]
    tips = visits[visits["kind"].isin(TIP_KINDS)]
    if rule in LIMITS:
        yield from _limit_findings(LIMITS[rule], vehicle, collects, tips)
    elif rule == Rule.SHIFT_LENGTH:
        end_s = vehicle.start_s + vehicle.max_duration_s
        over_s = visits["arrive_s"].max() - vehicle.start_s
        for visit in _first_over(visits, visits["leave_s"], end_s):
            yield (
                visit,
                (
                    tr(
                        "The shift ends here, at {end_s}, and the route lasts {over_s} longer. Move stops to another "
                        "route.",
                        end_s=short_clock(end_s),
                        over_s=hours_and_minutes(over_s - vehicle.max_duration_s),
                    )
                ),
            )
    elif rule in (Rule.STOP_WINDOW, Rule.SITE_WINDOW):
        rows, kind = (collects, settings.windows) if rule == Rule.STOP_WINDOW else (tips, settings.site_windows)
        for visit in rows[(rows["late_s"] > 0) & (kind == Windows.HARD)].itertuples():
            is_street = getattr(visit, "length_m", 0) > 0
            late = hours_and_minutes(visit.late_s)
            if is_street:
                trouble = tr(
                    "The vehicle finishes at {time}, {late} after closing.", time=short_clock(visit.leave_s), late=late
                )
            else:
                trouble = tr(
                    "The vehicle comes at {time}, {late} after closing.", time=short_clock(visit.arrive_s), late=late
                )
            yield visit, sentences(trouble, tr("Bring the visit forward, or widen the hours."))
    elif rule == Rule.BREAK and vehicle.rest:
        for visit in _first_over(visits, visits["leave_s"], vehicle.rest.latest_s):
            yield (
                visit,
                tr("The break cannot begin by {time}. Widen its window.", time=short_clock(vehicle.rest.latest_s)),
            )
    elif rule == Rule.VEHICLE_TYPE:
        name = shown_name(vehicle.name)
        shift = shown_name(vehicle.shift)
        if vehicle.district:
            trouble = tr(
                'Type "{name}" in the {shift} shift of district {district} may not serve this point.',
                name=name,
                shift=shift,
                district=vehicle.district,
            )
        else:
            trouble = tr('Type "{name}" in the {shift} shift may not serve this point.', name=name, shift=shift)
        for visit in visits[~visits["is_permitted"]].itertuples():
            yield visit, sentences(trouble, tr("Move it to another route."))


def _limit_findings(
    limit: Limit, vehicle: VehicleType, collects: pd.DataFrame, tips: pd.DataFrame
) -> Iterator[Finding]:
    """Yield the visit at which each trip, or the route, first passes a limit."""
    most = limit.of(vehicle)
    if limit.is_per_trip:
        for trip, visits in collects.groupby("trip"):
            sizes = limit.sizes(visits)
            name = rule_words(limit.rule)
            detail = tr(
                "Trip {trip} collects {sizes}, and here passes the {name} of {most}. Tip sooner, or move stops to "
                "another route.",
                trip=trip,
                sizes=figure(sizes.sum()),
                name=name,
                most=figure(most),
            )
            yield from ((visit, detail) for visit in _first_over(visits, sizes.cumsum(), most))
        return
    visits, running = (collects, limit.sizes(collects).cumsum()) if limit.task_field else (tips, tips["trip"])
    detail = tr(
        "The route comes to {running}, and here passes the vehicle's {rule} of {most}. Move stops to another route.",
        running=figure(running.max()),
        rule=rule_words(limit.rule),
        most=figure(most),
    )
    yield from ((visit, detail) for visit in _first_over(visits, running, most))


def _first_over(visits: pd.DataFrame, running: pd.Series, limit: float) -> Iterator[Any]:
    return visits[running > limit + TOLERANCE].head(1).itertuples()
