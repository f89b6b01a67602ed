"""Today's service, as far as the points' fields say it: each stream's days, weeks, routes, shifts and times."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ...base.code_words import shown_name
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import all_of, some_of
from ...collection.service.effects import Service, effects_between
from ...collection.service.points import listed
from ...tables.inputs.clock_times import times_of_day
from ...tables.inputs.day_fields import DayLanguage, read_todays_days, read_todays_weeks
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import centres, stop_names
from ...tables.inputs.values import one_spelling
from ...tables.inputs.weekdays import days_text
from .settings import DaySettings
from .streams import Stream, cycle_of

_OF_ROUTES = ("today_route_field", "today_order_field", "today_time_field", "today_trip_field")


def with_todays_fields(streams: Sequence[Stream], settings: DaySettings) -> tuple[Stream, ...]:
    """The settings' fields for today's routes describe the first stream, unless the streams table gives it others."""
    first, *others = streams
    if not first.today_route_field:
        first = replace(first, **{name: getattr(settings, name) for name in _OF_ROUTES})
    return first, *others


def has_todays_days(layers: Mapping[str, Layer], streams: Sequence[Stream], settings: DaySettings) -> bool:
    return bool(
        settings.today_days_field or "today_areas" in layers or any(stream.today_days_field for stream in streams)
    )


def day_language(settings: DaySettings) -> DayLanguage:
    return DayLanguage(settings.day_language, settings.title("day_language"))


def with_today(
    stops: pd.DataFrame,
    layers: Mapping[str, Layer],
    streams: Sequence[Stream],
    settings: DaySettings,
    progress: Progress,
) -> pd.DataFrame:
    """Add to each stop `today`, its day mask, and `today_week`, its part of the area from 1. Each is 0 if unknown."""

    def read(layer: Layer, field: str, names: Sequence[str]) -> np.ndarray:
        return read_todays_days(layer, field, names, day_language(settings), cycle_of(streams), progress).to_numpy(
            copy=True
        )

    days_field = settings.today_days_field or next(filter(None, (stream.today_days_field for stream in streams)), "")
    today = read(layers["stops"], days_field, stop_names(stops))
    if (areas := layers.get("today_areas")) is not None:
        if not (field := settings.today_areas_field or areas.find("day", "days", "weekday", "collection_day")):
            raise InputError(
                tr(
                    'Layer "{areas}" has no field named day or days. Set {setting}.',
                    areas=areas.name,
                    setting=settings.title("today_areas_field"),
                )
            )
        of_areas = read(areas, field, [tr("feature {feature}", feature=feature) for feature in areas.attributes.index])
        tree = shapely.STRtree(np.where(of_areas[:, 0] > 0, shapely.make_valid(areas.shapes), None))
        stop, area = tree.query(centres(stops["geometry"].to_numpy()), "intersects")
        is_open = today[stop, 0] == 0
        today[stop[is_open][::-1]] = of_areas[area[is_open][::-1]]
        pairs = pd.DataFrame({"stop": stop, "days": of_areas[area, 0]})[is_open].drop_duplicates()
        if len(doubled := pairs["stop"][pairs["stop"].duplicated()].unique()):
            progress.warn(
                tr_plural(
                    len(doubled),
                    '{count:,} point lies in areas of layer "{areas}" with different days, of which one is used: '
                    "{listed}.",
                    '{count:,} points lie in areas of layer "{areas}" with different days, of which one is used: '
                    "{listed}.",
                    areas=areas.name,
                    listed=some_of(stops["stop_id"][doubled]),
                )
            )
    if (days_field or areas is not None) and len(unknown := stops["stop_id"][today[:, 0] == 0]):
        progress.warn(
            tr_plural(
                len(unknown),
                "{count:,} point has no days today, and counts as no change: {listed}. It is planned like the others. "
                "To leave one out, give it 0 visits a week.",
                "{count:,} points have no days today, and count as no change: {listed}. They are planned like the "
                "others. To leave one out, give it 0 visits a week.",
                listed=some_of(unknown),
            )
        )
    weeks = read_todays_weeks(
        layers["stops"], settings.today_week_field, stop_names(stops), cycle_of(streams), progress
    )
    stops = stops.assign(today=today[:, 0], today_week=np.where(weeks > 0, weeks, today[:, 1]))
    return _with_neighbours_weeks(stops, progress) if cycle_of(streams) > 1 else stops


def _with_neighbours_weeks(stops: pd.DataFrame, progress: Progress) -> pd.DataFrame:
    """A point that names only its day takes the week of the nearest that names the same day and a week."""
    weeks = stops["today_week"].to_numpy(copy=True)
    spots = centres(stops["geometry"].to_numpy())
    for days in stops["today"][weeks > 0].unique():
        of_days = (stops["today"] == days).to_numpy()
        known = np.flatnonzero(of_days & (weeks > 0))
        unknown = np.flatnonzero(of_days & (weeks == 0))
        point, nearest = shapely.STRtree(spots[known]).query_nearest(spots[unknown], all_matches=False)
        weeks[unknown[point]] = weeks[known[nearest]]
    if len(assumed := stops["stop_id"][weeks != stops["today_week"]]):
        progress.warn(
            tr_plural(
                len(assumed),
                "{count:,} point has a day today but no week. Each is taken to have the week of its nearest neighbour "
                "on that day: {listed}.",
                "{count:,} points have a day today but no week. Each is taken to have the week of its nearest "
                "neighbour on that day: {listed}.",
                listed=some_of(assumed),
            )
        )
    return stops.assign(today_week=weeks)


def of_stream(
    stops: pd.DataFrame, layer: Layer, stream: Stream, settings: DaySettings, progress: Progress
) -> pd.DataFrame:
    """Return the stops with the days, the week and the route that one stream has today.

    A week in a stream's own field is the week of that stream, and becomes the part of the area that has it then.
    """
    names = stop_names(stops)
    period = stream.every_weeks
    own_days = read_todays_days(layer, stream.today_days_field, names, day_language(settings), period, progress)
    days, weeks = own_days.to_numpy().T
    if period > 1:
        named = read_todays_weeks(layer, stream.today_week_field, names, period, progress)
        weeks = np.where(named > 0, named, weeks)
    return stops.assign(
        today=np.where(days > 0, days, stops["today"]),
        today_week=np.where((weeks > 0) & (period > 1), 1 + (weeks - stream.first_week) % period, stops["today_week"]),
        route_today=one_spelling(layer.texts(stream.today_route_field)),
    )


def warn_of_unknown_weeks(
    demands: pd.DataFrame, streams: Sequence[Stream], settings: DaySettings, progress: Progress
) -> None:
    periods = np.array([stream.every_weeks for stream in streams])[demands["stream"]]
    unknown = demands[(periods > 1) & (demands["today"] > 0) & (demands["today_week"] == 0)]
    if count := unknown["stop_row"].nunique():
        progress.warn(
            tr_plural(
                count,
                "Today's week of {streams} is not known for {count:,} point, so the plan may give it another week "
                "without counting that as a change. Choose {setting}, or write the days like Monday B.",
                "Today's week of {streams} is not known for {count:,} points, so the plan may give many of them "
                "another "
                "week without counting that as a change. Choose {setting}, or write the days like Monday B.",
                streams=all_of(shown_name(streams[index].name) for index in unknown["stream"].unique()),
                setting=settings.title("today_week_field"),
            )
        )


def todays_collections(
    demands: pd.DataFrame, layer: Layer, streams: Sequence[Stream], settings: DaySettings
) -> pd.DataFrame:
    """Return a row for each visit of today's cycle, with the columns of a `Service`. Its point is its row in the stops.

    Where a stream's week is not known, it has one row without a week. `is_shared` marks days that are given for the
    point as a whole, of which each stream may have only some.
    """
    cycle = cycle_of(streams)
    shifts = layer.texts(settings.today_shift_field).to_numpy()
    tables = []
    for index, stream in enumerate(streams):
        known = demands[(demands["stream"] == index) & (demands["today"] > 0)]
        point = known["stop_row"].to_numpy()
        period = stream.every_weeks
        first_weeks = 1 + (known["today_week"] + stream.first_week - 2) % period
        names = [tr("feature {feature}", feature=feature) for feature in layer.attributes.index]
        rows = pd.DataFrame(
            {
                "point": point,
                "stream": stream.name,
                "first_week": first_weeks.where((known["today_week"] > 0) | (period == 1)).to_numpy(dtype=float),
                "day": [days_text(mask).split(",") for mask in known["today"]],
                "shift": shifts[point],
                "route_name": known["route_today"].to_numpy(),
                "time_s": times_of_day(layer, stream.today_time_field, names)[point],
                "is_shared": not stream.today_days_field,
            }
        ).explode("day")
        tables += [rows.assign(week=rows["first_week"] + later) for later in range(0, cycle, period)]
    rows = pd.concat(tables, ignore_index=True).drop_duplicates(["point", "stream", "week", "day"])
    routes = rows.groupby(["stream", "first_week", "day", "route_name"], dropna=False).ngroup()
    return rows.assign(route=routes.where(rows["route_name"] != ""))


def effects_on_today(today: pd.DataFrame, keys: pd.Series, plan: Service) -> pd.DataFrame:
    """Return the effects of a plan on the points whose days today are known. `keys` has each stop's key."""
    today = today.assign(point=keys.to_numpy()[today["point"]])
    planned = plan.collections[plan.collections["point"].isin(today["point"])]
    # A point that keeps its days as a whole has each stream on the days that the plan gives it.
    days_today, days_planned = (
        listed(rows["point"], rows["day"]) for rows in (today.sort_values("day"), planned.sort_values("day"))
    )
    keeps_days = today["point"].map(days_today == days_planned.reindex(days_today.index))
    visit = ["point", "stream", "day"]
    is_planned = pd.MultiIndex.from_frame(today[visit]).isin(pd.MultiIndex.from_frame(planned[visit]))
    today = today[is_planned | ~(keeps_days & today["is_shared"])]
    # Shifts of other names than the plan's cannot be compared with them.
    shifts = today["shift"].str.casefold().map({name.casefold(): name for name in plan.collections["shift"].unique()})
    is_comparable = shifts[today["shift"] != ""].notna().all()
    today = today.assign(shift=shifts if is_comparable else None)
    return effects_between(Service(today, plan.cycle), plan._replace(collections=planned))
