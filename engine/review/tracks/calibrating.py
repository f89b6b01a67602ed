"""The job `calibrate`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...base.declarations.measured import MEASURED_FIELD, measured_text, stream_field
from ...base.declarations.outputs import Field
from ...base.declarations.route_settings import RouteSettings
from ...base.errors import InputError
from ...base.progress import SILENT, Progress
from ...base.translating import marked, tr
from ...base.units import Unit
from ...base.wording import figure, rounded
from ...jobs.results import Result, Rows
from ...publish.routes.plan_layers import read_written
from ...publish.routes.specs import ChosenRoutes
from ...streets.roads.class_speeds import class_words, speed_classes
from ...tables.inputs.fleet_table import read_fleet
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import centres, stop_names
from ...tables.inputs.values import quantities
from .driven_work import DrivenWork, driven_work
from .fitting import RANGE
from .logs import Unused, read_tickets
from .matching import as_the_stops, stops_on
from .measured_amounts import MeasuredAmounts, areas_of, measure_amounts
from .measured_times import ANY_ROAD, STOP, U_TURN, MeasuredTimes, measure_times
from .risks import FEWEST_DAYS, risks_of
from .servings import once_a_date, servings
from .specs import (
    CALIBRATE,
    CHECKS,
    MEASURED,
    MEASURED_SETTINGS,
    MEASURED_STOPS,
    RISKS,
    TICKETS,
    TRACKS,
    UNUSED_ROWS,
    CalibrateSettings,
)

FASTEST_KPH = 130.0
Row = dict[str, Any]
_LINES = {
    "speed": marked("Speed{of}: {figures}, from {count} of driving."),
    STOP: marked("Time at a point: {figures}, from {count} visits."),
    U_TURN: marked("Time for a U-turn: {figures}, from {count} of them."),
    "tip": marked("Time to tip: {figures}, from {count} tips."),
    "amount": marked("Amount of a point at one collection{of}: {figures}, from {count} loads."),
    "load": marked("One load{of}: {figures}, from {count} of them. Nine in ten lie in that range."),
}


def calibrate(layers: Mapping[str, Layer], settings: CalibrateSettings, progress: Progress) -> Result:
    if TRACKS.name not in layers:
        return _of_tickets_alone(layers, settings, progress)
    work = driven_work(layers, settings, progress.part(0, 0.7))
    places, collected = progress.wait_for(lambda: _collected(work, layers, settings, progress))
    classes = speed_classes(work.network.streets) if work.network is not None else np.empty(0, dtype=object)
    if (times := measure_times(work, collected, classes, progress)) is None:
        raise InputError(
            tr('The trucks of "{layer}" hardly move. Give the tracks of whole days.', layer=layers[TRACKS.name].name)
        )
    amounts = list(measure_amounts(work, collected, progress))
    values = _values([*_time_rows(times), *_amount_rows(amounts, places, settings), *_load_rows(work.loads, settings)])
    checks = pd.DataFrame(
        _checks(work, times, amounts), columns=["truck", "date", "measure", "real", "predicted"]
    ).dropna()
    checks = checks[checks["real"] > 0].assign(error_percent=lambda rows: 100 * (rows["predicted"] / rows["real"] - 1))
    errors = checks["error_percent"].abs().groupby(checks["measure"]).mean()
    given = _settings(work, values, has_stops="stops" in layers and bool(amounts))
    tables: list[Rows] = [(MEASURED, values.round(2)), (CHECKS, checks.round(2))]
    tables += [
        (
            RISKS,
            progress.wait_for(
                lambda: _risks(work, times, classes, amounts, places, checks, layers, settings, progress)
            ),
        )
    ]
    tables += [
        _measured_stops(amounts, places, layers),
        (MEASURED_SETTINGS, pd.DataFrame(given.items(), columns=["parameter", "value"])),
    ]
    numbers: dict[str, Any] = {
        "TRUCK_DAYS": times.spells["outing"].nunique(),
        "TIME_ERROR_PERCENT": errors.get("hours"),
    }
    numbers |= {name: float(given[name]) if name in given else None for name in ("SERVICE_SECONDS", "TIP_MINUTES")}
    work.unused.warn(progress)
    summary = [work.summary, *_describe(values, settings), _describe_checks(errors)]
    return Result.of([*tables, (UNUSED_ROWS, work.unused.rows)], numbers, summary)


def _of_tickets_alone(layers: Mapping[str, Layer], settings: CalibrateSettings, progress: Progress) -> Result:
    unused = Unused()
    if TICKETS.name not in layers:
        raise InputError(tr("A log is missing. Choose the GPS tracks, the weighbridge tickets, or both."))
    values = _values(_load_rows(read_tickets(layers[TICKETS.name], settings, unused, progress), settings))
    unused.warn(progress)
    tables = dict.fromkeys(CALIBRATE.outputs, pd.DataFrame()) | {MEASURED: values.round(2), UNUSED_ROWS: unused.rows}
    summary = [*_describe(values, settings), tr("For speeds, times and the amount of one point, add the GPS tracks.")]
    numbers: dict[str, Any] = dict.fromkeys(CALIBRATE.numbers) | {"TRUCK_DAYS": 0}
    return Result.of(tables.items(), numbers, summary)


def _collected(
    work: DrivenWork, layers: Mapping[str, Layer], settings: CalibrateSettings, progress: Progress
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the places, with their `area` and their `share` of the waste, and each collection at one.

    They are the collection points. Without those, each lift is one, and without lifts each collecting halt.
    """
    if (layer := layers.get("stops")) is not None:
        stops = stops_on(work, layer, settings, progress)
        shares = pd.Series(quantities(layer, settings.amount_field, stop_names(stops)))
        places = pd.DataFrame({"point": centres(layer.shapes), "share": shares.fillna(shares.mean()).fillna(1.0)})
        collected = once_a_date(servings(work, stops, settings.kerb), work)
    else:
        halts = work.halts[work.halts["kind"] == "collect"].assign(time_s=lambda rows: rows["start_s"])
        collected = (work.lifts if len(work.lifts) else halts)[["outing", "time_s"]].reset_index(drop=True)
        collected = collected.sort_values("outing", kind="stable", ignore_index=True).assign(
            stop=lambda rows: rows.index
        )
        xy = [work.outings[index].xy_at(times_s.to_numpy()) for index, times_s in collected.groupby("outing")["time_s"]]
        places = pd.DataFrame({"point": shapely.points(np.concatenate(xy or [np.empty((0, 2))])), "share": 1.0})
        progress.note(
            tr("Without the collection points, each lift counts as one.")
            if len(work.lifts)
            else tr("Without the collection points or the lifts, each collecting halt counts as one point.")
        )
    places["area"] = areas_of(places["point"].to_numpy(), layers, progress)
    return places, collected.join(places[["area", "share"]], on="stop")


