"""Any job's result as one HTML page that needs no other file."""

from __future__ import annotations

import base64
import io
import json
import re
from collections.abc import Callable
from typing import Any

import pandas as pd

from ...base.code_words import reason_words, shown_name
from ...base.declarations.display_settings import DisplaySettings
from ...base.declarations.options import shown_setting
from ...base.declarations.outputs import ROUTES, TIP_KINDS
from ...base.declarations.route_settings import SearchSettings
from ...base.declarations.service_outputs import PERIODS
from ...base.declarations.service_settings import ServiceSettings
from ...base.translating import for_readers, formatted, tr
from ...base.wording import hours_and_minutes, route_name, short_clock
from ...collection.service.periods import has_days
from ...jobs.results import Result
from ...jobs.spec import JobSpec
from .colours import route_colours
from .convergence import convergence_chart
from .report_front import front_of
from .residents import in_natural_order
from .shown_tables import MOST_ROWS, ShownTable, cell_words, shown_table
from .svg_map import sketch_of
from .templates import template

MOST_NAMED = 10
_BULKY = {"routes", "legs", "visits", "unserved", "unserved_points", "barriers", "traffic", "areas", "week_areas"}
_BULKY |= {"playback", "extra_driving", "amounts", "rejected", "walks", "plan_points", "assumptions", "year", "periods"}
_BULKY |= {"assigned", "given_up"}
"""Layers that have a section of their own, or only a place on the map."""


_FOR_SCRIPTS = {"OVERLAP_PERCENT", "SPREAD_PERCENT", "BEGIN_S", "END_S", "LEAST_RADIUS_M"}
"""A convex hull takes in much that a route never visits, so that figure would alarm a reader for nothing. The summary
gives the spread where it has routes to compare, and a warning the least radius."""
_OF_THE_CYCLE = {"TOTAL_DISTANCE_M", "TOTAL_COST", "FUEL_L", "CO2_KG", "BEFORE_DISTANCE_M", "BEFORE_COST"}
"""In a plan with days these cover a cycle of any length. The figures of a week and a year stand in their place."""


def report_page(title: str, job: JobSpec, result: Result) -> str:
    """Return the page of a job's result. Its log and its settings are in the analyst's language."""
    display = DisplaySettings.taken_from(result.settings)
    with display.reading():
        appendix = template("templates/report_appendix.html.jinja").make_module(_for_the_analyst(job, result, display))
        parts = {"log": appendix.log(), "details": appendix.details()}  # type: ignore[attr-defined]
        with for_readers(result.speech):
            return template("templates/report.html.jinja").render(
                parts,
                title=ServiceSettings.taken_from(result.settings).plan_name or title,
                paper_mm=display.paper_mm(result.speech),
                front=front_of(result, display),
                sketch=None if result.front else sketch_of(result),
                chart=_chart(result.chart),
                routes=_routes(result, display),
                unserved=_unserved(result),
            )


def _for_the_analyst(job: JobSpec, result: Result, display: DisplaySettings) -> dict[str, Any]:
    is_week = PERIODS.name in result.tables and has_days(result.tables["routes"])
    totals = [
        _total(job.numbers.get(name, name), name, value, display)
        for name, value in result.numbers.items()
        if name not in _FOR_SCRIPTS
        and (value or name != "COVERAGE_RADIUS_M")
        and not (is_week and name in _OF_THE_CYCLE)
    ]
    ours = {output.name: {field.name for field in output.fields} for output in job.outputs}
    tables: list[ShownTable] = []
    for name, output in result.outputs.items():
        if name not in _BULKY and len(result.tables[name]) and _is_worth_listing(name, result):
            table = shown_table(output, result.tables[name], ours.get(name, ()))
            if all(table.parts != earlier.parts for earlier in tables):
                tables.append(table)
    return {
        "summary": result.summary,
        "totals": totals,
        "convergence": _chart(convergence_chart(result.searches)),
        "method": result.settings.search_text if isinstance(result.settings, SearchSettings) else "",
        "tables": tables,
        "warnings": result.warnings,
        **_repetition(job, result),
    }


def _is_worth_listing(name: str, result: Result) -> bool:
    """Tell tables and short layers from those with a row for each stop."""
    output = result.outputs[name]
    if name == "faults" or not output.geometry:
        return True
    return len(result.tables[name]) <= MOST_ROWS and "stop_id" not in result.tables[name]


def _total(label: str, name: str, value: float, display: DisplaySettings) -> tuple[str, str]:
    """Return a job's number with its unit, and its label without the unit that scripts get it in."""
    texts: dict[str, Callable[[float], str]] = {
        "DISTANCE_M|LENGTH_M": display.distance_text,
        "RADIUS_M|WALK_M|WALK_BOUND_M": display.unit("step").text,
        "COST|YEAR_SAVING": display.money_text,
        "AMOUNT|AMOUNT_BOUND": display.amount_text,
        "FUEL_L": display.unit("fuel").text,
        "CO2_KG": display.unit("weight").text,
        "PERCENT": lambda share: f"{round(share, 1) + 0.0:g}%",
    }
    text_of = next((formatter for ending, formatter in texts.items() if re.search(f"({ending})$", name)), None)
    if text_of is None or pd.isna(value):
        return tr(label), cell_words(value)
    return re.sub(r" \(\S+\)$", "", tr(label)), text_of(value)


