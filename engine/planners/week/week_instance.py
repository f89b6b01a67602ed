"""All that is fixed while a week is planned."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ...base.declarations.route_settings import DistrictUse
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...collection.fleet import Shift
from ...collection.instance import Instance
from ...collection.instance_builder import TravelKept, build_instance
from ...collection.pickups import pickups_of
from ...collection.preparing import prepare
from ...collection.service_area import ServiceArea
from ...collection.unserved import refusals
from ...routing.limits import LOADS
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import with_todays_times
from ...tables.inputs.seasons import concurrent
from ...tables.inputs.weekdays import EVERY_DAY, days_in, mask_of
from ..whole_streets.demand import read_demand
from ..whole_streets.placing import has_lines
from .customers import Customers, customers_of, with_customers
from .demands import as_measured, demands_of, nothing_to_collect, working_days
from .neighbours import links_between
from .settings import WeekSettings
from .streams import Stream, cycle_of, read_streams
from .today import todays_collections, with_today, with_todays_fields
from .week_fleet import StreamDay, types_by_stream_day, with_streams


class Group(NamedTuple):
    """The customers that have as many visits a week. They share one map of days."""

    members: np.ndarray
    links: sparse.csr_matrix
    """Between the members, by their position among these."""


@dataclass(frozen=True)
class Week:
    settings: WeekSettings
    layers: Mapping[str, Layer]
    streams: Sequence[Stream]
    stops: pd.DataFrame
    demands: pd.DataFrame
    """Those of the attached stops."""
    instance: Instance
    """It has a task for each stretch of each stream, at its fullest visit. `stop` is a row of the demands."""
    customers: Customers
    groups: list[Group]
    calls: pd.DataFrame
    """A row for each visit of each task in one week: `task`, `customer`, `stream`, `visit`, `peak` and `fill`."""
    today: pd.DataFrame
    """Today's collections, also of the stops that cannot be served."""

    @property
    def service_area(self) -> ServiceArea:
        return self.instance.service_area

    @property
    def cycle(self) -> int:
        return cycle_of(self.streams)

    @cached_property
    def types(self) -> dict[StreamDay, frozenset[int]]:
        return types_by_stream_day(self.service_area.fleet)

    @cached_property
    def seasons(self) -> list[set[str]]:
        """The sets of streams that are collected at the same time of the year."""
        together = concurrent([stream.season for stream in self.streams])
        return [{self.streams[index].name for index in indices} for indices in together]

    def stream_of(self, stream_day: StreamDay) -> Stream:
        return next(stream for stream in self.streams if stream.name == stream_day.stream)

    def repeats(self, stream_day: StreamDay) -> range:
        """Return the weeks in which the routes of a stream day are driven."""
        return self.stream_of(stream_day).weeks(stream_day.week, self.cycle)


class Wants(NamedTuple):
    """What the points ask of a week."""

    layers: Mapping[str, Layer]
    """With a feature for each stop."""
    streams: Sequence[Stream]
    stops: pd.DataFrame
    demands: pd.DataFrame


def read_wants(layers: Mapping[str, Layer], settings: WeekSettings, progress: Progress) -> Wants:
    """This refuses bad input before the slow work."""
    if settings.district_use == DistrictUse.DAYS and settings.district_field:
        raise InputError(
            tr(
                "{district_use} is days, and a week chooses its own. To keep those days, choose the field as "
                "{today_days_field}, and set {most_changes} to 0.",
                district_use=settings.title("district_use"),
                today_days_field=settings.title("today_days_field"),
                most_changes=settings.title("most_changes"),
            )
        )
    worked = working_days(settings)
    streams = with_todays_fields(read_streams(layers.get("streams"), progress), settings)
    if settings.radius and has_lines(layers["stops"]):
        raise InputError(
            tr(
                "Day and night shifts are for points, not for streets. Set {setting} to 0.",
                setting=settings.title("radius"),
            )
        )
    layer, stops = read_demand(layers, settings, progress, [stream.amount_field for stream in streams])
    if settings.keep_times_minutes:
        stops = with_todays_times(stops, layer, settings)
    layers = {**layers, "stops": layer}
    stops = with_today(stops, layers, streams, settings, progress)
    return Wants(
        layers,
        streams,
        stops,
        demands_of(stops, layer, as_measured(streams, layer, settings.amount_field), worked, settings, progress),
    )


