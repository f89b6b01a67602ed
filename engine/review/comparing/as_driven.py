"""Today's day and night routes as they are driven: R.now of Lin, Tsai, Chen and Kao (2011)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...collection.service.times import describe_times
from ...planners.shifts.servable_points import ServablePoints
from ...planners.shifts.settings import CompareSettings
from ...planners.shifts.shift_hours import amount_shares
from ...routing.limits import Rule
from ...tables.inputs.layer import Layer
from ..plans.draft_builder import open_draft
from ..plans.draft_result import fault_warnings, judge
from ..plans.given_plan import FIELD_OF_LOAD
from ..plans.settings import EvaluateSettings


def driven_totals(
    layers: Mapping[str, Layer], servable: ServablePoints, today: np.ndarray, given: CompareSettings, progress: Progress
) -> dict[str, Any]:
    """Score the routes that the points' fields give. `today` is [point, shift].

    Where only the times tell the shifts, a route that goes on into the next shift stays one route.
    """
    layer, (point, shift) = layers["stops"], np.nonzero(today)
    points = servable.points.iloc[point]
    shares = amount_shares(today, given.day_share)[point, shift]
    columns = {field: points[load].to_numpy() * shares for load, field in FIELD_OF_LOAD.items()}
    columns = {name: values for name, values in columns.items() if name == "amount_field" or getattr(given, name)}
    shifts = np.array(servable.names, dtype=object)[shift]
    columns["route_field"] = _by_visit(layer, points, given, "today_route_field")
    if given.today_field:
        columns["route_shift_field"] = shifts
    if given.departure_field:
        columns["departure_field"] = _by_visit(layer, points, given, "departure_field")
    for name in ("order_field", "time_field", "trip_field"):
        if getattr(given, f"today_{name}"):
            columns[name] = _by_visit(layer, points, given, f"today_{name}")
    # Each visit is a point of its own, with the fields that it had and those above.
    fields = {setting: f"today's {setting.removesuffix('_field').replace('_', ' ')}" for setting in columns}
    attributes = layer.attributes.iloc[points.index].assign(
        **{fields[name]: values for name, values in columns.items()}
    )
    ids = points["stop_id"].to_numpy() + np.where(today.sum(axis=1)[point] > 1, " by " + shifts, "")
    attributes = attributes.assign(**{"today's ID": ids}).reset_index(drop=True)
    settings = EvaluateSettings.taken_from(given, id_field="today's ID", **fields)
    visits = replace(layer, attributes=attributes, shapes=layer.shapes[points.index])
    result = judge(open_draft({**layers, "stops": visits}, settings, replace(progress, warn=lambda _: None)))
    if not given.today_field:
        faults = result.tables["faults"]
        result = replace(result, tables=result.tables | {"faults": faults[faults["rule"] != Rule.SHIFT_LENGTH]})
    for line in describe_times(result.tables["visits"]):
        progress.note(line)
    for warning in fault_warnings(result):
        progress.warn(tr("Today's routes: {warning}", warning=warning))
    routes = result.tables["routes"]
    return {
        "day_stops": today[:, 0].sum(),
        "night_stops": today[:, 1:].sum(),
        "routes": len(routes),
        "distance_m": routes["distance_m"].sum(),
        "duration_s": routes["duration_s"].sum(),
        "unserved": len(servable.stops) - len(servable.points) + result.numbers["UNSERVED_COUNT"],
    }


def _by_visit(layer: Layer, visits: pd.DataFrame, settings: CompareSettings, name: str) -> list[str]:
    """Return each visit's value. A point of several shifts has one for all, or one for each with commas between."""
    cells = layer.texts(getattr(settings, name)).to_numpy()[visits.index]
    turns = visits.groupby(level=0).cumcount()
    counts = visits.groupby(level=0)["stop_id"].transform("size")
    values = []
    for cell, stop_id, turn, count in zip(cells, visits["stop_id"], turns, counts, strict=True):
        parts = cell.split(",") if count > 1 and "," in cell else [cell] * count
        if len(parts) != count:
            raise InputError(
                tr(
                    'Stop {stop_id} of layer "{layer}" is served in {count} shifts, but has "{cell}" in {setting}. '
                    "Give one value, or one for each shift.",
                    stop_id=stop_id,
                    layer=layer.name,
                    count=count,
                    cell=cell,
                    setting=settings.title(name),
                )
            )
        values.append(parts[turn].strip())
    return values
