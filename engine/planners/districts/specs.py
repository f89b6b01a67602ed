"""What `plandistricts` takes and gives."""

from __future__ import annotations

from ...base.declarations.fleet_settings import MOST_DISTRICTS, CostSettings
from ...base.declarations.method_settings import AntSystemSettings
from ...base.declarations.options import Choice, option
from ...base.declarations.outputs import STOP_ID, UNSERVED_POINTS, Field, Output
from ...base.declarations.route_settings import (
    ROUTE_LAYERS,
    AimSettings,
    DistrictUse,
    DistrictUseSettings,
    TownSettings,
    WorkSettings,
    district_use_option,
)
from ...base.declarations.service_outputs import PLAN_OUTPUTS
from ...base.declarations.service_settings import ServiceSettings
from ...base.declarations.work_settings import RefillSettings, StreetWorkSettings, with_streets
from ...jobs.spec import JobSpec
from ..routes.specs import PLAN_ROUTES, STREET_NUMBERS


class DistrictMethod(Choice):
    CONNECTED = 0, "connected", "Connected and even districts (recommended)"
    ONE_CENTRE = 1, "one-centre", "Vertex 1-centre clusters with Ant System routes"


class Evenness(Choice):
    AMOUNT = 0, "amount", "Amount"
    HOURS = 1, "hours", "Hours of work"


class ClusterSettings(DistrictUseSettings):
    district_count: int = option(
        0,
        "Districts (0 = as many as needed)",
        "With 0, the district capacity decides.",
        most=MOST_DISTRICTS,
        advanced=False,
    )
    district_use: DistrictUse = district_use_option(advanced=False)
    even_by: Evenness = option(
        Evenness.AMOUNT,
        "Make districts even in",
        "Hours are estimated from the pick-ups, the streets and the drives to the tip.",
        advanced=False,
    )
    district_capacity: float = option(
        0.0,
        "District capacity (amount or hours)",
        "The most in one district. With 0 and no number, it is one load of the largest vehicle, or 90% of a shift.",
        advanced=False,
    )
    tolerance: float = option(
        3.0, "Tolerance (%)", "How far a district may be from the mean. More gives rounder shapes.", most=100
    )
    district_method: DistrictMethod = option(
        DistrictMethod.CONNECTED, "Method", "The published one keeps the capacity, but is neither even nor connected."
    )


class DistrictRouteSettings(
    RefillSettings, StreetWorkSettings, CostSettings, TownSettings, AimSettings, WorkSettings, ServiceSettings
):
    """How the routes in the districts are planned."""


class DistrictSettings(AntSystemSettings, DistrictRouteSettings, ClusterSettings):
    """All settings of `plandistricts`."""


_DISTRICT = Field("district", int, "The district's number, from 1.")
_FIGURES = (
    _DISTRICT,
    Field("stops", int, "Its collection points."),
    Field("amount", float, "What they hold."),
    Field("radius_m", float, "The greatest distance along the streets from its centre to one of them."),
    Field("routes", int, "The routes that serve it."),
    Field("hours", float, "Their hours in all."),
    Field("distance_m", float, "Their metres in all."),
)
MEMBERS = Output(
    "output",
    "Points by district",
    "The collection points with their district, ready for the district field of Plan routes.",
    "Point",
    (
        STOP_ID,
        Field("district", int, "The district's number; empty for a point off the streets or above the capacity."),
    ),
)
CENTRES = Output("centres", "District centres", "The middle of each district, on a street.", "Point", _FIGURES)
DISTRICTS = Output("districts", "Districts", "One area for each district. No two overlap.", "MultiPolygon", _FIGURES)

PLAN_DISTRICTS = JobSpec(
    "plandistricts",
    "planners.districts.planning.plan_districts",
    with_streets(ROUTE_LAYERS),
    DistrictSettings,
    (MEMBERS, CENTRES, DISTRICTS, *PLAN_OUTPUTS, UNSERVED_POINTS),
    {
        "DISTRICTS_MADE": "Districts",
        "UNEVENNESS_PERCENT": "Greatest departure from the mean amount or estimated hours (%)",
        **PLAN_ROUTES.numbers,
        **STREET_NUMBERS,
    },
    has_report=True,
    title="Plan districts",
    about=(
        "Divides the town into compact districts that are connected along the streets and even in amount or hours, "
        "and plans the routes in each. Give the number of districts, or the most that one may hold.",
        "Choose whether the districts are crews' areas, which share the vehicles, or days of the week, which each "
        "have all of them. Change the district field of the points by hand if you like, and give it to Plan routes.",
    ),
)
