"""Read a given week, whose Visits layer names each route's day, week and stream.

Its stops become *collections*: one row for each time that a stream is due at a point in the cycle. The rest of the
scoring then sees a plan in which every stop is to be served once. A collection has the columns of its demand, its
`week` and `day`, and the `scale` of its loads, which grow with the days since the last one.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import some_of
from ...collection.fleet import Fleet
from ...planners.week.day_patterns import even_patterns, gaps
from ...planners.week.demands import as_measured, demands_of, working_days
from ...planners.week.settings import MOST_WEEKS
from ...planners.week.streams import Stream, cycle_of, read_streams
from ...planners.week.today import todays_collections
from ...planners.week.week_fleet import StreamDay, types_by_stream_day
from ...planners.week.week_tables import WeekFacts
from ...routing.limits import LOADS
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import centres
from ...tables.inputs.weekdays import EVERY_DAY, days_in, mask_of, read_days
from .settings import EvaluateSettings

STREAM_DAY = list(StreamDay._fields)
DEMAND = ["stop_row", "stream"]
NO_STREAM = -1
"""That of the one row of a point with nothing to collect."""


def with_stream_days(planned_visits: pd.DataFrame, plan: Layer, settings: EvaluateSettings) -> pd.DataFrame:
    """Give each visit the `week`, the `day` from 0 and the `stream` of its route, as its start or most visits say."""
    texts = pd.DataFrame({name: plan.texts(plan.find(name)).to_numpy() for name in STREAM_DAY})
    votes = texts.assign(
        route=planned_visits["route"], votes=np.where(planned_visits["kind"] == "start", len(texts), 1)
    )
    routes = votes[votes["day"] != ""].groupby(["route", *STREAM_DAY], as_index=False)["votes"].sum()
    routes = routes.sort_values("votes", kind="stable").drop_duplicates("route", keep="last").set_index("route")
    routes = routes.reindex(planned_visits["route"].unique()).drop(index="", errors="ignore").fillna("")
    places = {
        route.day: tr('Field "day" of layer "{plan}" on route {route}', plan=plan.name, route=route.Index)
        for route in routes.itertuples()
    }
    masks = read_days(
        {text: place for text, place in places.items() if text}, settings.day_language, settings.title("day_language")
    )
    for route in routes.itertuples():
        if masks.get(route.day, 0).bit_count() != 1 or route.week not in ("", *map(str, range(1, MOST_WEEKS + 1))):
            raise InputError(
                tr(
                    'Route {route} of layer "{plan}" has the day "{day}" and the week "{week}". In a week, each route '
                    "needs one day such as Mon, and a week from 1 to {most_weeks}.",
                    route=route.Index,
                    plan=plan.name,
                    day=route.day,
                    week=route.week,
                    most_weeks=MOST_WEEKS,
                )
            )
    routes = routes.assign(
        week=[int(text or 1) for text in routes["week"]],
        day=[masks[text].bit_length() - 1 for text in routes["day"]],
        stream=routes["stream"].where(routes["stream"] != "", Stream.name),
    )
    return planned_visits[planned_visits["route"] != ""].join(routes[STREAM_DAY], on="route")


def as_collections(
    layers: Mapping[str, Layer],
    stops: pd.DataFrame,
    planned_visits: pd.DataFrame,
    streams: Sequence[Stream],
    settings: EvaluateSettings,
    progress: Progress,
    *,
    is_one_date: bool = False,
) -> tuple[pd.DataFrame, pd.DataFrame, WeekFacts]:
    """Return the collections, the visits with each one's `stop` among them, and the facts. The stops have `today`."""
    layer = layers["stops"]
    is_collect = planned_visits["kind"] == "collect"
    index_of = {stream.name.casefold(): index for index, stream in enumerate(streams)}
    indices = planned_visits["stream"].str.casefold().map(index_of)
    planned_visits = planned_visits.assign(stream=[streams[index].name for index in indices])
    made = (
        planned_visits[is_collect].assign(stream=indices).rename(columns={"stop": "stop_row"})[[*DEMAND, "week", "day"]]
    )
    worked = working_days(settings) | mask_of(planned_visits["day"].unique().tolist())
    demands = demands_of(
        stops, layer, as_measured(streams, layer, settings.amount_field), worked, settings, progress
    ).set_index(DEMAND)
    if "streams" not in layers:
        # Nothing says which points lack a stream.
        is_visited = demands.index.get_level_values("stop_row").isin(made["stop_row"])
        demands = demands[~is_visited | demands.index.isin(pd.MultiIndex.from_frame(made[DEMAND]))]

    due = made.drop_duplicates()
    if not is_one_date and len(missing := _missing(due, demands, streams)):
        due = pd.concat([due, missing]) if len(due) else missing
    idle = pd.DataFrame({"stop_row": stops.index.difference(due["stop_row"]), "stream": NO_STREAM, "week": 1, "day": 0})
    due = pd.concat([due, idle] if len(idle) else [due], ignore_index=True)
    collections = due.join(stops, on="stop_row").join(
        demands[["amount", "allowed", "today"]].add_prefix("own_"), on=DEMAND
    )
    collections = collections.assign(
        amount=collections.pop("own_amount").fillna(collections["amount"]),
        allowed=collections.pop("own_allowed").fillna(EVERY_DAY).astype(int),
        today=collections.pop("own_today").fillna(0).astype(int),
        scale=1.0,
    )
    stop = pd.MultiIndex.from_frame(due).get_indexer(pd.MultiIndex.from_frame(made))
    planned_visits.loc[is_collect, "stop"] = stop
    today = todays_collections(demands.reset_index(), layer, streams, settings)
    return rescaled(collections), planned_visits, WeekFacts(streams, stops, layer, settings, days_in(worked), today)


