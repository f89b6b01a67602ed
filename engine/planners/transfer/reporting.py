"""Put a transfer plan into the result that users get."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ...base.charts import COLOURS, new_chart
from ...base.code_words import reason_words, shown_name
from ...base.declarations.display_settings import DisplaySettings
from ...base.declarations.outputs import ROUTE_OUTPUTS
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import clock, figure, rounded, short_clock
from ...collection.costs import cost_table
from ...collection.reporting import left_by_stop, plan_totals
from ...collection.route_tables import draw_routes
from ...collection.service.points import with_point_keys, with_their_points
from ...collection.service.tables import with_service
from ...collection.summary import describe_trucks, route_totals
from ...jobs.results import Result
from ...routing.evaluator import RouteScore, evaluate_route
from ...routing.problem import Call, Route
from .evaluator import TOLERANCE, delivered, left_at_sites, movements, station_stock
from .problem import TransferProblem
from .problem_builder import TransferInstance
from .solving import Answer
from .specs import STATION_TOTALS, STOCK

MOST_CHARTED = 12


def report_transfer(transfer_instance: TransferInstance, answer: Answer, progress: Progress) -> Result:
    transfer = transfer_instance.transfer
    instance = transfer_instance.instance
    moved = movements(transfer, answer.routes)
    scores = [
        _with_loadings(transfer, scored)
        for scored in sorted(answer.routes, key=lambda scored: scored.route.vehicle_type)
    ]
    left = progress.wait_for(lambda: _left(transfer_instance, left_at_sites(transfer, moved)))
    costs = cost_table(instance.service_area, scores, left["amount"].sum())
    routes, legs, visits, manoeuvres = draw_routes(instance, scores, progress)
    stops = with_point_keys(transfer_instance.stops)
    visits = with_their_points(visits, stops)
    left = with_their_points(left, stops)
    if scores:
        # Each site is a task of its own, so each event is one visit. The drawing takes every pick-up for a whole one.
        events = [event for score in scores for event in score.events]
        visits = visits.assign(amount=[event.amount for event in events], load=[event.load for event in events])
        visits = visits.drop(columns="share")
        tipped = visits[visits["kind"] == "tip"].groupby("route_id")["amount"].sum()
        routes = routes.assign(amount=tipped.to_numpy()).join(costs[["fuel_l", "co2_kg"]].assign(cost=costs["total"]))
    stations, stock = _stations(transfer_instance, moved)
    outputs = (*ROUTE_OUTPUTS, STATION_TOTALS, STOCK)
    result = Result.of(
        zip(outputs, (routes, legs, visits, left, costs, manoeuvres, stations, stock), strict=True), {}, ()
    )

    result = with_service(result, stops, left, instance.service_area, {})
    routes = result.tables["routes"]
    amount = delivered(moved)
    numbers = {
        "DELIVERED_AMOUNT": amount,
        "AMOUNT_BOUND": answer.bound,
        "GAP_PERCENT": round(100 * (1 - amount / answer.bound), 4) + 0.0 if answer.bound else 0.0,
        "LEFT_AMOUNT": float(left["amount"].sum()),
    }
    numbers |= plan_totals(routes, left, costs) | result.numbers
    summary = _summary(routes, left, numbers, transfer_instance.instance.service_area.settings)
    return replace(result, numbers=numbers, summary=summary, chart=_chart(stations, stock))


def _with_loadings(transfer: TransferProblem, score: RouteScore) -> RouteScore:
    """Tell a hauler's loading apart from collecting."""
    events = [
        event._replace(kind="load") if event.kind == "collect" and event.place in transfer.station_at else event
        for event in score.events
    ]
    return replace(score, events=tuple(events))


def _left(transfer_instance: TransferInstance, amounts: np.ndarray) -> pd.DataFrame:
    """Return a row for each site at which waste stays."""
    sites = transfer_instance.instance.pickups.set_index("stop")
    sites = sites.assign(whole=sites["amount"], amount=amounts[sites["task"]]).query(f"amount > {TOLERANCE}")
    reasons = [_reason(transfer_instance.transfer, site) for site in sites.itertuples()]
    sites = sites.assign(reason=[code for code, _ in reasons], detail=[detail for _, detail in reasons])
    return left_by_stop(transfer_instance.stops, sites.reset_index())


def _reason(transfer: TransferProblem, site: Any) -> tuple[str, str]:
    problem = transfer.problem
    task = problem.tasks[site.task]
    share = tr("{amount} of {whole} stays here.", amount=figure(site.amount), whole=figure(site.whole))
    if not (types := problem.types_of(task)):
        return "no_vehicle", tr(
            "{share} Its vehicle type and allowed shift leave no cart or direct truck. Clear a field.", share=share
        )

    def attempts() -> Iterator[RouteScore]:
        for vehicle_type, place, tip in product(types, task.places, problem.sites):
            if vehicle_type in problem.types_of(tip):
                yield evaluate_route(problem, Route(vehicle_type, (place, tip.place), (Call(0.0), Call(0.0))))

    if all("no_path" in attempt.broken for attempt in attempts()):
        return "unreachable", (
            tr(
                "{share} No vehicle that may serve it can drive here, on to a station or the landfill, and home. "
                "Check the roads for gaps, wrong one-ways, limits and barriers.",
                share=share,
            )
        )
    if all(attempt.broken for attempt in attempts()):
        return (
            "shift_too_short",
            tr("{share} Even one trip for it does not fit the hours in which its vehicles may drive.", share=share),
        )
    return "fleet_too_small", (
        tr(
            "{share} Vehicles, trips, hours or room at the stations ran out. Add more, and check that haulers work as "
            "late as the carts.",
            share=share,
        )
    )