def prepare_week(
    wants: Wants, settings: WeekSettings, shifts: list[Shift], progress: Progress
) -> tuple[ServiceArea, pd.DataFrame, pd.DataFrame]:
    """Return what `prepare` does, and the demands of the stops that can be served, each with its stream's types."""
    weekdays = days_in(working_days(settings))
    service_area, stops = prepare(wants.layers, settings, shifts, wants.stops, progress, weekdays=weekdays)
    service_area = with_streams(service_area, wants.streams)
    stops.loc[~stops.index.isin(wants.demands["stop_row"]), ["reason", "detail"]] = nothing_to_collect()
    demands = wants.demands.join(stops.drop(columns=wants.stops.columns), on="stop_row")
    types = pd.DataFrame(service_area.fleet.types).groupby("stream").groups
    of_streams = {at: frozenset(types[stream.name]) for at, stream in enumerate(wants.streams)}
    demands["only_types"] = demands["stream"].map(of_streams)
    return service_area, stops, demands[demands["reason"] == ""].reset_index(drop=True)


def read_week(layers: Mapping[str, Layer], settings: WeekSettings, shifts: list[Shift], progress: Progress) -> Week:
    wants = read_wants(layers, settings, progress)
    layers = wants.layers
    streams = wants.streams
    service_area, stops, demands = prepare_week(wants, settings, shifts, progress)
    if demands.empty:
        raise InputError(
            tr(
                "No point can be served, so there is no week to plan. The first: {detail}",
                detail=stops["detail"].iloc[0],
            )
        )
    demands = progress.wait_for(partial(with_customers, service_area, demands))

    pickups = pickups_of(service_area, demands)
    pickups["merge_lane"] = pickups["customer"] * len(streams) + pickups["stream"]
    pickups["merge_group"] = pd.factorize(pickups["route_today"])[0]
    pickups[list(LOADS)] = pickups[list(LOADS)].mul(pickups["peak"], axis=0)
    instance = build_instance(service_area, pickups, progress.part(0.3, 1), table=TravelKept.OFTEN)
    customers = progress.wait_for(lambda: customers_of(demands, _reached_days(instance, demands["customer"].max() + 1)))
    groups = progress.wait_for(partial(_groups, service_area, demands, customers))
    today = todays_collections(wants.demands, layers["stops"], streams, settings)
    return Week(settings, layers, streams, stops, demands, instance, customers, groups, _calls(instance.pickups), today)


def _reached_days(instance: Instance, count: int) -> np.ndarray:
    """Return for each customer the days on which no street's hours keep the vehicles from any of its tasks."""
    by_day = pd.DataFrame(instance.problem.vehicle_types).groupby("day")
    alike: dict[tuple[int, ...], list[int]] = {}
    for day, profiles in by_day["profile"]:
        alike.setdefault(tuple(profiles), []).append(day)
    reached = np.full(count, EVERY_DAY)
    for days in alike.values() if len(alike) > 1 else ():
        refused = refusals(instance, by_day.groups[days[0]])
        reached[instance.pickups["customer"][instance.pickups["task"].isin(refused)].unique()] &= ~mask_of(days)
    return reached


def _groups(service_area: ServiceArea, demands: pd.DataFrame, customers: Customers) -> list[Group]:
    groups = []
    for visits, of_visits in demands.groupby("visits"):
        members = np.flatnonzero(customers.visits == visits)
        of_visits = of_visits.assign(customer=np.searchsorted(members, of_visits["customer"]))
        groups.append(Group(members, links_between(service_area, of_visits, customers.positions[members])))
    return groups


def _calls(pickups: pd.DataFrame) -> pd.DataFrame:
    pickups = pickups.assign(fill=pickups["fill"] * pickups["part"])[pickups["task"] >= 0]
    firsts = dict.fromkeys(("customer", "stream", "visits", "peak", "route_today"), "first")
    tasks = pickups.groupby("task", as_index=False).agg(firsts | {"fill": "sum"})
    calls = tasks.loc[tasks.index.repeat(tasks["visits"])]
    return calls.assign(visit=calls.groupby(level=0).cumcount()).reset_index(drop=True)


def with_pools(week: Week, pool_sizes: Sequence[float]) -> ServiceArea:
    return replace(week.service_area, fleet=replace(week.service_area.fleet, pool_sizes=tuple(pool_sizes)))
