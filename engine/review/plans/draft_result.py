"""What a whole draft comes to: its tables, the rules that it breaks, and its figures beside another's."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...base.code_words import rule_words, shown_name
from ...base.declarations.display_settings import DisplaySettings
from ...base.declarations.service_outputs import EFFECTS, PLAN_POINTS, TODAY
from ...base.palette import is_colour
from ...base.translating import tr, tr_plural
from ...base.wording import counted, day_name, hours_and_minutes, sentences, signed, some_of
from ...collection.reporting import Kept, left_by_stop, plan_result
from ...collection.route_tables import Drawing
from ...collection.service.effects import describe_effects
from ...collection.service.periods import has_days, sums, usual_times
from ...collection.service.saving import with_effects, with_saving
from ...collection.service.trucks import clashes, fewest_colours
from ...collection.street_parts import FIT_M
from ...jobs.results import Result
from ...planners.week.week_tables import week_result
from ...publish.routes.plan_layers import read_output
from ...routing.limits import Rule
from .coverage import coverage_of
from .drafts import Draft, stacked
from .faults import Fault
from .given_plan import is_visits
from .outputs import BARRIERS, BEFORE_AND_AFTER, FAULTS, WISHES
from .settings import BASELINE, EvaluateSettings
from .week_result import day_faults, facts_now


def judge(draft: Draft) -> Result:
    """Return a draft's tables as a plan's, with its faults."""
    draft_routes = list(draft.routes.values())
    costs = [draft_route.costs for draft_route in draft_routes]
    drawing = Drawing(
        *(stacked(draft_route.drawing[part] for draft_route in draft_routes) for part in range(len(Drawing._fields)))
    )
    colours = {route_id: colour for route_id, colour in _given(draft, "colour").items() if is_colour(colour)}
    kept = Kept(colours, _given(draft, "truck"))
    if draft.week:
        facts = facts_now(draft, draft.week)
        result = week_result(drawing, costs, draft.unassigned, facts, draft.service_area, kept)
    else:
        left = left_by_stop(draft.stops, draft.unassigned)
        result = plan_result(drawing, costs, left, draft.stops, draft.service_area, kept)

    made = draft.made
    walks, uncovered = coverage_of(draft, made, result.tables[PLAN_POINTS.name]["reason"])
    faults = [
        *draft.input_faults,
        *(fault for draft_route in draft_routes for fault in draft_route.faults),
        *_fleet_faults(draft, result.tables["routes"]),
        *_plan_faults(draft, made),
        *(day_faults(made) if draft.week else ()),
    ]
    table = pd.DataFrame([*faults, *uncovered], columns=Fault._fields)
    tables = [(FAULTS, table)]
    if draft.barriers:
        tables.append(
            (BARRIERS, pd.DataFrame({"number": range(1, len(draft.barriers) + 1), "geometry": draft.barriers}))
        )
    if draft.wishes:
        tables.append((WISHES, pd.DataFrame(draft.wishes)))
    numbers: dict[str, float] = {"FAULT_COUNT": len(table)}
    line = describe_faults(table["rule"].tolist())
    shifts = tuple(shift.name for shift in draft.service_area.shifts) if len(draft.service_area.shifts) > 1 else ()
    is_by_shift = all(draft_route.shift in shifts for draft_route in draft_routes)
    return replace(
        result.plus(walks).plus(Result.of(tables, numbers, [line])),
        shifts=shifts if is_by_shift else (),
        contents=walks.contents,
    )


def _given(draft: Draft, field: str) -> dict[int, str]:
    """Return what the routes' starts have in a field of the Visits layer from which a draft was read."""
    layer = draft.layers.get("plan") or draft.layers["stops"]
    if not (is_visits(layer) and layer.find(field)):
        return {}
    rows = pd.DataFrame({name: layer.texts(name) for name in ("route_id", field)})[layer.texts("kind") == "start"]
    return {int(route_id): text for route_id, text in rows.to_numpy() if route_id.isdecimal() and text}


