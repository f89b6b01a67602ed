"""The tables of the haul."""

from __future__ import annotations

from dataclasses import replace

from ...base.declarations.outputs import MANOEUVRE_COUNTS, Field, Output

_MODE = Field("mode", str, "road or rail.")
_RISK = Field("risk", float, "The accident risk of all vehicles, in the unit of the risk fields.")
_CO2 = Field("co2_kg", float, "Emitted by all vehicles.")

FLOWS = Output(
    "flows",
    "Haul flows",
    "One line for each pair of places with traffic between them, along its road or rail line.",
    "LineString",
    (
        _MODE,
        Field("from_name", str, "The site or station that it leaves."),
        Field("to_name", str, "The station or destination that it reaches."),
        Field("amount", float, "Carried in all."),
        Field("packs", int, "The same in packs."),
        Field("vehicles", int, "Trucks or trains."),
        Field("distance_m", float, "Of one trip."),
        Field("depart", str, "The time of day. A train leaves when the last truck has come to its station."),
        Field("arrive", str, "The time of day."),
        Field("late_s", float, "Seconds after the station's window closed; negative for seconds before it opened."),
        Field("cost", float, "Of all its vehicles, and of loading for a train."),
        _RISK,
        _CO2,
        Field("route_id", int, "The flow's number."),
        *MANOEUVRE_COUNTS,
    ),
)
ROAD_FLOWS = replace(
    FLOWS, name="road_flows", label="Flows by road alone", help="The same for the best plan that uses no train."
)
TRAFFIC = Output(
    "traffic",
    "Haul traffic",
    "The plan's flows added up, for each stretch of road or rail line and direction.",
    "LineString",
    (_MODE, Field("amount", float, "Carried in all."), Field("vehicles", int, "Trucks or trains.")),
)
PLACES = Output(
    "places",
    "Haul places",
    "The sites, stations and destinations, with what passes through each.",
    "Point",
    (
        Field("name", str, "From the layer's name or id field."),
        Field("kind", str, "site, station or destination."),
        Field("amount", float, "Shipped from a site, loaded at a station, or delivered to a destination."),
        Field("problem", str, "Why the place cannot be used, if so."),
    ),
)
UNMOVED = Output(
    "unmoved",
    "Waste not moved",
    "The sites at which waste is left, each with the amount and the reason.",
    "Point",
    (
        Field("name", str, "The site."),
        Field("amount", float, "What is left there."),
        Field("reason", str, "off_network, no_way, too_few_trucks or no_room."),
        Field("detail", str, "A sentence with the figures and the cure."),
    ),
)
MODES = Output(
    "comparison",
    "Haul comparison",
    "One row for the plan, and one for road alone.",
    "",
    (
        Field("plan", str, "road and rail, or road alone."),
        Field("moved", float, "The amount that reaches a destination."),
        Field("by_rail", float, "The part of it that goes by train."),
        Field("unmoved", float, "The amount that is left at the sites."),
        Field("trucks", int, "Container trucks used."),
        Field("trains", int, "Trains used."),
        Field("truck_km", float, "Driven by all trucks, loaded."),
        Field("train_km", float, "Run by all trains, loaded."),
        Field("loading", float, "The cost of putting packs on trains."),
        Field("road", float, "The trucks' cost per km."),
        Field("rail", float, "The trains' cost per km."),
        Field("windows", float, "Penalties for earliness and lateness."),
        Field("maintenance", float, "The fixed cost of the vehicles used."),
        Field("labour", float, "The crews' hours."),
        Field("cost", float, "The sum of these six."),
        _RISK,
        _CO2,
        Field("score", float, "What is minimised: the weighted mean of cost, risk and CO2, each against its divisor."),
    ),
)
