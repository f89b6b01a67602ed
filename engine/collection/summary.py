"""The lines that sum a plan up at the end of a log. Those of a plan with days are for an average week."""

from __future__ import annotations

import math
from collections.abc import Iterator

import pandas as pd

from ..base.code_words import SEE_UNSERVED, reason_words, shown_name
from ..base.declarations.display_settings import DisplaySettings
from ..base.declarations.outputs import COSTS, MANOEUVRE_KINDS, MANOEUVRES, ROUTES, VISITS
from ..base.declarations.route_settings import Method, SearchSettings
from ..base.translating import tr, tr_plural
from ..base.wording import counted, day_title, figure, hours_and_minutes, sentences
from ..jobs.results import Result
from .costs import COMPONENTS
from .left_out import is_pass
from .patches import peers_of
from .service.assumptions import rejected_rows
from .service.periods import has_days, sums, usual_times
from .service.times import describe_times
from .service.trucks import kinds_of, trucks_needed
from .service_area import ServiceArea


def describe_plan(result: Result, left: pd.DataFrame, stops: pd.DataFrame, service_area: ServiceArea) -> Iterator[str]:
    display = service_area.settings
    routes = result.tables[ROUTES.name]
    yield from describe_served(stops, left, display)
    if len(routes):
        yield from _describe_work(result, display)
        yield from _describe_fleet(result, service_area)
        yield _describe_cost(result, display)
    if len(routes) > 1:
        compared = routes.assign(day=None) if service_area.has_day_districts else routes
        yield from _describe_tidiness(compared, result.numbers)
    yield from describe_times(result.tables[VISITS.name])
    if isinstance(display, SearchSettings) and display.as_run.method != Method.RUIN_RECREATE:
        yield display.search_text
    if len(result.tables[MANOEUVRES.name]):
        yield tr("Manoeuvres to check: {listed}.", listed=_manoeuvre_counts(routes.drop_duplicates("route_number")))
    if len(left):
        reasons = ", ".join(f"{count:,} {reason_words(code)}" for code, count in left["reason"].value_counts().items())
        yield sentences(tr("Unserved: {reasons}.", reasons=reasons), tr(SEE_UNSERVED))


def describe_served(stops: pd.DataFrame, left: pd.DataFrame, display: DisplaySettings) -> Iterator[str]:
    if is_pass(stops).any():
        whole_m = stops["length_m"].sum()
        served = max(whole_m - left["length_m"].sum(), 0) / display.unit("distance").size
        whole = display.distance_text(whole_m)
        yield tr("Served {served:,.1f} of {whole} of passes along the streets.", served=served, whole=whole)
    rejected = rejected_rows(stops)
    if count := int((~is_pass(stops)).sum()):
        served = count - (~is_pass(left)).sum()
        yield tr_plural(
            count + rejected,
            "Served {served:,} of {count:,} stop.",
            "Served {served:,} of {count:,} stops.",
            served=served,
        )
    if rejected:
        yield tr_plural(
            rejected,
            "{count:,} row of the stop list was rejected when it was imported, and is in no layer of the plan.",
            "{count:,} rows of the stop list were rejected when it was imported, and are in no layer of the plan.",
        )


def _describe_work(result: Result, display: DisplaySettings) -> Iterator[str]:
    routes = result.tables[ROUTES.name]
    # A vehicle that refills sets out with a load.
    is_spread = bool(result.tables[VISITS.name]["load"].iloc[0])

    def describe(rows: pd.DataFrame) -> str:
        times = usual_times(rows)
        loads = float(rows["trips"] @ times)
        values = {"amount": display.amount_text(rows["amount"] @ times), "loads": figure(round(loads, 1))}
        if is_spread:
            work = tr_plural(
                math.ceil(loads), "{amount} spread in {loads} load", "{amount} spread in {loads} loads", **values
            )
        else:
            work = tr_plural(
                math.ceil(loads), "{amount} collected in {loads} load", "{amount} collected in {loads} loads", **values
            )
        return _for_period(route_totals(rows, display, work), rows)

    for column in ("shift", "vehicle_type"):
        if routes[column].nunique() > 1:
            yield from (f"{shown_name(name)}: {describe(rows)}" for name, rows in routes.groupby(column, sort=False))
    yield describe(routes)


def route_totals(routes: pd.DataFrame, display: DisplaySettings, work: str) -> str:
    """Say what some routes come to. `work` says what they carry."""
    totals = sums(routes, usual_times(routes))
    count = round(totals["routes"], 1)
    return tr(
        "{routes}, {distance}, {time} in all; {work}.",
        routes=tr_plural(math.ceil(count), "{number} route", "{number} routes", number=figure(count)),
        distance=display.distance_text(totals["distance_m"]),
        time=hours_and_minutes(totals["duration_s"]),
        work=work,
    )