def fault_warnings(result: Result) -> Iterator[str]:
    """Name the stops and the routes at which each rule is broken."""
    for rule, faults in result.tables["faults"].groupby("rule", sort=False):
        routes = faults["route_id"].dropna().astype(int).drop_duplicates()
        stops = tr_plural(len(faults), "stop {listed}", "stops {listed}", listed=some_of(faults["stop_id"]))
        on_routes = tr_plural(len(routes), "route {listed}", "routes {listed}", listed=some_of(routes))
        where = tr("{stops}, on {on_routes}", stops=stops, on_routes=on_routes) if len(routes) else stops
        yield tr(
            'The rule "{rule}" is broken at {where}. The first: {detail}',
            rule=rule_words(rule),
            where=where,
            detail=faults["detail"].iloc[0],
        )


def _fleet_faults(draft: Draft, routes: pd.DataFrame) -> Iterator[Fault]:
    """Yield a fault for each truck that a shift lacks. Routes whose hours or seasons do not meet may have one truck."""
    fleet = draft.service_area.fleet
    for pool, size in enumerate(fleet.pool_sizes):
        in_pool = [
            draft_route
            for draft_route in draft.routes.values()
            if fleet.types[draft_route.crew.vehicle_type].pool == pool
        ]
        if len(in_pool) > size:
            rows = routes[routes["route_id"].isin([draft_route.crew.route_id for draft_route in in_pool])]
            trucks = rows["route_number"].map(fewest_colours(clashes(rows, 60 * draft.settings.turn_round_minutes)))
            in_pool = [draft.routes[route_id] for route_id in rows["route_id"][~trucks.duplicated()]]
        for draft_route in in_pool[int(size) :] if len(in_pool) > size else ():
            first = draft_route.pickups.iloc[0]
            vehicle_type = fleet.types[draft_route.crew.vehicle_type]
            shift = shown_name(vehicle_type.shift)
            shift = shift if vehicle_type.day is None else f"{day_name(vehicle_type.day)}, {shift}"
            vehicles = counted(size, "vehicle")
            detail = tr_plural(
                len(in_pool),
                'The shift "{shift}" has {count:,} route for type "{vehicle_type}", and {vehicles}. Add a vehicle, or '
                "merge routes.",
                'The shift "{shift}" has {count:,} routes for type "{vehicle_type}", and {vehicles}. Add a vehicle, '
                "or merge routes.",
                shift=shift,
                vehicle_type=shown_name(vehicle_type.name),
                vehicles=vehicles,
            )
            yield Fault(Rule.FLEET_SIZE, draft_route.crew.route_id, first["stop_id"], detail, first["point"])


def _plan_faults(draft: Draft, made: pd.DataFrame) -> Iterator[Fault]:
    """Yield the other faults that no route has alone."""
    if len(made):
        # A pass may be served in parts, but no more than all of it.
        done_m = made.groupby(["stop", "shift"])["length_m"].cumsum()
        whole_m = made["stop"].map(draft.stops["length_m"])
        is_again = made.duplicated(["stop", "shift"]) & (not draft.settings.split_loads)
        for pickup in made[is_again.where(whole_m == 0, done_m > whole_m + FIT_M)].itertuples():
            detail = tr(
                "It is served more than once in the {shift} shift. Delete one visit.", shift=shown_name(pickup.shift)
            )
            yield Fault(Rule.SERVED_TWICE, pickup.route_id, pickup.stop_id, detail, pickup.point)
    for pickup in draft.unassigned.drop_duplicates("stop").itertuples():
        if pickup.reason == "no_route":
            yield Fault("no_route", None, pickup.stop_id, pickup.detail, pickup.point)
        elif pd.notna(pickup.route_id):
            yield Fault("cannot_serve", pickup.route_id, pickup.stop_id, pickup.detail, pickup.point)


