"""Read a plan from fields of the collection points, as a town has its routes today: of one day, or of a week."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import WEEKDAYS, all_of, natural
from ...planners.week.demands import as_measured, demands_of
from ...planners.week.streams import Stream, read_streams
from ...planners.week.today import has_todays_days, todays_collections, with_today, with_todays_fields
from ...planners.whole_streets.demand import read_demand
from ...routing.limits import LOADS
from ...tables.inputs.clock_times import times_of_day
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import centres
from ...tables.inputs.values import DAY_S, one_spelling, quantities
from ...tables.inputs.weekdays import EVERY_DAY
from .given_week import NO_STREAM, STREAM_DAY, as_collections
from .planned_visits import GivenPlan, left_shares, read_locks
from .settings import EvaluateSettings

_OF_ORDER = ("order_field", "time_field", "trip_field")


def read_fields(layers: Mapping[str, Layer], settings: EvaluateSettings, progress: Progress) -> GivenPlan:
    """With today's days, the routes are those of a week. A stream for which no field names routes is not scored."""
    streams = read_streams(layers.get("streams"), replace(progress, warn=lambda _: None))
    if has_todays_days(layers, streams, settings):
        route_field = settings.route_field or settings.today_route_field or layers["stops"].find("route_id", "route")
        fields = {f"today_{name}": getattr(settings, name) or getattr(settings, f"today_{name}") for name in _OF_ORDER}
        streams = with_todays_fields(streams, replace(settings, today_route_field=route_field, **fields))
        if routed := [stream for stream in streams if stream.today_route_field]:
            if others := [stream.name for stream in streams if stream not in routed]:
                progress.warn(
                    tr(
                        "No field names the routes of {streams}, so that is not scored. Give one in the column "
                        "today_route_field of the streams table.",
                        streams=all_of(others),
                    )
                )
            return read_todays_week(layers, settings, routed, progress)
    layer, stops = read_demand(layers, settings, progress)
    planned_visits = _plan_in_fields(layer, stops, settings, progress)
    return stops.assign(left_share=left_shares(stops, planned_visits)), planned_visits, None


def read_todays_week(
    layers: Mapping[str, Layer], settings: EvaluateSettings, streams: Sequence[Stream], progress: Progress
) -> GivenPlan:
    """Drive each of some streams' routes on each of its days today. Where a week is not known, the first is taken."""
    every_stream = read_streams(layers.get("streams"), replace(progress, warn=lambda _: None))
    layer, stops = read_demand(layers, settings, progress, [stream.amount_field for stream in streams])
    inputs = {**layers, "stops": layer}
    stops = with_today(stops, inputs, every_stream, settings, progress)
    demands = demands_of(
        stops,
        layer,
        as_measured(streams, layer, settings.amount_field),
        EVERY_DAY,
        settings,
        replace(progress, warn=lambda _: None),
    )
    demands["today_week"] = demands["today_week"].clip(lower=1)
    due = todays_collections(demands, layer, streams, settings).rename(columns={"point": "stop"})
    tables = []
    for stream in streams:
        fields = {name: getattr(stream, f"today_{name}") for name in ("route_field", *_OF_ORDER)}
        of_points = _plan_in_fields(layer, stops, replace(settings, **fields), progress)
        tables.append(of_points.merge(due.loc[due["stream"] == stream.name, ["stop", *STREAM_DAY]], on="stop"))
    visits = pd.concat(tables, ignore_index=True)
    if visits.empty:
        raise InputError(
            tr('No point of layer "{layer}" has both a route and a day today. Check those fields.', layer=layer.name)
        )
    visits = visits.assign(
        day=visits["day"].map(WEEKDAYS.index), week=visits["week"].astype(int), route_name=visits["route"]
    )
    ranks = {name: rank for rank, name in enumerate(sorted(set(visits["route"]), key=natural))}
    numbers = visits.groupby([*STREAM_DAY, visits["route"].map(ranks), "shift"]).ngroup() + 1
    collections, visits, facts = as_collections(
        inputs, stops, visits.assign(route=numbers.astype(str)), streams, settings, progress
    )
    loads = collections[list(LOADS)].iloc[visits["stop"]].set_axis(visits.index)
    left = left_shares(collections, visits).where(collections["stream"] != NO_STREAM, 0.0)
    return collections.assign(left_share=left), visits.assign(**loads), facts


def _plan_in_fields(layer: Layer, stops: pd.DataFrame, settings: EvaluateSettings, progress: Progress) -> pd.DataFrame:
    route_field = settings.route_field or layer.find("route_id", "route")
    if not route_field:
        raise InputError(
            tr(
                'Nothing says which route serves each point of layer "{layer}". Set {setting}, or choose a "Visits '
                'layer of a plan" (PLAN).',
                layer=layer.name,
                setting=settings.title("route_field"),
            )
        )
    order_field = settings.order_field or ("" if settings.time_field else layer.find("seq", "order", "sequence"))
    if not (order_field or settings.time_field):
        progress.warn(
            tr(
                "Without {setting} or a time field, the layer's own order is driven.",
                setting=settings.title("order_field"),
            )
        )
    names = [tr("stop {stop_id}", stop_id=stop_id) for stop_id in stops["stop_id"]]
    order = quantities(layer, order_field, names) if order_field else np.nan
    planned_visits = stops[["stop_id", *LOADS, "length_m", "kerb", "lane"]].assign(
        kind="collect",
        stop=stops.index,
        geometry=centres(layer.shapes),
        order=order if order_field or settings.time_field else stops.index.to_numpy(dtype=float),
        time_s=times_of_day(layer, settings.time_field, names),
        driven_m=np.nan,
        share=1.0,
        route_district="",
        is_locked=read_locks(layer, settings.lock_field, names),
    )
    planned_visits["published_s"] = planned_visits["earlier_s"] = planned_visits["time_s"] % DAY_S
    texts = {"route": route_field, "shift": settings.route_shift_field, "trip": settings.trip_field}
    texts["vehicle"] = settings.route_vehicle_field
    planned_visits = planned_visits.assign(
        **{column: one_spelling(layer.texts(field)) for column, field in texts.items()}
    )
    if (planned_visits["route"] == "").all():
        raise InputError(
            tr(
                'Field "{route_field}" of layer "{layer}" is empty throughout. Choose another.',
                route_field=route_field,
                layer=layer.name,
            )
        )
    return planned_visits[planned_visits["route"] != ""]
