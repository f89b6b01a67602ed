"""What a whole draft comes to: its tables, the rules that it breaks, and its figures beside another's."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ...base.code_words import rule_words, shown_name
from ...base.declarations.display_settings import DisplaySettings
from ...base.palette import is_colour
from ...base.translating import tr, tr_plural
from ...base.wording import counted, day_name, hours_and_minutes, signed, some_of
from ...collection.reporting import left_by_stop, plan_result
from ...collection.route_tables import Drawing
from ...collection.street_parts import FIT_M
from ...jobs.results import Result
from ...planners.week.week_tables import week_result
from ...routing.limits import Rule
from .coverage import coverage_of
from .drafts import Draft, stacked
from .faults import Fault
from .outputs import BARRIERS, BEFORE_AND_AFTER, FAULTS
from .week_result import day_faults, facts_now


def judge(draft: Draft) -> Result:
    """Return a draft's tables as a plan's, with its faults."""
    draft_routes = list(draft.routes.values())
    costs = [draft_route.costs for draft_route in draft_routes]
    drawing = Drawing(
        *(stacked(draft_route.drawing[part] for draft_route in draft_routes) for part in range(len(Drawing._fields)))
    )
    colours = _given_colours(draft)
    if draft.week:
        facts = facts_now(draft, draft.week)
        result = week_result(drawing, costs, draft.unassigned, facts, draft.service_area, kept_colours=colours)
    else:
        left = left_by_stop(draft.stops, draft.unassigned)
        result = plan_result(drawing, costs, left, draft.stops, draft.service_area, kept_colours=colours)

    made = stacked(
        draft_route.pickups.assign(route_id=draft_route.crew.route_id, shift=draft_route.shift)
        for draft_route in draft_routes
    )
    radius_m, uncovered = coverage_of(draft, made)
    faults = [
        *draft.input_faults,
        *(fault for draft_route in draft_routes for fault in draft_route.faults),
        *_plan_faults(draft, made),
        *(day_faults(made) if draft.week else ()),
    ]
    table = pd.DataFrame([*faults, *uncovered], columns=Fault._fields)
    tables = [(FAULTS, table)]
    if draft.barriers:
        tables.append(
            (BARRIERS, pd.DataFrame({"number": range(1, len(draft.barriers) + 1), "geometry": draft.barriers}))
        )
    numbers = {"FAULT_COUNT": len(table)} | ({"COVERAGE_RADIUS_M": radius_m} if np.isfinite(radius_m) else {})
    rules = ", ".join(f"{rule_words(rule)} ({count:,})" for rule, count in table["rule"].value_counts().items())
    line = f"{counted(len(table), 'broken rule')}: {rules}." if len(table) else tr("No rule is broken.")
    shifts = tuple(shift.name for shift in draft.service_area.shifts) if len(draft.service_area.shifts) > 1 else ()
    is_by_shift = all(draft_route.shift in shifts for draft_route in draft_routes)
    return replace(result.plus(Result.of(tables, numbers, [line])), shifts=shifts if is_by_shift else ())


def _given_colours(draft: Draft) -> dict[int, str]:
    """Return the colours that the routes have in the Visits layer from which a draft was read."""
    layer = draft.layers.get("plan") or draft.layers["stops"]
    if not (layer.find("colour") and layer.find("route_id")):
        return {}
    rows = pd.DataFrame({name: layer.texts(name) for name in ("route_id", "colour")}).drop_duplicates()
    return {int(route_id): colour for route_id, colour in rows.to_numpy() if route_id.isdecimal() and is_colour(colour)}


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


def _plan_faults(draft: Draft, made: pd.DataFrame) -> Iterator[Fault]:
    """Yield the faults that no route has alone."""
    fleet = draft.service_area.fleet
    for pool, size in enumerate(fleet.pool_sizes):
        in_pool = [
            draft_route
            for draft_route in draft.routes.values()
            if fleet.types[draft_route.crew.vehicle_type].pool == pool
        ]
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
    """Return the figures by which plans are compared."""
    routes = result.tables["routes"]
    numbers = result.numbers
    return {
        "distance_km": numbers["TOTAL_DISTANCE_M"] / 1000,
        "hours": routes["duration_s"].sum() / 3600,
        "vehicles": numbers["VEHICLES_USED"],
        "tips": routes["trips"].sum(),
        "cost": numbers["TOTAL_COST"],
        "fuel_l": numbers["FUEL_L"],
        "co2_kg": numbers["CO2_KG"],
        "longest_route_hours": max(routes["duration_s"], default=0.0) / 3600,
        "spread_percent": numbers["SPREAD_PERCENT"],
        "stray_percent": numbers["STRAY_PERCENT"],
        "overlap_percent": numbers["OVERLAP_PERCENT"],
        "deadhead_percent": numbers["DEADHEAD_PERCENT"],
        "coverage_radius_m": numbers.get("COVERAGE_RADIUS_M", np.nan),
        "unserved_stops": numbers["UNSERVED_COUNT"],
        "broken_rules": numbers["FAULT_COUNT"],
    }


def beside(before: Result, after: Result) -> Result:
    """Return the later result with the table of both."""
    table = pd.DataFrame({"before": figures(before), "after": figures(after)}, dtype=float)
    table["change"] = table["after"] - table["before"]
    table["change_percent"] = 100 * table["change"] / table["before"].where(table["before"] != 0)
    numbers = {"BEFORE_DISTANCE_M": before.numbers["TOTAL_DISTANCE_M"], "BEFORE_COST": before.numbers["TOTAL_COST"]}
    compared = Result.of([(BEFORE_AND_AFTER, table.rename_axis("measure").reset_index())], numbers, [])
    return replace(compared.plus(after), summary=after.summary, shifts=after.shifts)


def describe_change(before: Result, after: Result, display: DisplaySettings) -> str:
    old = figures(before)
    new = figures(after)
    km, hours, cost, vehicles = (new[name] - old[name] for name in ("distance_km", "hours", "cost", "vehicles"))
    share = 100 * km / (old["distance_km"] or 1.0)
    unserved = new["unserved_stops"] - old["unserved_stops"]
    distance = signed(1000 * km, display.distance_text)
    money = signed(cost, display.money_text)
    return tr(
        "Change: {distance} ({share:+.1f}%), {hours}, vehicles {vehicles:+,.0f}, cost {money}, unserved stops "
        "{unserved:+,.0f}.",
        distance=distance,
        share=share,
        hours=signed(3600 * hours, hours_and_minutes),
        vehicles=vehicles,
        money=money,
        unserved=unserved,
    )