def figures(result: Result) -> dict[str, float]:
    """Return the figures by which plans are compared. Those of a plan with days are for an average week."""
    routes = result.tables["routes"]
    numbers = result.numbers
    times = usual_times(routes)
    totals = sums(routes, times)
    return {
        "distance_km": totals["distance_m"] / 1000,
        "hours": totals["duration_s"] / 3600,
        "trucks": numbers["TRUCKS_NEEDED"],
        "vehicles": numbers["VEHICLES_USED"],
        "tips": (routes["trips"] * times).sum(),
        "cost": totals["cost"] if has_days(routes) else numbers["TOTAL_COST"],
        "fuel_l": totals["fuel_l"],
        "co2_kg": totals["co2_kg"],
        "longest_route_hours": max(routes["duration_s"], default=0.0) / 3600,
        "spread_percent": numbers["SPREAD_PERCENT"],
        "stray_percent": numbers["STRAY_PERCENT"],
        "overlap_percent": numbers["OVERLAP_PERCENT"],
        "deadhead_percent": numbers["DEADHEAD_PERCENT"],
        "coverage_radius_m": numbers.get("COVERAGE_RADIUS_M", np.nan),
        "unserved_stops": numbers["UNSERVED_COUNT"],
        "broken_rules": numbers["FAULT_COUNT"],
    }


def beside(before: Result, after: Result, draft: Draft, effects: pd.DataFrame | None = None) -> Result:
    """Return the later result with the table of both, its saving and its effects.

    Those two are against today, as far as the draft's inputs know it. Otherwise they are against the earlier result,
    on which a result that differs from it has some `effects`.
    """
    baseline = draft.layers.get(BASELINE.name)
    knows_today = baseline is not None and (baseline.texts("basis") != "as_given").any()
    if baseline is not None and knows_today:
        after = with_saving(after, read_output(baseline, TODAY), draft.settings)
    elif after is not before:
        basis = "as_given" if is_visits(draft.layers.get("plan") or draft.layers["stops"]) else "as_driven"
        after = with_saving(after, pd.DataFrame(before.tables["routes"]).assign(basis=basis), draft.settings)
    if not knows_today and EFFECTS.name not in after.tables and effects is not None:
        after = with_effects(after, effects)
    table = pd.DataFrame({"before": figures(before), "after": figures(after)}, dtype=float)
    table["change"] = table["after"] - table["before"]
    table["change_percent"] = 100 * table["change"] / table["before"].where(table["before"] != 0)
    numbers = {"BEFORE_DISTANCE_M": before.numbers["TOTAL_DISTANCE_M"], "BEFORE_COST": before.numbers["TOTAL_COST"]}
    compared = Result.of([(BEFORE_AND_AFTER, table.rename_axis("measure").reset_index())], numbers, [])
    return after.plus(compared)


def describe_change(before: Result, after: Result, effects: pd.DataFrame, display: DisplaySettings) -> str:
    old = figures(before)
    new = figures(after)
    change = {name: new[name] - old[name] for name in old}
    text = tr(
        "{distance} ({share:+.1f}%), {hours}, trucks {trucks:+,.0f}, cost {money}, unserved stops {unserved:+,.0f}.",
        distance=signed(1000 * change["distance_km"], display.distance_text),
        share=100 * change["distance_km"] / (old["distance_km"] or 1.0),
        hours=signed(3600 * change["hours"], hours_and_minutes),
        trucks=change["trucks"],
        money=signed(change["cost"], display.money_text),
        unserved=change["unserved_stops"],
    )
    is_week = has_days(after.tables["routes"])
    line = (
        tr("Change in an average week: {figures}", figures=text) if is_week else tr("Change: {figures}", figures=text)
    )
    return sentences(line, describe_effects(effects["effect"]))


def beyond_the_cap(result: Result, settings: EvaluateSettings) -> str:
    """Say so if more points have new dates than the week was allowed to give."""
    count = result.numbers.get("CHANGED_COUNT", 0)
    share = 100 * count / max(len(result.tables[PLAN_POINTS.name]), 1)
    if share <= settings.most_changes:
        return ""
    return tr(
        "In all, {share:.1f}% of the points have other dates than today. That is over the plan's limit of {most:g}%.",
        share=share,
        most=settings.most_changes,
    )


def describe_faults(faults: Sequence[str]) -> str:
    """Count the codes of some broken rules."""
    rules = ", ".join(f"{rule_words(rule)} ({count:,})" for rule, count in Counter(faults).most_common())
    return f"{counted(len(faults), 'broken rule')}: {rules}." if faults else tr("No rule is broken.")
