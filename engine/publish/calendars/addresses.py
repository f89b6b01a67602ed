"""Each address of a week with its schedule, and with its times or its nearest alternative in each shift."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...base.code_words import USUAL_STREAM, shown_name
from ...base.errors import InputError
from ...base.progress import SILENT, Progress
from ...base.translating import tr, tr_plural
from ...base.wording import WEEKDAYS, days_in_full, some_of, week_letter
from ...planners.week.week_fleet import StreamDay
from ...planners.whole_streets.placing import has_lines
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import stop_ids
from ...tables.inputs.same_points import GONE, Points, find_again, warn_of_renumbering
from ...tables.inputs.seasons import Season, read_season
from ...tables.inputs.weekdays import days_in, days_shown, days_text, mask_of
from ..routes.house_numbers import Neighbours
from ..routes.plan_layers import WrittenPlan, streets_of
from ..routes.residents import footpaths_for, nearest_served, numbered_points, public_addresses
from .holiday_dates import towns_days
from .specs import CalendarSettings


class Calendar(NamedTuple):
    """The collections that some addresses share, and so their calendar."""

    days: str
    """Such as Mon,Thu. Empty in a plan of one day."""
    letter: str
    """The week of its first stream that is not weekly."""
    number: int
    """Counts those with the same days and letter, from 1."""
    streams: list[str]
    stream_days: tuple[StreamDay, ...]

    @property
    def name(self) -> str:
        name = f"{days_in_full(self.days)} {self.letter}".strip()
        return f"{name} ({self.number}: {', '.join(map(shown_name, self.streams))})" if self.number > 1 else name

    @property
    def code(self) -> str:
        """For its files: letters, digits and hyphens."""
        return "-".join(filter(None, [*self.days.split(","), self.letter, str(self.number) if self.number > 1 else ""]))


@dataclass(frozen=True)
class Addresses:
    cycle: int
    worked: int
    """The day mask of the whole plan, also if only some of its routes are published."""
    seasons: dict[str, Season]
    """By stream, in the plan's order."""
    shifts: list[str]
    schedules: list[Calendar]
    points: pd.DataFrame
    """`point_key`, `address`, `street`, `geometry`, and `schedule`, an index that is -1 if the point is unserved.

    The street is the one that the address names, and else the one that it is served from.
    """
    times: pd.DataFrame
    """`point`, `week`, `day`, `stream`, `shift` and `arrive_s`. `at` is the point or its alternative, `walk_m` away."""
    routes: pd.DataFrame
    """With the number of their `day`. Those of a plan of one day stand once for each of the town's days."""
    neighbours: Neighbours
    has_days: bool


def addresses_of(
    plan: WrittenPlan, layers: Mapping[str, Layer], settings: CalendarSettings, progress: Progress
) -> Addresses:
    routes, has_days = _week_routes(plan, layers["routes"].name, settings)
    worked = _worked_days(routes, plan.tables["visits"], settings, progress)
    # The Routes layer may have a filter that the Visits layer has not.
    on_routes = plan.tables["visits"][plan.tables["visits"]["route_id"].isin(routes.index)]
    plan = replace(plan, tables=plan.tables | {"visits": on_routes})
    points, visits = numbered_points(plan)
    of_visits = pd.Series("", plan.tables["visits"].index)
    for _, legs, route_visits in plan.each("legs", "visits") if "legs" in plan.tables else ():
        of_visits[route_visits.index] = streets_of(route_visits, legs)
    street = of_visits[visits.index].groupby(visits["point"]).first().reindex(points.index, fill_value="")
    visits = visits[["point", "route_id", "arrive_s"]].join(routes[[*StreamDay._fields, "shift"]], on="route_id")

    seasons = routes.drop_duplicates("stream").set_index("stream")["season"]
    seasons = {name: read_season(text, tr("The season of {name}", name=name)) for name, text in seasons.items()}
    cycle = int(max(routes["cycle_weeks"].fillna(1).max(), routes["week"].max()))
    keys = visits.drop_duplicates(["point", *StreamDay._fields]).sort_values(list(StreamDay._fields))
    of_point: dict[int, list[StreamDay]] = {}
    for point, *key in keys[["point", *StreamDay._fields]].itertuples(index=False):
        of_point.setdefault(point, []).append(StreamDay(*key))
    schedules = _schedules(Counter(map(tuple, of_point.values())), list(seasons), cycle)
    schedules = schedules if has_days else [schedule._replace(days="") for schedule in schedules]
    index_of = {schedule.stream_days: index for index, schedule in enumerate(schedules)}
    schedule = [index_of.get(tuple(of_point.get(point, ())), -1) for point in points.index]
    addresses = _addresses(points, schedule, layers, settings, progress)
    neighbours = Neighbours(addresses)
    streets = [
        neighbours.houses[address].street or served_from for address, served_from in zip(addresses, street, strict=True)
    ]
    table = points[["point_key", "geometry"]].assign(address=addresses, street=streets, schedule=schedule)
    times = _with_alternatives(visits, points["geometry"].to_numpy(), layers, settings, progress)
    return Addresses(
        cycle, worked, seasons, list(routes["shift"].unique()), schedules, table, times, routes, neighbours, has_days
    )


