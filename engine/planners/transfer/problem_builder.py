"""From layers to a transfer problem on the streets."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...base.declarations.route_settings import RouteSettings
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import some_of
from ...collection.fleet import single_shift
from ...collection.instance import Instance
from ...collection.instance_builder import TravelKept, unfiltered_instance
from ...collection.permits import narrowed
from ...collection.pickups import pickups_of
from ...collection.service_area import build_service_area
from ...collection.stop_snapping import attach_stops
from ...routing.limits import LIMITS
from ...routing.problem import UNREACHABLE, Site, Task
from ...tables.inputs.clock_times import period_s
from ...tables.inputs.fleet_table import FleetRow
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import read_facilities, read_stops
from ...tables.inputs.values import DAY_S, quantities
from .problem import Role, Station, TransferProblem
from .runs import Runs, runs_of
from .settings import TransferSettings

ROLE_WORDS = {
    **dict.fromkeys(("cart", "to station", "to a station", "tricycle"), Role.CART),
    **dict.fromkeys(("direct", "to landfill", "to the landfill", "forklift"), Role.DIRECT),
    **dict.fromkeys(("hauler", "station to landfill", "hook lift", "hooklift"), Role.HAULER),
}
UNUSED_LIMITS = tuple(limit.rule for limit in LIMITS.values() if not limit.is_used_by_transfer)
UNUSED_COLUMNS = (*UNUSED_LIMITS, "break_minutes")
MOST_VEHICLES = 10_000


class TransferInstance(NamedTuple):
    transfer: TransferProblem
    instance: Instance
    """Holds the routing problem. Each pick-up is a task of its own."""
    stops: pd.DataFrame
    runs: Runs | None
    """What the methods plan where the sites are too many for one table."""


def build_transfer_instance(
    layers: Mapping[str, Layer], given: TransferSettings, progress: Progress
) -> TransferInstance:
    settings = RouteSettings.taken_from(given, balance=0.0, compactness=0.0)
    stops = read_stops(layers["stops"], settings, progress)
    stations = read_facilities(layers["stations"], "station")
    capacities = _capacities(layers["stations"], given.station_capacity_field, stations["name"].tolist(), progress)
    # Each station is there twice: as a tip, and as a dock.
    service_area = build_service_area(
        layers, settings, [single_shift(settings)], progress, stations=pd.concat([stations] * 2)
    )
    rows = service_area.fleet.rows
    roles = tuple(_role(row) for row in rows)
    _check_fleet(rows, roles, progress)
    stops = attach_stops(service_area, stops, progress)
    pickups = pickups_of(service_area, stops).query("amount > 0")
    apart = pickups.assign(merge_group=np.arange(len(pickups)))
    instance = unfiltered_instance(service_area, apart, progress.part(0, 0.3), table=TravelKept.OFTEN)
    runs = None
    transfer = _with_roles(instance, roles, capacities, given)
    _check_reach(transfer, rows, stations["title"].tolist(), progress)
    if not instance.problem.is_whole:
        merged = unfiltered_instance(service_area, pickups, progress.part(0.3, 1))
        runs = progress.wait_for(lambda: runs_of(_with_roles(merged, roles, capacities, given), merged, instance))
    pickups = instance.pickups.assign(task=instance.pickups["stretch"])
    return TransferInstance(transfer, replace(instance, problem=transfer.problem, pickups=pickups), stops, runs)


def _with_roles(
    instance: Instance, roles: tuple[Role, ...], capacities: list[float], given: TransferSettings
) -> TransferProblem:
    """Return an instance's problem with each place open only to the roles that work there."""
    service_area = instance.service_area
    rows = instance.service_area.fleet.rows
    carts, direct, haulers = (frozenset(i for i, type_role in enumerate(roles) if type_role == role) for role in Role)
    first_tip, first_dock = (len(service_area.facilities) - times * len(capacities) for times in (2, 1))
    tip_s = 60 * service_area.settings.tip_minutes
    tasks = [
        replace(task, vehicle_types=narrowed(task.vehicle_types, carts | direct)) for task in instance.problem.tasks
    ]
    tasks += [
        Task((place,), 0.0, tip_s, vehicle_types=haulers) for place in range(first_dock, len(service_area.facilities))
    ]
    sites = [
        Site(place, tip_s, carts if place >= first_tip else direct | haulers)
        for place in range(service_area.depot_count, first_dock)
    ]
    lifted: dict[str, Any] = dict.fromkeys(UNUSED_LIMITS, math.inf)
    types = [
        replace(vehicle_type, no_driving=_no_driving(row, given), rest=None, **lifted)
        for vehicle_type, row in zip(instance.problem.vehicle_types, rows, strict=True)
    ]
    problem = replace(instance.problem, tasks=tuple(tasks), sites=tuple(sites), vehicle_types=tuple(types))
    docks = tuple(Station(first_tip + i, first_dock + i, capacity) for i, capacity in enumerate(capacities))
    return TransferProblem(replace(problem, vehicles_first=False), roles, docks)


