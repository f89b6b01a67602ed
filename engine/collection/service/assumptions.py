"""What a plan's figures rest on that the user did not say."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from ...base.declarations.measured import read_measured
from ...base.declarations.route_settings import RouteSettings
from ...base.declarations.service_settings import TimetableSettings
from ...base.translating import tr, tr_plural
from ...base.wording import all_of, figure, hours_and_minutes
from ..left_out import is_pass
from ..service_area import ServiceArea
from .periods import has_days

Assumption = tuple[str, str]
"""Its topic, and a sentence."""


def assumption_rows(routes: pd.DataFrame, stops: pd.DataFrame, service_area: ServiceArea) -> pd.DataFrame:
    found = [
        *_of_measuring(service_area.settings),
        *_of_prices(service_area),
        *_of_work(stops, service_area),
        *_of_running(routes, service_area.settings),
    ]
    listed = {name for row in service_area.fleet.rows for name in row.truck_names}
    if spare := sorted(listed - set(routes["truck"])):
        found.append(("trucks", tr("These trucks of the fleet are not needed: {trucks}.", trucks=all_of(spare))))
    return pd.DataFrame(found, columns=["topic", "detail"])


def rejected_rows(stops: pd.DataFrame) -> int:
    """Return how many rows the import of a list has set aside. They were to be served too."""
    return int(max(stops["rejected_rows"], default=0))


def unknown_weeks_line(count: int) -> str:
    return tr_plural(
        count,
        "Today's week is not known for {count:,} point, which may get another week and is not counted for that.",
        "Today's week is not known for {count:,} points, which may get another week and are not counted for that.",
    )


def _of_measuring(settings: RouteSettings) -> Iterator[Assumption]:
    figures = {
        "class_speeds": tr("the speeds"),
        "default_speed": tr("the speeds"),
        "service_seconds": "" if settings.service_field else tr("the time at a point"),
        "u_turn_seconds": tr("the time for a U-turn"),
        "tip_minutes": tr("the time to tip"),
        "amount_field": tr("the amounts"),
        "default_amount": "" if settings.amount_field else tr("the amounts"),
    }
    measured = read_measured(settings)
    if names := [figures[name] for name in figures if name in measured.names and figures[name]]:
        yield (
            "measured",
            tr(
                "These are measured, from the trucks' own logs of {first} to {last}: {figures}.",
                first=measured.first,
                last=measured.last,
                figures=all_of(names),
            ),
        )


def _of_prices(service_area: ServiceArea) -> Iterator[Assumption]:
    settings = service_area.settings
    usual = RouteSettings()
    far = settings.unit("distance")
    fuel = settings.unit("fuel")
    units = {"far": tr(far.name), "fuel": tr(fuel.name)}
    of_vehicles = {
        "cost_per_hour": tr("{price} an hour for a crew", price=settings.price_text(usual.cost_per_hour)),
        "fixed_cost": tr(
            "{price} of maintenance for each shift of a truck", price=settings.price_text(usual.fixed_cost)
        ),
        "cost_per_km": tr(
            "{price} per {far} for wear", price=settings.price_text(usual.cost_per_km * far.size / 1000), **units
        ),
        "fuel_per_km": tr(
            "{use} {fuel} of fuel per {far}", use=figure(usual.fuel_per_km * far.size / 1000 / fuel.size), **units
        ),
    }
    rows = service_area.fleet.rows
    examples = [
        text for name, text in of_vehicles.items() if any(getattr(row, name) == getattr(usual, name) for row in rows)
    ]
    if settings.fuel_price == usual.fuel_price:
        examples.append(
            tr("{price} per {fuel} for fuel", price=settings.price_text(usual.fuel_price * fuel.size), **units)
        )
    if len(examples) <= len(of_vehicles) and len(hourly := {row.cost_per_hour for row in rows}) == 1:
        yield (
            "work",
            tr(
                "An hour of a crew costs {hour}, and fuel {price} per {fuel}.",
                hour=settings.price_text(hourly.pop()),
                price=settings.price_text(settings.fuel_price * fuel.size),
                **units,
            ),
        )
    if examples:
        yield (
            "prices",
            tr("These are still Waste Router's examples, and not the town's own: {prices}.", prices=all_of(examples)),
        )


def _of_work(stops: pd.DataFrame, service_area: ServiceArea) -> Iterator[Assumption]:
    settings = service_area.settings
    points = stops[~is_pass(stops)]
    if rejected := rejected_rows(stops):
        yield (
            "list",
            tr_plural(
                rejected,
                "{count:,} further row of the stop list was rejected when it was imported, and is not served.",
                "{count:,} further rows of the stop list were rejected when it was imported, and are not served.",
            ),
        )
    if len(points) and not settings.amount_field and not service_area.weekdays:
        amount = settings.amount_text(settings.default_amount)
        yield "work", tr("Every point is taken to hold the same amount, {amount}.", amount=amount)
    elif len(points) and service_area.weekdays:
        yield "work", tr("A point's amount is taken to be the same all year.")
    if len(points) and not (settings.service_field or TimetableSettings.taken_from(settings).departure_field):
        times = {
            "pickup": hours_and_minutes(settings.service_seconds),
            "tip": hours_and_minutes(60 * settings.tip_minutes),
        }
        yield "work", tr("Every pick-up is taken to last {pickup}, and every tip {tip}.", **times)
    if not (settings.speed_field or settings.class_speeds):
        speed = settings.unit("speed").text(settings.default_speed)
        yield (
            "work",
            tr("Where the streets give no speed, trucks are taken to drive at {speed}, at any hour.", speed=speed),
        )


def _of_running(routes: pd.DataFrame, settings: RouteSettings) -> Iterator[Assumption]:
    if has_days(routes):
        yield "period", tr("A year is 52 weeks, each stream in its season. Holidays are not taken off.")
    else:
        yield (
            "period",
            tr_plural(
                1 if settings.times_a_week == 1 else 2,
                "The routes are taken to be driven once a week, in 52 weeks a year.",
                "The routes are taken to be driven {times} times a week, in 52 weeks a year.",
                times=figure(settings.times_a_week),
            ),
        )
    if routes.duplicated(["week", "day", "truck"]).any():
        time = hours_and_minutes(60 * settings.turn_round_minutes)
        if settings.turn_round_minutes:
            yield "trucks", tr("A truck has at least {time} at the depot between two routes.", time=time)
        else:
            yield "trucks", tr("A truck is taken to need no time at the depot between two routes.")
    if (routes.groupby("truck")["depot"].nunique() > 1).any():
        yield "trucks", tr("Some trucks set out from several depots. Taking a truck to another depot is not counted.")
    yield (
        "trucks",
        tr("No spare truck is counted, nor what a truck costs to buy. Crews are paid for the hours of their routes."),
    )