def _worked_days(routes: pd.DataFrame, visits: pd.DataFrame, settings: CalendarSettings, progress: Progress) -> int:
    """A holiday moves the later days of its week even if its own routes are filtered out."""
    if given := towns_days(settings):
        return given | mask_of(routes["day"].tolist())
    named = {day for days in routes["plan_days"] for day in days.split(",")} | set(visits["day"])
    worked = mask_of([*routes["day"], *(index for index, day in enumerate(WEEKDAYS) if day in named)])
    if (routes["plan_days"] == "").all() and visits["route_id"].nunique() < visits["route_id"].max():
        progress.warn(
            tr(
                "Some routes of the plan seem to be filtered out, and only a holiday on {days} moves the rest. If the "
                "town collects on other days too, set {setting}.",
                days=days_shown(worked),
                setting=settings.title("collection_days"),
            )
        )
    return worked


def _week_routes(plan: WrittenPlan, layer: str, settings: CalendarSettings) -> tuple[pd.DataFrame, bool]:
    """Also tell whether their days are known. If not, they are all put on the first."""
    routes = plan.tables["routes"].set_index("route_id")
    routes["week"] = routes["week"].fillna(1).astype(int)
    if (routes["day"] == "").all():
        days = days_in(towns_days(settings))
        routes["stream"] = routes["stream"].replace("", USUAL_STREAM)
        return pd.concat([routes.assign(day=day) for day in days or [0]]), bool(days)
    if len(dayless := routes.index[~routes["day"].isin(WEEKDAYS)]):
        raise InputError(
            tr(
                'Layer "{layer}" names no day, such as Mon, for route {listed}, but does for others. Choose the routes '
                "of one plan.",
                layer=layer,
                listed=some_of(dayless),
            )
        )
    return routes.assign(day=routes["day"].map(WEEKDAYS.index)), True


