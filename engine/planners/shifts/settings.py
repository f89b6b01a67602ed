"""The layers and settings of the shift algorithms."""

from __future__ import annotations

from dataclasses import replace

from ...base.declarations.fleet_settings import TURN_BANS
from ...base.declarations.options import Choice, LayerOption, Settings, option
from ...base.declarations.route_settings import (
    DEPOTS,
    ROADS,
    STOPS,
    DrivingSettings,
    Method,
    RouteSettings,
    SearchLimits,
    SearchSettings,
    StopSettings,
)
from ...base.declarations.service_settings import TimetableSettings, TodayRouteSettings
from ...base.declarations.street_settings import StreetSettings
from ...base.declarations.table_settings import TableSettings
from ...base.errors import InputError
from ...base.translating import tr

MOST_SHIFTS = 8


class Walk(Choice):
    STRAIGHT = 0, "straight", "In a straight line"
    STREETS = 1, "streets", "Along the streets"


class Prefer(Choice):
    DRIVING = 0, "driving", "Least driving"
    DAY = 1, "day", "Fewest night stops"
    EVEN = 2, "even", "Even shifts"
    ANY = 3, "any", "No preference (the plain program)"
    PUBLISHED = 4, "published", "As published: the integer program, then the ant colony"


REGIONS = LayerOption(
    "regions",
    "Regions with every shift",
    "Points outside these polygons are served by day only. Without this layer the whole area gets every shift.",
    ("polygon",),
    optional=True,
)
HOMES = LayerOption(
    "homes",
    "Homes",
    "Addresses or buildings. The walk then starts there, and not at the collection points.",
    ("point", "polygon"),
    optional=True,
)

RANK_LAYERS = (
    LayerOption("regions", "Regions", "The polygons to rank, such as wards or census areas.", ("polygon",)),
    LayerOption(
        "addresses",
        "Address points",
        "Counted in each region as its population, if no population field is chosen.",
        ("point", "polygon"),
        optional=True,
    ),
)
ALTERNATIVE_LAYERS = (STOPS, replace(ROADS, optional=True, help="Needed only for walking along the streets."))
ASSIGN_LAYERS = (
    STOPS,
    replace(ROADS, optional=True, help="With streets, the shifts are chosen for the least driving."),
    replace(DEPOTS, optional=True, help="Where the driving starts. Without it, at the most central point."),
    REGIONS,
    HOMES,
    TURN_BANS,
)


class PopulationSettings(TableSettings):
    population_field: str = option(
        "",
        "Population field",
        "The people in each region. Without it, the points in each region are counted.",
        field_of="regions",
        advanced=False,
    )


class RankSettings(PopulationSettings):
    shares: str = option(
        "50,63,75,88,100",
        "Shares of the population (%)",
        "Group A holds the densest regions up to the first share, A and B together the second, and so on.",
        advanced=False,
    )


class WalkSettings(Settings):
    walk: Walk = option(
        Walk.STRAIGHT,
        "Measure the walk",
        "Along the streets it runs between the points' positions at the kerb, and one-ways do not apply.",
        advanced=False,
    )


class RadiusSettings(Settings):
    radius: float = option(
        100.0,
        "Walking radius (m)",
        "A point nearer than this to another is an alternative to it.",
        above_least=True,
        most=1e6,
        advanced=False,
    )


class AlternativeSettings(StreetSettings, StopSettings, WalkSettings, RadiusSettings):
    """All settings of `findalternatives`."""


class HomeSettings(WalkSettings):
    people_field: str = option(
        "", "People field", "How many live in each home. Without it, homes are counted.", field_of="homes"
    )
    home_name_field: str = option(
        "",
        "Address fields of the homes",
        "What messages and layers call each home.",
        field_of="homes",
        takes_several=True,
    )


class ShiftNameSettings(HomeSettings):
    shift_names: str = option("day,night", "Shift names", "Two or more, separated by commas. The first is the day.")

    @property
    def names(self) -> list[str]:
        names = [name.strip() for name in self.shift_names.split(",") if name.strip()]
        if not 2 <= len(names) <= MOST_SHIFTS or len({name.casefold() for name in names}) < len(names):
            raise InputError(
                tr(
                    '{setting} is "{shift_names}". Give 2 to {most_shifts} different names with commas, such as '
                    "day,night.",
                    setting=self.title("shift_names"),
                    shift_names=self.shift_names,
                    most_shifts=MOST_SHIFTS,
                )
            )
        return names