def rescaled(collections: pd.DataFrame) -> pd.DataFrame:
    """Return some collections with the `visits` of their week, and with loads that fit the days between them."""
    masks = (2 ** collections["day"]).groupby([collections[name] for name in (*DEMAND, "week")]).transform("sum")
    pairs = list(zip(masks.tolist(), collections["day"].tolist(), strict=True))
    shares = {(mask, day): gaps(mask)[day] * mask.bit_count() / 7 for mask, day in set(pairs)}
    scales = np.array([shares[pair] for pair in pairs])
    loads = collections[list(LOADS)].mul(scales / collections["scale"], axis=0)
    return collections.assign(**loads, scale=scales, visits=masks.map(int.bit_count))


def tied_to_their_days(collections: pd.DataFrame, fleet: Fleet, streams: Sequence[Stream]) -> pd.DataFrame:
    types = types_by_stream_day(fleet)
    names = [stream.name for stream in streams]
    keys = zip(collections["week"].tolist(), collections["day"].tolist(), collections["stream"].tolist(), strict=True)
    return collections.assign(
        only_types=[types.get(StreamDay(week, day, names[at]), frozenset()) for week, day, at in keys]
    )


def streams_of(layers: Mapping[str, Layer], planned_visits: pd.DataFrame, progress: Progress) -> Sequence[Stream]:
    """Return the table's streams. Without it, their names and periods are those that the plan shows."""
    cycle = int(planned_visits["week"].max())
    collects = planned_visits[planned_visits["kind"] == "collect"]
    if (table := layers.get("streams")) is not None:
        streams = read_streams(table, progress)
        # A Visits layer that stands in for the points has none of their fields.
        if "plan" not in layers:
            blanks: dict[str, Any] = {name: "" for name in vars(Stream()) if name.endswith("_field")}
            streams = tuple(replace(stream, **blanks) for stream in streams)
    else:
        names = planned_visits["stream"].groupby(planned_visits["stream"].str.casefold(), sort=False).first()
        weeks = collects.groupby([collects["stream"].str.casefold(), "stop"])["week"].nunique().groupby(level=0).max()
        periods = cycle // np.gcd(cycle, weeks.reindex(names.index, fill_value=1))
        streams = tuple(Stream(name, int(period)) for name, period in zip(names, periods, strict=True))
        if names.tolist() != [Stream.name]:
            progress.warn(tr("Without the streams table, the streams' vehicle types, sites and seasons are not known."))
    known = {stream.name.casefold() for stream in streams}
    if unknown := [name for name in planned_visits["stream"].unique() if name.casefold() not in known]:
        raise InputError(
            tr(
                "The plan collects {listed}, which the streams table lacks. Choose the plan's own.",
                listed=some_of(unknown),
            )
        )
    if cycle > cycle_of(streams):
        raise InputError(
            tr(
                "The plan has routes in week {cycle}, but its streams repeat after {weeks}. Choose the plan's own "
                "streams table, or correct the weeks.",
                cycle=cycle,
                weeks=cycle_of(streams),
            )
        )
    return streams


def _missing(made: pd.DataFrame, demands: pd.DataFrame, streams: Sequence[Stream]) -> pd.DataFrame:
    """Return the collections that the plan lacks: on the point's own days, or else on its nearest neighbour's."""
    cycle = cycle_of(streams)
    periods = np.array([stream.every_weeks for stream in streams])
    wanted = demands["visits"] * cycle // periods[demands.index.get_level_values("stream")]
    is_short = made.groupby(DEMAND).size().reindex(demands.index, fill_value=0) < wanted
    rows_of = made.groupby(DEMAND).indices if is_short.any() else {}
    rows = []
    times = made[["week", "day"]].to_numpy()
    points = pd.Series(centres(demands["geometry"].to_numpy()), demands.index)
    for (stream, visits), short in demands[is_short].groupby(["stream", "visits"]):
        whole = demands.index[
            ~is_short & (demands["visits"] == visits) & (demands.index.get_level_values("stream") == stream)
        ]
        at, nearest = shapely.STRtree(points[whole].to_numpy()).query_nearest(
            points[short.index].to_numpy(), all_matches=False
        )
        neighbours = dict(zip(short.index[at], whole[nearest], strict=True))
        for key, allowed in short["allowed"].items():
            planned, other = (
                {tuple(time) for time in times[rows_of.get(each, [])].tolist()} for each in (key, neighbours.get(key))
            )
            own_days, other_days = (mask_of(day for _, day in each) for each in (planned, other))
            patterns = [other_days] * (other_days.bit_count() == visits and not other_days & ~allowed)
            mask = max(
                [*patterns, *even_patterns(int(visits), int(allowed))], key=lambda each: (each & own_days).bit_count()
            )
            first = (min(planned or other, default=(1, 0))[0] - 1) % periods[stream] + 1
            weeks = streams[stream].weeks(first, cycle)
            lacking = sorted({(week, day) for week in weeks for day in days_in(mask)} - planned)
            rows += [(*key, *time) for time in lacking[: int(wanted[key]) - len(planned)]]
    return pd.DataFrame(rows, columns=made.columns)