def _addresses(
    points: pd.DataFrame,
    schedule: list[int],
    layers: Mapping[str, Layer],
    settings: CalendarSettings,
    progress: Progress,
) -> np.ndarray:
    """Return the address of each point, which has a schedule by its number."""
    if not settings.address_field:
        addresses = public_addresses(points)
        if len(nameless := points["stop_id"][addresses == ""]):
            progress.warn(
                tr_plural(
                    len(nameless),
                    "{count:,} point has no address, and an ID such as {stop_id} is not published. Residents can find "
                    "it only by its street. Choose the collection points and their {setting}.",
                    "{count:,} points have no address, and IDs such as {stop_id} are not published. Residents can find "
                    "them only by their street. Choose the collection points and their {setting}.",
                    stop_id=nameless.iloc[0],
                    setting=settings.title("address_field"),
                )
            )
        return addresses.to_numpy()
    if (stops := layers.get("stops")) is None:
        raise InputError(
            tr("{setting} needs the collection points. Choose that layer too.", setting=settings.title("address_field"))
        )
    planned = Points(points["stop_id"].to_numpy(dtype=object), points["geometry"].to_numpy(dtype=object))
    given = Points(stop_ids(stops, settings.id_field, SILENT), stops.shapes)
    found = find_again(planned, given, has_id_field=bool(settings.id_field))
    cure = tr("Choose the layer as it was planned, such as the table input_stops of the plan file, or plan again.")
    if len(gone := planned.ids[found.rows == GONE]):
        raise InputError(
            tr(
                'The plan has stops that layer "{stops}" does not have: {listed}. Set {setting} as it was for the '
                "plan. {cure}",
                stops=stops.name,
                listed=some_of(gone),
                setting=settings.title("id_field"),
                cure=cure,
            )
        )
    addresses = stops.joined(settings.address_field).to_numpy()[found.rows]
    if settings.address_field == settings.id_field:
        addresses = public_addresses(pd.DataFrame({"address": "", "stop_id": addresses})).to_numpy()
    if found.is_renumbered.any() and not has_lines(stops):
        # A position cannot tell apart the homes of one building.
        spots = pd.DataFrame({"schedule": schedule, "address": addresses}).groupby(shapely.to_wkt(planned.shapes, 0))
        is_doubtful = (spots.transform("nunique") > 1).all(axis=1).to_numpy()
        if is_doubtful.any():
            raise InputError(
                tr(
                    'Layer "{stops}" has other IDs or another order than when the plan was made, and these addresses '
                    "share a position but not their days: {listed}. {cure}",
                    stops=stops.name,
                    listed=some_of(addresses[is_doubtful]),
                    cure=cure,
                )
            )
    warn_of_renumbering(found, planned, stops.name, progress)
    if len(unplanned := np.setdiff1d(np.arange(len(stops)), found.rows)) and not has_lines(stops):
        missing = some_of(stops.joined(settings.address_field).iloc[unplanned])
        progress.warn(
            tr_plural(
                len(unplanned),
                '{count:,} address of layer "{stops}" will not be found on the page: {missing}. It is on none of '
                "these routes.",
                '{count:,} addresses of layer "{stops}" will not be found on the page: {missing}. They are on none of '
                "these routes.",
                stops=stops.name,
                missing=missing,
            )
        )
    return addresses


def _schedules(counts: Counter[tuple[StreamDay, ...]], streams: list[str], cycle: int) -> list[Calendar]:
    """Name each by its days, by the week of its first stream that is not weekly, and by its streams if it lacks any."""
    named = []
    for stream_days, count in counts.items():
        weeks = {
            name: stream_weeks
            for name in streams
            if (stream_weeks := {key.week for key in stream_days if key.stream == name})
        }
        letter = next((week_letter(min(of_stream)) for of_stream in weeks.values() if len(of_stream) < cycle), "")
        days = sorted({key.day for key in stream_days})
        named.append((len(days), days, letter, -count, list(weeks), stream_days))
    schedules = []
    taken = Counter[tuple[str, str]]()
    for _, days, letter, _, its_streams, stream_days in sorted(named):
        text = days_text(mask_of(days))
        taken[text, letter] += 1
        schedules.append(Calendar(text, letter, taken[text, letter], its_streams, stream_days))
    return schedules


def _with_alternatives(
    visits: pd.DataFrame,
    shapes: np.ndarray,
    layers: Mapping[str, Layer],
    settings: CalendarSettings,
    progress: Progress,
) -> pd.DataFrame:
    """Add for each shift that does not serve a point the nearest point of the same day and stream that it does."""
    visits = visits.drop(columns="route_id").drop_duplicates(["point", "shift", *StreamDay._fields])
    tables = [visits.assign(at=visits["point"], walk_m=0.0)]
    footpaths = footpaths_for(layers, settings, shapes, progress) if visits["shift"].nunique() > 1 else None
    for _, of_day in visits.groupby(list(StreamDay._fields)):
        for _, in_shift in of_day.groupby("shift"):
            if len(lacking := np.setdiff1d(of_day["point"], in_shift["point"])):
                nearest, walks_m = nearest_served(shapes, lacking, in_shift["point"].to_numpy(), footpaths, progress)
                others = (
                    in_shift.set_index("point").loc[nearest].assign(point=lacking, at=nearest, walk_m=walks_m.round())
                )
                tables.append(others[np.isfinite(walks_m)])
    return pd.concat(tables, ignore_index=True).sort_values(["point", "arrive_s"], kind="stable")