def _values(rows: Iterable[Row]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=[field.name for field in MEASURED.fields])


def _time_rows(times: MeasuredTimes) -> Iterator[Row]:
    for name, rate in times.hours.rates.iterrows():
        if name in (STOP, U_TURN):
            yield {"measure": name, "unit": "s", **rate}
        else:
            value, high, low = 3.6 / rate[["value", "low", "high"]].clip(lower=3.6 / FASTEST_KPH)
            yield {
                "measure": "speed",
                "of": name,
                "value": value,
                "low": low,
                "high": high,
                "unit": "km/h",
                "count": rate["count"] / 1000,
            }
    if times.tips_s["count"]:
        yield {"measure": "tip", "unit": "min", **(times.tips_s / 60), "count": times.tips_s["count"]}


def _amount_rows(amounts: list[MeasuredAmounts], places: pd.DataFrame, settings: CalibrateSettings) -> Iterator[Row]:
    """Each is of the area's mean point."""
    shares = places.groupby("area")["share"].mean()
    for stream, loads, found in amounts:
        for area, rate in found.rates.iterrows():
            count = sum(area in areas for areas in loads["areas"])
            yield {
                "measure": "amount",
                "of": stream,
                "area": area,
                "unit": settings.amount_unit,
                **(rate * shares[area]),
                "count": count,
            }


def _load_rows(loads: pd.DataFrame, settings: CalibrateSettings) -> Iterator[Row]:
    for stream, weights in loads.groupby("stream")["weight"]:
        low, high = weights.quantile(RANGE)
        yield {
            "measure": "load",
            "of": stream,
            "value": weights.mean(),
            "low": low,
            "high": high,
            "unit": settings.amount_unit,
            "count": len(weights),
        }


def _checks(work: DrivenWork, times: MeasuredTimes, amounts: list[MeasuredAmounts]) -> Iterator[tuple[Any, ...]]:
    def by_day(values: pd.Series | pd.DataFrame, outings: pd.Series) -> pd.Series:
        return (values.sum(axis=1, min_count=1) if values.ndim > 1 else values).groupby(outings).sum(min_count=1)

    spells = times.spells
    pairs = [
        (
            "hours",
            by_day(spells["length_s"], spells["outing"]) / 3600,
            by_day(times.hours.unseen, spells["outing"]) / 3600,
        ),
        ("stop_hours", by_day(spells["standing_s"], spells["outing"]) / 3600, times.standing.unseen[STOP] / 3600),
        *(
            ("amount", by_day(loads["weight"], loads["outing"]), by_day(found.unseen, loads["outing"]))
            for _, loads, found in amounts
        ),
    ]
    for measure, real, predicted in pairs:
        for index in real.index:
            yield work.outings[index].truck, str(work.outings[index].day), measure, real[index], predicted[index]


