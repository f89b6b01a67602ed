"""The fixed part of an instance: the streets, the depots and sites on them, and where the fleet can drive."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
import shapely

from ..base.declarations.fleet_settings import BARRIER_LAYERS, TURN_BANS
from ..base.declarations.route_settings import RouteSettings
from ..base.declarations.work_settings import RefillSettings
from ..base.errors import InputError
from ..base.progress import Progress
from ..base.translating import tr
from ..base.units import length_text
from ..streets.network.access_points import Spot, facility_spot
from ..streets.network.barriers import MOST_FACTOR
from ..streets.network.building import build_network
from ..streets.network.causes import Causes
from ..streets.network.connectivity import drivable_parts, round_trip_segments
from ..streets.network.driving import DrivingProfile
from ..streets.network.snapping import snap
from ..streets.network.streets import StreetNetwork, by_street
from ..streets.network.turn_graph import TurnGraph, turn_graph
from ..streets.roads.osm_layers import PICKED_SETTINGS, with_picked_fields
from ..tables.inputs.fleet_table import FleetRow, read_fleet
from ..tables.inputs.layer import Layer
from ..tables.inputs.points import read_facilities
from .closure_notes import note_closures
from .fleet import Fleet, Shift, build_fleet, named_by_hours

FACILITY_REACH_M = 1000.0
ON_A_STREET_M = 1.0
ISLAND_SHARE = 0.1
"""A part of the network is an island, to a depot, if another in its reach is over ten times as long."""


@dataclass(frozen=True)
class Access:
    """Where the vehicles of one profile can go."""

    network: StreetNetwork
    graph: TurnGraph
    is_usable: np.ndarray
    """By segment: it can be reached from a depot, and left for that depot."""
    facility_spots: list[Spot]
    closures: dict[str, np.ndarray]
    """By rule and segment."""
    is_access_only: np.ndarray
    """By segment."""

    @cached_property
    def causes(self) -> Causes:
        return Causes(self.network, self.closures, by_street(self.is_usable))

    def rules_closing(self, street: int) -> set[str]:
        """Return the rules that close a street; none if it is open in a legal direction."""
        segments = (self.network.segment_of(street), self.network.segment_of(street, is_reversed=True))
        rules = [
            {rule for rule, is_closed in self.closures.items() if is_closed[segment]}
            for segment in segments
            if self.network.is_legal[segment]
        ]
        return set().union(*rules) if all(rules) else set()


@dataclass(frozen=True)
class ServiceArea:
    network: StreetNetwork
    fleet: Fleet
    facilities: pd.DataFrame
    """The depots, then the disposal sites; a row's number is its place. `own_depot` marks a depot's own tip.

    Every trip of a problem ends at a site, but a vehicle that refills drives home after its last. So it has a further
    site at its depot, marked `is_home`, which takes no time and from which no way leads but to that depot.
    """
    depot_count: int
    accesses: tuple[Access, ...]
    settings: RouteSettings
    fleet_rows: list[FleetRow]
    shifts: list[Shift]
    weekdays: tuple[int, ...] = ()
    """Those of a week, whose vehicle types each have one."""

    @property
    def is_usable(self) -> np.ndarray:
        """By segment: some vehicle can use it."""
        return np.any([access.is_usable for access in self.accesses], axis=0)

    @property
    def has_day_districts(self) -> bool:
        """Its vehicle types have their days from their districts."""
        return not self.weekdays and self.fleet.types[0].day is not None

    @property
    def homes(self) -> dict[int, int]:
        """The depot of each place that `is_home`. There are none unless the vehicles refill."""
        return self.facilities["own_depot"][self.facilities["is_home"]].to_dict()

    def closures(self, street: int, profiles: Iterable[int]) -> set[str]:
        """Return the rules that close a street to some profiles; none if it is open to any of them."""
        rules = [self.accesses[profile].rules_closing(street) for profile in profiles]
        return set().union(*rules) if all(rules) else set()


def build_service_area(
    layers: Mapping[str, Layer],
    settings: RouteSettings,
    shifts: list[Shift],
    progress: Progress,
    *,
    stations: pd.DataFrame | None = None,
    weekdays: tuple[int, ...] = (),
) -> ServiceArea:
    """Return the service area of layers in metres. Any transfer stations become the last facilities."""
    depots = read_facilities(layers["depots"], "depot").assign(own_depot=-1)
    if "disposal" in layers:
        hours = settings.site_open_field, settings.site_close_field
        sites = read_facilities(layers["disposal"], "site", *hours).assign(own_depot=-1)
    else:
        sites = depots.assign(own_depot=range(len(depots)))
    roads, settings = progress.wait_for(partial(with_picked_fields, layers["roads"], settings, progress))
    rows = read_fleet(layers.get("fleet"), settings, progress)
    shifts = named_by_hours(shifts, rows, settings, progress)
    barriers = [layers[layer.name] for layer in BARRIER_LAYERS if layer.name in layers]
    bans = layers.get(TURN_BANS.name)
    network = progress.wait_for(partial(build_network, roads, settings, progress, barriers=barriers, turn_bans=bans))
    fleet = build_fleet(rows, settings, shifts, depots, network, weekdays)
    note_closures(network, fleet, progress)
    refills = RefillSettings.taken_from(settings).refills
    homes = depots.assign(own_depot=range(len(depots)), is_home=True) if refills else None
    facilities = pd.concat(
        [depots, sites, homes, None if stations is None else stations.assign(own_depot=-1)], ignore_index=True
    )
    facilities["is_home"] = facilities.get("is_home", False) == 1

    accesses = []
    attached = []
    for driving in fleet.profiles:
        access, snapped = progress.wait_for(partial(_access, network, facilities, len(depots), driving))
        accesses.append(access)
        attached.append(snapped)
    nearest = pd.concat(attached).sort_values("gap_m", kind="stable").groupby(level=0).first()
    for title, gap_m in dict(zip(facilities["title"], nearest["gap_m"], strict=True)).items():
        if not gap_m <= FACILITY_REACH_M:
            raise InputError(
                tr(
                    "{title} has no street within {facility_reach} that a vehicle can reach and leave. Move it, or "
                    "check the roads around it for gaps, wrong one-ways and barriers.",
                    title=title,
                    facility_reach=length_text(FACILITY_REACH_M),
                )
            )
        if gap_m > settings.max_snap:
            progress.warn(
                tr(
                    "{title} is {gap} from the nearest usable street. Routes stop on that street.",
                    title=title,
                    gap=length_text(gap_m),
                )
            )
    for vehicle_type in {
        vehicle_type.name: vehicle_type
        for vehicle_type in fleet.types
        if not accesses[vehicle_type.profile].is_usable.any()
    }.values():
        progress.warn(
            tr(
                'Vehicle type "{vehicle_type}" has no open street near a depot, and cannot be used.',
                vehicle_type=vehicle_type.name,
            )
        )
    facilities = facilities.assign(point=nearest["point"])
    return ServiceArea(network, fleet, facilities, len(depots), tuple(accesses), settings, rows, shifts, weekdays)


def with_fleet(
    service_area: ServiceArea, rows: list[FleetRow], settings: RouteSettings, slowdown: float, progress: Progress
) -> ServiceArea:
    """Return the same service area with other vehicles or prices, and with every travel time multiplied."""
    settings = replace(settings, **{name: getattr(service_area.settings, name) for name in PICKED_SETTINGS})
    depots = service_area.facilities.iloc[: service_area.depot_count]
    fleet = build_fleet(rows, settings, service_area.shifts, depots, service_area.network)
    access_of = partial(_access, service_area.network, service_area.facilities, service_area.depot_count)
    accesses = [
        progress.wait_for(partial(access_of, replace(profile, slowdown=slowdown)))[0] for profile in fleet.profiles
    ]
    return replace(service_area, fleet=fleet, accesses=tuple(accesses), settings=settings, fleet_rows=rows)


def avoiding(service_area: ServiceArea, spots: Sequence[shapely.Geometry]) -> ServiceArea:
    """Return the same service area, in which any detour is cheaper than the streets at some points."""
    network = copy(service_area.network)
    is_avoided = np.any([shapely.dwithin(network.lines, spot, ON_A_STREET_M) for spot in spots], axis=0)
    network.factor = np.maximum(network.factor, np.repeat(np.where(is_avoided, MOST_FACTOR, 0.0), 2))
    access_of = partial(_access, network, service_area.facilities, service_area.depot_count)
    return replace(service_area, accesses=tuple(access_of(profile)[0] for profile in service_area.fleet.profiles))


def _access(
    network: StreetNetwork, facilities: pd.DataFrame, depot_count: int, driving: DrivingProfile
) -> tuple[Access, pd.DataFrame]:
    """Return a profile's access, and where it attaches the facilities."""
    shapes = facilities["geometry"].to_numpy()
    part = drivable_parts(network, driving)
    is_open = np.isin(part, [home_part(network, part, depot) for depot in shapes[:depot_count]]) & (part >= 0)
    graph = turn_graph(network, is_open, driving)
    snapped = snap(network, shapes, by_street(is_open) & network.is_stoppable)
    snapped = snapped.where(snapped["gap_m"] <= FACILITY_REACH_M, snap(network, shapes, by_street(is_open)), axis=0)
    is_access_only = driving.access_only(network)
    spot_at = partial(facility_spot, network, is_open, is_access_only)
    spots = [
        spot_at(row.street, row.along_m) if row.gap_m <= FACILITY_REACH_M else Spot([], [])
        for row in snapped.itertuples()
    ]
    homes = [segment for spot in spots[:depot_count] for segment, _ in spot.exits]
    is_usable = round_trip_segments(graph, homes, len(is_open))
    return Access(network, graph, is_usable, spots, driving.closures(network), is_access_only), snapped


def home_part(network: StreetNetwork, part: np.ndarray, depot: shapely.Geometry) -> int:
    """Return the part of the network that a depot stands on: the nearest that is no island, or -1."""
    gaps_m = np.repeat(shapely.distance(network.lines, depot), 2)
    in_reach = np.flatnonzero((part >= 0) & (gaps_m <= FACILITY_REACH_M))
    if not len(in_reach):
        return -1
    sizes_m = np.bincount(part[part >= 0], network.length_m[part >= 0])[part[in_reach]]
    candidates = in_reach[sizes_m >= ISLAND_SHARE * sizes_m.max()]
    return int(part[candidates[np.argmin(gaps_m[candidates])]])