def _capacities(layer: Layer, field: str, names: list[str], progress: Progress) -> list[float]:
    capacities = quantities(layer, field or layer.find("capacity"), [f'"{name}"' for name in names])
    if unlimited := [name for name, capacity in zip(names, capacities, strict=True) if math.isnan(capacity)]:
        progress.warn(
            tr(
                'These stations of layer "{layer}" have no capacity, and hold any amount: {listed}.',
                layer=layer.name,
                listed=some_of(unlimited),
            )
        )
    return np.nan_to_num(capacities, nan=math.inf).tolist()


def _role(row: FleetRow) -> Role:
    if (role := ROLE_WORDS.get(re.sub(r"[\s_-]+", " ", row.role.casefold()))) is None:
        found = f'"{row.role}"' if row.role else tr("empty")
        raise InputError(
            tr(
                "{where} is {found}. Write cart (sites to a station), direct (sites to the landfill) or hauler "
                "(station to landfill).",
                where=row.where("role"),
                found=found,
            )
        )
    return role


def _check_fleet(rows: tuple[FleetRow, ...], roles: tuple[Role, ...], progress: Progress) -> None:
    for row, role in dict(zip(rows, roles, strict=True)).items():
        if row.number > MOST_VEHICLES:
            found = "empty" if math.isinf(row.number) else f"{row.number:,.0f}"
            raise InputError(
                tr(
                    "{where} is {found}. Enter how many there are, up to {most_vehicles:,}.",
                    where=row.where("number"),
                    found=found,
                    most_vehicles=MOST_VEHICLES,
                )
            )
        if role == Role.CART and Role.HAULER not in roles:
            raise InputError(
                tr(
                    "{where} feeds the stations, but nothing empties them. Add a row with the role hauler.",
                    where=row.origin,
                )
            )
        if role == Role.HAULER and Role.CART not in roles:
            progress.warn(
                tr(
                    "{where} empties the stations, but no row has the role cart, so it stays at its depot.",
                    where=row.origin,
                )
            )
        if unused := [name for name in UNUSED_COLUMNS if getattr(row, name) != getattr(FleetRow(), name)]:
            progress.warn(
                tr(
                    "{where}: transfer plans do not use {listed}. Give a break under no_driving.",
                    where=row.origin,
                    listed=some_of(unused),
                )
            )


def _no_driving(row: FleetRow, settings: TransferSettings) -> tuple[tuple[float, float], ...]:
    """Return a row's hours without driving on every day that a shift can touch, in order and without overlaps."""
    where = row.where("no_driving") if row.no_driving else settings.title("no_driving")
    periods = []
    for entry in filter(None, (part.strip() for part in re.split("[,;]", row.no_driving or settings.no_driving))):
        ends = re.split(r"\s*(?:[-\u2013]|\bto\b)\s*", entry)
        if len(ends) != 2:
            raise InputError(
                tr(
                    '{where} has "{entry}". Give a start and an end, as in 06:30-08:00, 17:00-18:00.',
                    where=where,
                    entry=entry,
                )
            )
        start_s, end_s = period_s(ends[0], ends[1], where)
        days = range(-1, 3 + int(settings.shift_hours // 24))
        periods += [(start_s + day * DAY_S, end_s + day * DAY_S) for day in days if end_s > start_s]
    merged: list[tuple[float, float]] = []
    for start_s, end_s in sorted(periods):
        if merged and start_s <= merged[-1][1]:
            start_s = merged[-1][0]
            end_s = max(merged.pop()[1], end_s)
        merged.append((start_s, end_s))
    return tuple(merged)


def _check_reach(transfer: TransferProblem, rows: tuple[FleetRow, ...], titles: list[str], progress: Progress) -> None:
    """Name each row that has no station, and each station that carts or haulers cannot use."""
    durations = transfer.problem.duration_s.between
    tips = [station.tip for station in transfer.stations]
    reach = np.array(
        [
            durations[vehicle_type.profile, vehicle_type.depot, tips]
            + durations[vehicle_type.profile, tips, vehicle_type.depot]
            < UNREACHABLE
            for vehicle_type in transfer.problem.vehicle_types
        ]
    ) & np.array([station.capacity > 0 for station in transfer.stations])
    for row, role in dict(zip(rows, transfer.roles, strict=True)).items():
        if role != Role.DIRECT and not reach[[type_row == row for type_row in rows]].any():
            raise InputError(
                tr(
                    "{where} has no transfer station with room that it can drive to and from. Add one, or check the "
                    "roads for gaps, one-ways, limits and barriers.",
                    where=row.origin,
                )
            )
    for role in {Role.CART, Role.HAULER} & set(transfer.roles):
        for station in np.flatnonzero(~reach[[type_role == role for type_role in transfer.roles]].any(axis=0)):
            if role == Role.CART:
                progress.warn(
                    tr("{titles} has no room, or no cart can reach it. It is not used.", titles=titles[station])
                )
            else:
                progress.warn(
                    tr("{titles} has no room, or no hauler can reach it. It is not used.", titles=titles[station])
                )