def _settings(work: DrivenWork, values: pd.DataFrame, *, has_stops: bool) -> dict[str, str]:
    """Return the planners' parameters. The last says that the others are measured."""
    speeds = values[values["measure"] == "speed"].set_index("of")["value"]
    given: dict[str, str] = {}
    if len(on_streets := speeds.drop(index=ANY_ROAD, errors="ignore")):
        given["CLASS_SPEEDS"] = ", ".join(f"{name}={speed:.1f}" for name, speed in on_streets.items())
    elif len(speeds):
        given["DEFAULT_SPEED"] = f"{speeds.iloc[0]:.1f}"
    first = values.drop_duplicates("measure").set_index("measure")["value"]
    names = {STOP: "SERVICE_SECONDS", U_TURN: "U_TURN_SECONDS", "tip": "TIP_MINUTES"}
    given |= {name: f"{first[measure]:.1f}" for measure, name in names.items() if measure in first}
    if has_stops:
        given["AMOUNT_FIELD"] = MEASURED_FIELD
    elif "amount" in first:
        given["DEFAULT_AMOUNT"] = f"{first['amount']:.2f}"
    days = sorted(outing.day for outing in work.outings)
    return given | {"MEASURED": measured_text(given, days[0], days[-1])}


def _measured_stops(amounts: list[MeasuredAmounts], places: pd.DataFrame, layers: Mapping[str, Layer]) -> Rows:
    if not amounts or (layer := layers.get("stops")) is None:
        return MEASURED_STOPS, pd.DataFrame()
    columns = {MEASURED_FIELD: amounts[0].of(places)} | {
        stream_field(each.stream): each.of(places) for each in amounts if each.stream
    }
    further = [Field(name, float, tr("Of that stream.")) for name in list(columns)[1:]]
    # The points may have been measured before.
    layer = replace(layer, attributes=layer.attributes.drop(columns=list(columns), errors="ignore"))
    output = replace(MEASURED_STOPS, fields=(*MEASURED_STOPS.fields, *further))
    return as_the_stops(output, pd.DataFrame(columns).round(3), layer)


def _risks(
    work: DrivenWork,
    times: MeasuredTimes,
    classes: np.ndarray,
    amounts: list[MeasuredAmounts],
    places: pd.DataFrame,
    checks: pd.DataFrame,
    layers: Mapping[str, Layer],
    settings: CalibrateSettings,
    progress: Progress,
) -> pd.DataFrame:
    if not {"routes", "visits"} <= layers.keys():
        return pd.DataFrame()
    plan = read_written(layers, ChosenRoutes())
    visits = plan.tables["visits"].query("kind == 'collect'")
    expected = pd.Series(np.nan, visits.index)
    at_visits = (
        places.iloc[shapely.STRtree(places["point"].to_numpy()).nearest(visits["geometry"].to_numpy())]
        if amounts
        else places
    )
    by_stream = {each.stream.casefold(): each for each in amounts}
    for stream, rows in visits.groupby("stream").indices.items():
        # Loads that name no stream are of the plan's only one.
        is_only = len(amounts) == 1 and visits["stream"].nunique() == 1
        if (measured := amounts[0] if is_only else by_stream.get(stream.casefold())) is not None:
            expected.iloc[rows] = measured.of(at_visits.iloc[rows]).to_numpy() * visits["share"].iloc[rows].fillna(1.0)
    fleet = read_fleet(layers.get("fleet"), RouteSettings(capacity=settings.capacity), SILENT)
    capacities = dict.fromkeys(plan.tables["routes"]["vehicle_type"], fleet[0].capacity) | {
        row.name: row.capacity for row in fleet
    }
    ratios = {
        name: (rows["real"] / rows["predicted"]).to_numpy()
        for name in ("hours", "amount")
        for rows in [checks[(checks["measure"] == name) & (checks["predicted"] > 0)]]
    }
    if len(ratios["hours"]) < FEWEST_DAYS:
        progress.warn(
            tr("The chances of the routes need the tracks of at least {days} days of a truck.", days=FEWEST_DAYS)
        )
    by_route = expected.groupby(visits["route_id"]).sum(min_count=1).round()
    return risks_of(plan, times, (work.network, classes), by_route, capacities, ratios)


def _describe(values: pd.DataFrame, settings: CalibrateSettings) -> Iterator[str]:
    for row in values.fillna({"of": "", "area": ""}).to_dict("records"):
        if row["measure"] == U_TURN and not row["value"]:
            yield tr("The time for a U-turn cannot be told from the rest. It counts in the speeds, and is set to 0.")
            continue
        is_speed = row["measure"] == "speed"
        unit = settings.unit("speed") if is_speed else Unit(row["unit"], 1.0)
        value, low, high = (rounded(row[name] / unit.size) for name in ("value", "low", "high"))
        figures = f"{value} {tr(unit.name)}".strip()
        if not np.isnan(row["low"]):
            figures = tr("{value} ({low} to {high})", value=figures, low=low, high=high)
        of = class_words(row["of"]) if is_speed else ", ".join(filter(None, (row["of"], row["area"])))
        count = settings.distance_text(1000 * row["count"]) if is_speed else figure(row["count"])
        yield tr(_LINES[row["measure"]], of=f" ({of})" if of else "", figures=figures, count=count)


def _describe_checks(errors: pd.Series) -> str:
    if "hours" not in errors:
        return tr("With one day of one truck, the fit cannot be tested on another. Add further days.")
    line = tr(
        "On days that the fit has not seen, it misses a truck's hours by {error:.1f}% on average.",
        error=errors["hours"],
    )
    return (
        f"{line} {tr('It misses the amount by {error:.1f}%.', error=errors['amount'])}" if "amount" in errors else line
    )