def _for_period(text: str, routes: pd.DataFrame) -> str:
    return tr("In an average week: {figures}", figures=text) if has_days(routes) else text


def describe_trucks(numbers: dict[str, float]) -> str:
    trucks = counted(numbers["TRUCKS_NEEDED"], "truck")
    return tr(
        "It needs {trucks}, and {crews} on its busiest day.",
        trucks=trucks,
        crews=counted(numbers["CREWS_NEEDED"], "crew"),
    )


def _describe_fleet(result: Result, service_area: ServiceArea) -> Iterator[str]:
    routes = result.tables[ROUTES.name]
    yield describe_trucks(result.numbers)
    if service_area.has_day_districts:
        firsts = routes.drop_duplicates("district").itertuples()
        listed = "; ".join(f"{route.district}: {day_title(route)}" for route in firsts)
        yield tr("The districts' days are {listed}.", listed=listed)
    kinds = kinds_of(service_area.fleet, has_own_types=bool(service_area.settings.vehicle_field))
    for kind in dict.fromkeys(kinds.values()):
        of_kind = routes[routes["vehicle_type"].isin([name for name in kinds if kinds[name] == kind])]
        if of_kind["shift"].nunique() > 1 and of_kind["truck"].nunique() > kind.most:
            yield tr(
                'The shifts overlap, so "{vehicle_type}" needs {trucks}, which is more than one shift has.',
                vehicle_type=shown_name(kind.name),
                trucks=counted(trucks_needed(of_kind), "truck"),
            )
    used = int(result.numbers["VEHICLES_USED"])
    bound = int(result.numbers["VEHICLES_BOUND"])
    if used == 1:
        return
    if bound == used:
        yield tr_plural(
            bound,
            "No plan can collect this with fewer than {count:,} route in a day, so the number is the least possible.",
            "No plan can collect this with fewer than {count:,} routes in a day, so the number is the least possible.",
        )
    else:
        yield tr_plural(
            bound,
            "No plan can collect this with fewer than {count:,} route in a day; this one has {used:,}.",
            "No plan can collect this with fewer than {count:,} routes in a day; this one has {used:,}.",
            used=used,
        )


def _describe_cost(result: Result, display: DisplaySettings) -> str:
    """The penalty for what is left belongs to no route, and so to no week."""
    routes = result.tables[ROUTES.name]
    costs = result.tables[COSTS.name][[*COMPONENTS, "total", "fuel_l", "co2_kg"]]
    totals = costs[:-1].mul(usual_times(routes).to_numpy(), axis=0).sum() if has_days(routes) else costs.iloc[-1]
    text = tr(
        "Cost {cost} ({components}); {fuel} of fuel, {weight} of CO2.",
        cost=display.money_text(totals["total"]),
        components=", ".join(f"{tr(name)} {totals[name]:,.0f}" for name in COMPONENTS if totals[name])
        or tr("no prices set"),
        fuel=display.unit("fuel").text(totals["fuel_l"]),
        weight=display.unit("weight").text(totals["co2_kg"]),
    )
    return _for_period(text, routes)


def describe_spread(routes: pd.DataFrame, spread_percent: float) -> str:
    """Routes are compared with their peers. Where none has any, there is nothing to say."""
    peers = peers_of(routes).nunique() if len(routes) else 0
    if peers == len(routes):
        return ""
    if peers == 1:
        return tr("The shortest route is {spread:.0f}% below the longest.", spread=spread_percent)
    if has_days(routes):
        return tr(
            "The shortest route is {spread:.0f}% below the longest of its day, stream and shift.", spread=spread_percent
        )
    return tr("The shortest route is {spread:.0f}% below the longest of its shift.", spread=spread_percent)


def _describe_tidiness(routes: pd.DataFrame, numbers: dict[str, float]) -> Iterator[str]:
    yield from filter(None, [describe_spread(routes, numbers["SPREAD_PERCENT"])])
    yield tr(
        "{stray_percent:.0f}% of the stops lie away from their route's main area, and {deadhead_percent:.0f}% of "
        "the driving is without collecting.",
        stray_percent=numbers["STRAY_PERCENT"],
        deadhead_percent=numbers["DEADHEAD_PERCENT"],
    )


def _manoeuvre_counts(routes: pd.DataFrame) -> str:
    sums = routes[sorted({field for _, field in MANOEUVRE_KINDS.values()})].sum()
    texts = {
        "u_turns": counted(sums["u_turns"], "U-turn"),
        "reversings": counted(sums["reversings"], "dead end to reverse into", "dead ends to reverse into"),
        "main_turns": counted(sums["main_turns"], "turn across a main road", "turns across main roads"),
        "access_use": counted(sums["access_use"], "way for access only", "ways for access only"),
        "far_stops": counted(
            sums["far_stops"], "bin far off or across a main road", "bins far off or across a main road"
        ),
    }
    return ", ".join(text for field, text in texts.items() if sums[field])