def _chart(chart: Any) -> str:
    """Return a figure as SVG in base 64. Its text is left to the browser, which has fonts for every script."""
    if chart is None:
        return ""
    from matplotlib import rc_context

    image = io.BytesIO()
    with rc_context({"svg.fonttype": "none"}):
        chart.savefig(image, format="svg")
    return base64.b64encode(image.getvalue()).decode()


def _routes(result: Result, display: DisplaySettings) -> list[dict[str, Any]]:
    """Return each route's figures, and where its tips and break fall on a time line of all routes."""
    routes = result.tables.get("routes")
    visits = result.tables.get("visits")
    if routes is None or visits is None or result.outputs["routes"].label != ROUTES.label or routes.empty:
        return []
    first_s = visits["arrive_s"].min()
    visits = visits[visits["kind"] != "collect"]
    visits = visits.assign(at=100 * (visits["arrive_s"] - first_s) / max(visits["arrive_s"].max() - first_s, 1.0))
    colours = route_colours(result)
    events = dict(iter(visits.groupby("route_id")))
    rows = []
    for route in routes.drop_duplicates("route_number").itertuples():
        route_events = events[route.route_id]
        rows.append(
            {
                "name": route_name(route),
                "colour": colours[route.route_id],
                "texts": [shown_name(route.shift), shown_name(route.truck)],
                "figures": [cell_words(route.stops), cell_words(route.trips), display.amount_text(route.amount)],
                "distance": display.distance_text(route.distance_m),
                "distance_share": round(100 * route.distance_m / max(routes["distance_m"].max(), 1.0), 1),
                "hours": hours_and_minutes(route.duration_s),
                "period": "-".join(short_clock(route_events["arrive_s"].iloc[end]) for end in (0, -1)),
                "begins": round(route_events["at"].iloc[0], 2),
                "lasts": round(route_events["at"].iloc[-1] - route_events["at"].iloc[0], 2),
                "events": [
                    ("break" if kind == "break" else "tip", round(at, 2))
                    for kind, at in zip(route_events["kind"], route_events["at"], strict=True)
                    if kind in (*TIP_KINDS, "break")
                ],
            }
        )
    return rows


def _unserved(result: Result) -> list[dict[str, Any]] | None:
    """Return every unserved stop by reason, a few of each cause with the details. None if the job lists none."""
    table = result.tables.get("unserved")
    if table is None or not {"reason", "stop_id", "detail"} <= set(table):
        return None
    if len(points := result.tables.get("unserved_points", ())):
        table = pd.concat([table, points], ignore_index=True) if len(table) else points
    places = table.get("address", table["stop_id"]).fillna(table.get("street", "")).fillna("")
    is_named = (places != "") & (places != table["stop_id"])
    table = table.assign(name=(places + " (" + table["stop_id"] + ")").where(is_named, table["stop_id"]))
    groups = []
    for reason, stops in sorted(table.groupby("reason"), key=lambda group: -len(group[1])):
        stops = stops.sort_values("name", key=in_natural_order)
        is_named = stops.groupby("detail", dropna=False).cumcount().rank(method="first") <= MOST_NAMED
        detailed = list(zip(stops["name"][is_named], stops["detail"][is_named], strict=True))
        others = stops["name"][~is_named].tolist()
        groups.append(
            {"label": reason_words(reason), "count": formatted(len(stops)), "stops": detailed, "others": others}
        )
    return groups


def _repetition(job: JobSpec, result: Result) -> dict[str, Any]:
    """Return the inputs and the settings, and the call that repeats the run."""
    values, inputs = (result.record.settings, result.record.inputs) if result.record else ({}, {})
    changed: list[tuple[str, str, str]] = []
    usual: list[tuple[str, str, str]] = []
    for name, default, option in job.settings.declared():
        value = values.get(name.upper(), default)
        label, shown = shown_setting(name, default, option, value)
        (changed if value != default or name == "seed" else usual).append((label, name.upper(), shown))
    layers = [(tr(option.label), key, inputs[key]) for option in job.layers if (key := option.name.upper()) in inputs]
    parameters = inputs | {key: values[key] for _, key, _ in changed if key in values}
    parameters |= {output.name.upper(): "TEMPORARY_OUTPUT" for output in job.outputs}
    lines = [f'    "{key}": {_literal(value)},' for key, value in parameters.items()]
    return {
        "changed": layers + changed,
        "usual": usual,
        "call": "\n".join([f'processing.runAndLoadResults("wasterouter:{job.name}", {{', *lines, "})"]),
        "is_timed": "TIME_LIMIT" in values and bool(values["TIME_LIMIT"] or not values.get("ITERATIONS")),
    }


def _literal(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)
