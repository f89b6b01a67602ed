"""The layers and settings of `plantransfer`."""

from __future__ import annotations

from dataclasses import replace

from ...base.declarations.fleet_settings import FLEET, RULE_LAYERS, AccessSettings, CostSettings
from ...base.declarations.options import Choice, LayerOption, Settings, option
from ...base.declarations.route_settings import (
    DEPOTS,
    DISPOSAL,
    ROADS,
    STOPS,
    AmountSettings,
    DrivingSettings,
    HourSettings,
    SearchLimits,
    StopSettings,
)
from ...base.declarations.service_settings import ServiceSettings
from ...base.declarations.street_settings import StreetSettings


class TransferMethod(Choice):
    GUIDED = 0, "guided", "Ruin and recreate, guided by the flow bound (recommended)"
    CPSO = 1, "cpso", "Chaotic particle swarm (CPSO)"
    PSOPC = 2, "psopc", "Particle swarm with passive congregation (PSOPC)"
    PSO = 3, "pso", "Plain particle swarm (PSO)"
    NEAREST = 4, "nearest", "Nearest site first (baseline)"
    DIRECT_ONLY = 5, "direct-only", "Nearest site first, with the direct trucks alone (the paper's baseline)"


class Gravity(Choice):
    PUBLISHED = 0, "published", "As published: only in the chaotic swarm"
    ON = 1, "on", "On"
    OFF = 2, "off", "Off"


STATIONS = LayerOption("stations", "Transfer stations", "Where carts tip and haulers load.", ("point", "polygon"))
TRANSFER_LAYERS = (
    ROADS,
    replace(STOPS, label="Gather sites", help="Where the waste waits. A vehicle may take a part of it."),
    DEPOTS,
    STATIONS,
    replace(DISPOSAL, label="Landfill", help="Where the waste is to go; there may be several.", optional=False),
    replace(
        FLEET,
        help="One row for each vehicle type, with its number, its capacity and its role: cart (sites to a station), "
        "direct (sites to the landfill) or hauler (station to landfill).",
        optional=False,
    ),
    *(layer for layer in RULE_LAYERS if layer != FLEET),
)


class StationSettings(Settings):
    station_capacity_field: str = option(
        "",
        "Station capacity field",
        "The most that a station holds at any moment. Without it, a field called capacity is used. Empty is no limit.",
        field_of="stations",
        advanced=False,
    )
    no_driving: str = option(
        "",
        "Hours without driving",
        "Such as 06:30-08:00, 17:00-18:00. A vehicle waits where it is if a drive would reach into them.",
        advanced=False,
    )
    transfer_method: TransferMethod = option(TransferMethod.GUIDED, "Search method", "How the plan is searched for.")
    particles: int = option(200, "Particles", "The size of a swarm.", least=1, most=10_000)
    gravity: Gravity = option(
        Gravity.PUBLISHED, "Gravitational search", "Without it a swarm picks among the near sites at random."
    )


class TransferSettings(
    CostSettings,
    AccessSettings,
    SearchLimits,
    DrivingSettings,
    StreetSettings,
    StopSettings,
    StationSettings,
    HourSettings,
    AmountSettings,
    ServiceSettings,
):
    """All settings of `plantransfer`."""
