"""The job `planday`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import shapely

from ...base.declarations.service_outputs import EFFECTS
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import all_of, counted, day_name, hours_and_minutes, some_of
from ...collection.service.effects import describe_effects
from ...collection.service.periods import has_days
from ...jobs.results import Result
from ...planners.week.streams import cycle_of, read_streams
from ...streets.network.barriers import POINT_REACH_M
from ...streets.network.streets import by_street
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import addresses_or_ids
from ...tables.inputs.values import number_list
from ..plans.draft_builder import draft_of, with_barriers
from ..plans.draft_result import describe_faults, judge
from ..plans.drafts import Draft, stacked
from ..plans.given_plan import read_plan
from .adopted import adopted_visits, as_layer, unsettled, with_effects_on, without_today
from .covering import covered
from .driver_marks import marked_jobs
from .due_dates import date_in, dates_driven
from .exceptions import JOBS, exceptions_on, job_stops
from .placing import with_new_stops
from .specs import CLOSED, DAY_NUMBERS, EXCEPTION_KINDS, MARKS, PLAN_DAY, DatedSettings


def plan_day(layers: Mapping[str, Layer], settings: DatedSettings, progress: Progress) -> Result:
    layers, settings = without_today(layers, settings)
    day = date_in(settings, "date", date.today())
    title = f"{day_name(day.weekday())} {day}"
    adopted = progress.wait_for(lambda: adopted_visits(layers["plan"]))
    exceptions = exceptions_on(layers.get("exceptions"), day, settings, progress)
    visits = _due(adopted, day, layers, settings, progress)
    if MARKS.name in layers and len(
        marked := marked_jobs(layers[MARKS.name], day, adopted, visits, settings, progress)
    ):
        exceptions = pd.concat([exceptions, marked], ignore_index=True) if len(exceptions) else marked
    missing = _missing_routes(adopted, visits, exceptions, title, settings, progress)
    jobs = exceptions[exceptions["kind"].isin(JOBS)]
    if visits.empty:
        if len(jobs):
            progress.warn(tr("No crew works on this date, so these must wait: {listed}.", listed=some_of(jobs["name"])))
        tables = [(output, pd.DataFrame()) for output in PLAN_DAY.outputs]
        return Result.of(
            tables, dict.fromkeys(PLAN_DAY.numbers, 0), [tr("The plan has no routes on {date}.", date=title)]
        )

    closures = exceptions["geometry"][exceptions["kind"] == "closure"]
    layers = {
        **(with_barriers(layers, closures) if len(closures) else layers),
        "plan": as_layer(visits, layers["plan"]),
    }
    draft = _draft(layers, jobs, settings, progress.part(0, 0.6))
    out = [draft.routes[number] for number in missing if number in draft.routes]
    draft = replace(draft.with_routes(missing, ()), last_id=int(adopted["route_id"].max()))
    # A job may get a truck of its own only while none is out.
    draft = _without_spare_trucks(draft) if missing else draft
    draft = with_new_stops(draft, unsettled(draft, visits), progress.part(0.6, 0.7))
    draft = covered(draft, out, 3600 * settings.overtime_hours, progress.part(0.7, 0.95))
    result = progress.wait_for(lambda: with_effects_on(judge(replace(draft, week=None)), visits))
    result = _with_overtime(result.plus(Result.of([(CLOSED, _closed(draft, exceptions))], {}, ())), draft, settings)
    progress.reach(1)
    return replace(
        result,
        summary=tuple(_describe(result, title, exceptions, missing, visits, settings))
        + _cover(result, adopted, visits, missing),
    )


def _due(
    adopted: pd.DataFrame, day: date, layers: Mapping[str, Layer], settings: DatedSettings, progress: Progress
) -> pd.DataFrame:
    """Return the visits of a date, whose routes go by their lasting numbers. A plan without days is due on any."""
    routes = adopted.drop_duplicates("route_id")
    if has_days(routes):
        quiet = replace(progress, note=lambda _: None, warn=lambda _: None)
        streams = read_streams(layers.get("streams"), quiet)
        cycle = max(cycle_of(streams), routes["week"].fillna(1).max())
        if (start := date_in(settings, "start_date", day)) > day:
            raise InputError(
                tr(
                    "The plan holds from {start}, and {date} is before that. Choose a later date.",
                    start=start,
                    date=day,
                )
            )
        if cycle > 1 and not settings.start_date.strip():
            progress.warn(
                tr(
                    "Week A is taken to be that of 1 January. If it is not, set {setting}.",
                    setting=settings.title("start_date"),
                )
            )
        seasons = {stream.name.casefold(): str(stream.season) for stream in streams}
        routes = routes.assign(cycle_weeks=cycle, season=routes["stream"].str.casefold().map(seasons))
        dates = dates_driven(routes, [day.year], layers.get("holidays"), settings, quiet)
        adopted = adopted[adopted["route_id"].isin([route_id for route_id, days in dates.items() if day in days])]
    return adopted.assign(route_id=adopted["route_number"]).reset_index(drop=True)


def _missing_routes(
    adopted: pd.DataFrame,
    due: pd.DataFrame,
    exceptions: pd.DataFrame,
    title: str,
    settings: DatedSettings,
    progress: Progress,
) -> list[int]:
    """A route that is asked for by the ID of one of its weeks is found too."""
    routes = due.drop_duplicates("route_id")
    numbers = dict(adopted.drop_duplicates("route_id")[["route_id", "route_number"]].to_numpy().tolist())
    missing = []
    for number in number_list(settings.routes_out, settings.title("routes_out")):
        if numbers.get(number) not in set(routes["route_id"]):
            raise InputError(
                tr(
                    "Route {number:g} is not driven on {date}. The routes of that date are: {listed}.",
                    number=number,
                    date=title,
                    listed=", ".join(map(str, routes["route_id"])) or tr("none"),
                )
            )
        missing.append(numbers[number])

    def is_meant(rows: pd.DataFrame, name: str) -> pd.Series:
        by_name = rows["truck"].str.casefold() == name.casefold()
        is_a_name = (adopted["truck"].str.casefold() == name.casefold()).any()
        return by_name if is_a_name else rows["route_number"].astype(str) == name

    for row in exceptions[exceptions["kind"] == "truck_out"].itertuples():
        if not is_meant(adopted, row.truck).any():
            progress.warn(
                tr(
                    'Exception "{name}" is for "{truck}", which is no truck and no route of this plan. Its trucks are '
                    "{listed}.",
                    name=row.name,
                    truck=row.truck,
                    listed=some_of(adopted["truck"].unique()),
                )
            )
        missing += routes["route_id"][is_meant(routes, row.truck)].tolist()
    return sorted(set(missing))


def _draft(layers: Mapping[str, Layer], jobs: pd.DataFrame, settings: DatedSettings, progress: Progress) -> Draft:
    """On one date, each collection that is due is a stop of its own."""
    stops, planned_visits, week = read_plan(layers, settings, progress, keep_loads=True, is_one_date=True)
    is_due = stops.index.isin(planned_visits["stop"])
    rows = pd.Series(np.cumsum(is_due) - 1, stops.index)
    planned_visits["stop"] = planned_visits["stop"].map(rows).fillna(-1).astype(int)
    stops = stops[is_due].assign(left_share=0.0)
    further = [job_stops(jobs, stops, week.streams if week else (), settings, progress)] if len(jobs) else []
    stops = stacked([stops, *further])
    draft = draft_of((stops.assign(stop_row=stops.index), planned_visits, week), layers, settings, progress)
    return replace(draft, input_faults=())


def _closed(draft: Draft, exceptions: pd.DataFrame) -> pd.DataFrame:
    network = draft.service_area.network
    streets = network.streets[by_street(np.isinf(network.factor))]
    rows = []
    for closure in exceptions[exceptions["kind"] == "closure"].itertuples() if len(streets) else ():
        gaps_m = shapely.distance(streets["geometry"].to_numpy(), closure.geometry)
        for street in streets[gaps_m <= min(gaps_m.min() + 0.01, POINT_REACH_M)].itertuples():
            rows.append({"name": closure.name, "street": street.name, "geometry": street.geometry})
    return pd.DataFrame(rows)


def _cover(result: Result, adopted: pd.DataFrame, due: pd.DataFrame, missing: list[int]) -> tuple[str, ...]:
    """Say who takes over from the trucks that are out, and which trucks could."""
    keys = due[["point_key", "stream"]][due["route_id"].isin(missing) & (due["kind"] == "collect")]
    taken = pd.DataFrame(result.tables["visits"]).fillna({"stream": ""}).merge(keys.drop_duplicates())
    lines = [
        tr("Route {route} ({truck}) takes over {stops}.", route=route, truck=truck, stops=counted(count, "stop"))
        for (route, truck), count in taken.groupby(["route_id", "truck"]).size().items()
    ]
    if missing and (idle := sorted(set(adopted["truck"]) - set(due["truck"]))):
        lines.append(
            tr(
                "Not driven on this date: {trucks}. If the crew can take a spare truck, its route needs no exception.",
                trucks=all_of(idle),
            )
        )
    return tuple(lines)


def _without_spare_trucks(draft: Draft) -> Draft:
    fleet = draft.service_area.fleet
    used = np.bincount(
        [fleet.types[route.crew.vehicle_type].pool for route in draft.routes.values()], minlength=len(fleet.pool_sizes)
    )
    return replace(
        draft, service_area=replace(draft.service_area, fleet=replace(fleet, pool_sizes=tuple(used.tolist())))
    )


def _with_overtime(result: Result, draft: Draft, settings: DatedSettings) -> Result:
    """Keep the tables of one date, and price its overtime. What is within the limit breaks no rule."""
    routes = result.tables["routes"].set_index("route_id")
    overtime_s = (-routes["spare_s"]).clip(lower=0)
    prices = [
        draft.service_area.fleet.rows[draft.routes[number].crew.vehicle_type].cost_per_hour for number in routes.index
    ]
    faults = result.tables["faults"]
    is_allowed = faults["route_id"].map(overtime_s).astype(float) <= 3600 * settings.overtime_hours + 1
    tables = result.tables | {
        "faults": faults[~((faults["rule"] == "shift_length") & is_allowed)].reset_index(drop=True)
    }
    numbers = {name: result.numbers[name] for name in DAY_NUMBERS} | {
        "FAULT_COUNT": len(tables["faults"]),
        "OVERTIME_S": float(overtime_s.sum()),
        "OVERTIME_COST": float(settings.overtime_factor * (overtime_s / 3600 * prices).sum()),
    }
    names = [output.name for output in PLAN_DAY.outputs]
    return replace(
        result,
        tables={name: tables[name] for name in names},
        outputs={name: result.outputs[name] for name in names},
        numbers=numbers,
    )


def _describe(
    result: Result,
    title: str,
    exceptions: pd.DataFrame,
    missing: list[int],
    visits: pd.DataFrame,
    settings: DatedSettings,
) -> Iterator[str]:
    routes, numbers = result.tables["routes"], result.numbers
    yield tr(
        "{date}: {routes}, {distance} and {hours} in all. As planned it has {planned_routes} and {planned_distance}.",
        date=title,
        routes=counted(len(routes), "route"),
        distance=settings.distance_text(numbers["TOTAL_DISTANCE_M"]),
        hours=hours_and_minutes(routes["duration_s"].sum()),
        planned_routes=counted(visits["route_id"].nunique(), "route"),
        planned_distance=settings.distance_text(visits.groupby("route_id")["along_m"].max().sum()),
    )
    streets = result.tables[CLOSED.name].query("street != ''").groupby("name")["street"].first()
    for kind, rows in exceptions.groupby("kind", sort=False):
        names = [f"{name} ({streets[name]})" if name in streets else name for name in rows["name"].unique()]
        yield f"{tr(EXCEPTION_KINDS[kind])}: {some_of(names)}."
    if missing:
        yield tr_plural(
            len(missing),
            "Route {listed} has no truck.",
            "Routes {listed} have no truck.",
            listed=all_of(map(str, missing)),
        )
    if numbers["OVERTIME_S"] >= 1:
        yield tr(
            "Overtime on this date: {hours}, worked by {crews}. The longest is {longest}. At {factor:g} times the "
            "usual "
            "price it costs {cost}.",
            hours=hours_and_minutes(numbers["OVERTIME_S"]),
            crews=counted((routes["spare_s"] < 0).sum(), "crew"),
            longest=hours_and_minutes(-routes["spare_s"].min()),
            factor=settings.overtime_factor,
            cost=settings.money_text(numbers["OVERTIME_COST"]),
        )
    if len(left := result.tables["unserved"]):
        names = addresses_or_ids(left)
        yield tr_plural(
            len(left),
            "{count:,} stop must wait: {listed}. The unserved layer says why.",
            "{count:,} stops must wait: {listed}. The unserved layer says why.",
            listed=some_of(names),
        )
    else:
        yield tr("No stop has to wait.")
    yield tr("Against the plan in force: {effects}", effects=describe_effects(result.tables[EFFECTS.name]["effect"]))
    yield describe_faults(result.tables["faults"]["rule"].tolist())