def _stations(transfer_instance: TransferInstance, moved: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    places = transfer_instance.instance.service_area.facilities.loc[
        [station.tip for station in transfer_instance.transfer.stations]
    ]
    capacities = [
        station.capacity if np.isfinite(station.capacity) else np.nan for station in transfer_instance.transfer.stations
    ]
    stations = pd.DataFrame(
        {"station": places["name"].to_numpy(), "capacity": capacities, "geometry": places["point"].to_numpy()}
    )
    stock = station_stock(moved).join(stations[["station", "capacity"]], on="number")
    stock = stock.assign(stock=stock["stock"].round(6) + 0.0, time=[clock(time_s) for time_s in stock["time_s"]])
    changes = moved[moved["holder"] == "station"]
    figures = {
        "throughput": stock.groupby("number")["brought"].sum(),
        "peak": stock.groupby("number")["stock"].max(),
        "cart_loads": (changes["change"] > 0).groupby(changes["number"]).sum(),
        "hauler_loads": (changes["change"] < 0).groupby(changes["number"]).sum(),
    }
    return stations.assign(
        **{name: column.reindex(stations.index, fill_value=0) for name, column in figures.items()}
    ), stock


def _summary(
    routes: pd.DataFrame, left: pd.DataFrame, numbers: dict[str, float], display: DisplaySettings
) -> tuple[str, ...]:
    lines = []
    for name, type_routes in routes.groupby("vehicle_type", sort=False):
        work = tr_plural(
            type_routes["trips"].sum(),
            "{amount} carried in {count:,} load",
            "{amount} carried in {count:,} loads",
            amount=display.amount_text(type_routes["amount"].sum()),
        )
        lines.append(f"{shown_name(name)}: {route_totals(type_routes, display, work)}")
    lines.append(describe_trucks(numbers))
    amount = numbers["DELIVERED_AMOUNT"]
    bound = numbers["AMOUNT_BOUND"]
    whole = display.amount_text(amount + numbers["LEFT_AMOUNT"])
    most = display.amount_text(bound)
    lines.append(
        tr(
            "{amount} of {whole} reaches the landfill. No plan can bring more than {most}: the gap is "
            "{gap_percent:.1f}%.",
            amount=rounded(amount),
            whole=whole,
            most=most,
            gap_percent=numbers["GAP_PERCENT"],
        )
    )
    if len(left):
        reasons = ", ".join(
            tr_plural(
                len(sites),
                "{amount} at {count:,} site {reason}",
                "{amount} at {count:,} sites {reason}",
                amount=display.amount_text(sites["amount"].sum()),
                reason=reason_words(code),
            )
            for code, sites in left.groupby("reason")
        )
        lines.append(tr("Left: {reasons}. The unserved layer gives the amount at each.", reasons=reasons))
    return tuple(lines)


def _chart(stations: pd.DataFrame, stock: pd.DataFrame) -> Any:
    """Draw the stock of the busiest stations one above the other, each with its capacity."""
    chart, axes = new_chart(tr("Stock at the transfer stations (dashed: capacity)"), tr("Time of day"), "")
    shown = stations.nlargest(MOST_CHARTED, "throughput").sort_index()[::-1]
    scale = 1.25 * (np.nanmax([*shown["capacity"], *shown["peak"]]) or 1.0)
    for row, station in enumerate(shown.itertuples()):
        station_stock = stock[stock["number"] == station.Index]
        axes.fill_between(
            station_stock["time_s"] / 3600,
            row,
            row + station_stock["stock"] / scale,
            step="post",
            color=COLOURS[0],
            linewidth=0,
        )
        axes.axhline(row, color="#999999", linewidth=0.6)
        if not np.isnan(station.capacity):
            axes.axhline(row + station.capacity / scale, color=COLOURS[1], linewidth=0.8, linestyle="--")
    peaks = [tr("peak {peak}", peak=figure(peak)) for peak in shown["peak"]]
    labels = [
        f"{shown_name(name)}\n{peak}".replace("$", r"\$") for name, peak in zip(shown["station"], peaks, strict=True)
    ]
    axes.set_yticks(np.arange(len(shown)) + 0.4, labels, fontsize=8)
    axes.set_ylim(0, len(shown))
    axes.grid(False, axis="y")
    axes.xaxis.set_major_formatter(lambda hours, _: short_clock(3600 * hours))
    return chart