class CoverSettings(ShiftNameSettings):
    pin_field: str = option(
        "",
        "Fixed shift field",
        "Names the only shift in which a point is served, or several with commas. Empty leaves the choice open.",
        field_of="stops",
    )
    prefer: Prefer = option(
        Prefer.DRIVING,
        "Among the plans with the fewest visits, prefer",
        "Least driving needs the roads. Night stops are those in any shift but the first. "
        "As published routes with the ant colony and no polish, whatever search method is chosen.",
    )
    extra_visits: bool = option(
        False,
        "Add visits that shorten the driving",
        "Lets a point be served in a further shift where that saves driving.",
    )
    solver_seconds: float = option(
        20.0, "Time for the integer program (s)", "After this the best plan so far is taken.", above_least=True
    )


class RegionShareSettings(PopulationSettings):
    region_share: float = option(
        100.0,
        "Share of the population with every shift (%)",
        "Only the densest regions, up to this share of the people, get every shift.",
        above_least=True,
        most=100,
    )


class AssignSettings(
    SearchLimits, DrivingSettings, StreetSettings, StopSettings, RegionShareSettings, CoverSettings, RadiusSettings
):
    """All settings of `assignshifts`."""


class NightSettings(Settings):
    night_start: str = option(
        "",
        "Night shift start",
        "With more than two shifts, a list with commas. Empty spreads the shifts evenly over the 24 hours.",
        advanced=False,
    )
    night_hours: str = option("", "Night shift length (hours)", "One figure for each later shift. Empty is as by day.")
    night_vehicles: str = option("", "Night shift vehicles", "One figure for each later shift. Empty is as by day.")


class DayShareSettings(Settings):
    day_share: float = option(
        50.0,
        "Day's share at a point served twice (%)",
        "How much of its amount is collected in the first shift. The later shifts share the rest equally.",
        above_least=True,
        most=99,
    )


class ShiftHourSettings(DayShareSettings, NightSettings, RouteSettings, ShiftNameSettings):
    """What any plan of several shifts has, also one that is only scored."""


class ShiftRouteSettings(SearchSettings, ShiftHourSettings, CoverSettings, TimetableSettings):
    """What planning and comparing shifts share."""

    @property
    def as_run(self) -> SearchSettings:
        if self.prefer == Prefer.PUBLISHED:
            return SearchSettings.taken_from(self, method=Method.ANT_COLONY, polish=False)
        return super().as_run


class ShiftSettings(RegionShareSettings, ShiftRouteSettings, RadiusSettings):
    """All settings of `planshifts`."""


class ScenarioSettings(RankSettings, TodayRouteSettings):
    radii: str = option("50,75,100,500", "Walking radii (m)", "The radii to compare, with commas.", advanced=False)
    with_published: bool = option(
        False,
        "Also plan each as published",
        "Adds the plans of Lin's own procedure: the integer program's first optimum, routed by the ant colony.",
        advanced=False,
    )
    today_field: str = option(
        "",
        "Field with today's shifts",
        "Each point's shift today, or several with commas; empty is the first. Adds today's plan, routed anew. "
        "Without it, today's times tell the shifts.",
        field_of="stops",
        advanced=False,
    )
    today_route_field: str = option(
        "",
        "Today's route field",
        "With the order or the time field, adds today's routes as they are driven. A point of several shifts has one "
        "value for "
        "all, or one for each, with commas and the first shift's first.",
        field_of="stops",
        advanced=False,
    )
    today_order_field: str = option(
        "", "Today's order field", "Numbers that rise along each route.", field_of="stops", advanced=False
    )
    today_time_field: str = option(
        "",
        "Today's time field",
        "When the truck comes, such as 1630. It may take the place of the shifts and the order.",
        field_of="stops",
        advanced=False,
    )


class CompareSettings(ScenarioSettings, ShiftRouteSettings):
    """All settings of `compareshifts`."""
