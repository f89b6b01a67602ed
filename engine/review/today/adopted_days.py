"""Take an adopted plan for today's service, so that a new week is planned from its days and measured against it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import week_letter
from ...collection.service.periods import has_days
from ...collection.service.points import listed
from ...planners.week.settings import ADOPTED, WeekSettings
from ...planners.week.streams import Stream, read_streams
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import read_stops
from ...tables.inputs.same_points import GONE
from ..upkeep.adopted import adopted_visits, points_of
from ..upkeep.matching import matched_rows

_OF_TODAY = ("days", "week", "route", "order", "time", "trip")

KEPT_TIMES = "adopted_time"


def as_today(
    layers: Mapping[str, Layer], settings: WeekSettings, progress: Progress
) -> tuple[dict[str, Layer], WeekSettings]:
    """Return layers and settings in which further fields of the points say what the adopted plan does for each."""
    visits = adopted_visits(layers[ADOPTED.name])
    if not has_days(visits):
        raise InputError(
            tr('Layer "{layer}" has no days. Choose the Visits layer of a week.', layer=layers[ADOPTED.name].name)
        )
    layer = layers["stops"]
    points = points_of(visits).assign(length_m=0.0)
    stops = read_stops(layer, settings, progress)
    rows = pd.Series(matched_rows(points, stops, has_id_field=bool(settings.id_field)), points["point_key"])
    made = visits[visits["kind"] == "collect"]
    made = made.assign(row=made["point_key"].map(rows)).query(f"row != {GONE}")
    streams = read_streams(layers.get("streams"), progress)
    columns: dict[str, Any] = {}
    fields: dict[str, list[str]] = {f"today_{part}_field": [] for part in _OF_TODAY}
    for number, stream in enumerate(streams, start=1):
        values = _of_stream(
            made[made["stream"].str.casefold() == stream.name.casefold()] if len(streams) > 1 else made, stream
        )
        for part in _OF_TODAY:
            name = f"adopted_{part}_{number}" if part in values else ""
            fields[f"today_{part}_field"].append(name)
            columns |= {name: values[part].reindex(range(len(layer))).fillna("").to_numpy()} if name else {}
    if settings.keep_times_minutes:
        columns[KEPT_TIMES] = made.groupby("row")["arrive"].first().reindex(range(len(layer))).fillna("").to_numpy()
    changed = {role: given for role, given in layers.items() if role not in (ADOPTED.name, "today_areas")}
    changed["stops"] = replace(layer, attributes=layer.attributes.assign(**columns))
    named: dict[str, Any] = {name: "" if "streams" in layers else names[0] for name, names in fields.items()}
    named["today_time_field"] = KEPT_TIMES if settings.keep_times_minutes else ""
    if (table := layers.get("streams")) is not None:
        cells = table.attributes.assign(**{table.find(name) or name: names for name, names in fields.items()})
        changed["streams"] = replace(table, attributes=cells)
    return changed, replace(settings, today_shift_field="", departure_field="", **named)


def _of_stream(made: pd.DataFrame, stream: Stream) -> dict[str, pd.Series]:
    """The routes count only if no point has several."""
    if made.empty:
        return {}
    by_point = made.groupby("row")
    values = {"days": listed(made["row"], made["day"])}
    if stream.every_weeks > 1:
        values["week"] = ((by_point["week"].min() - 1) % stream.every_weeks + 1).map(week_letter)
    if (by_point["route_number"].nunique() == 1).all():
        numbers = by_point[["route_number", "seq", "trip"]].first().fillna(1).astype(int).astype(str)
        values |= {"route": numbers["route_number"], "order": numbers["seq"], "trip": numbers["trip"]}
    return values
