"""The layers and settings of route planning. In upper case, each name is a Processing parameter."""

from __future__ import annotations

from typing import Any

from ..translating import tr
from .fleet_settings import RULE_LAYERS, CostSettings, RuleSettings
from .method_settings import MethodSettings
from .options import Choice, LayerOption, Settings, option
from .service_settings import ServiceSettings, TimetableSettings
from .street_settings import StreetSettings
from .table_settings import TableSettings
from .work_settings import RefillSettings, StreetWorkSettings


class Kerb(Choice):
    EITHER = 0, "either", "Both sides in one pass"
    RIGHT = 1, "right", "Right-hand kerb only"
    LEFT = 2, "left", "Left-hand kerb only"
    RIGHT_ON_MAIN = 3, "right-on-main", "Right-hand kerb on main roads, both sides elsewhere"
    LEFT_ON_MAIN = 4, "left-on-main", "Left-hand kerb on main roads, both sides elsewhere"

    @property
    def keeps_left(self) -> bool:
        return self in (Kerb.LEFT, Kerb.LEFT_ON_MAIN)


class UTurns(Choice):
    AT_JUNCTIONS = 0, "junctions", "At junctions and dead ends"
    OFF_MAIN_ROADS = 1, "off-main-roads", "Not on main roads"
    LAST_RESORT = 2, "last-resort", "Only where there is no other way on"


class DeadEnds(Choice):
    TURN = 0, "turn", "Turn round at the end"
    REVERSE = 1, "reverse", "Reverse in"


class Objective(Choice):
    VEHICLES = 0, "vehicles", "Fewest routes, then least time"
    DISTANCE = 1, "distance", "Least distance"
    COST = 2, "cost", "Least cost"


class Method(Choice):
    RUIN_RECREATE = 0, "ruin-recreate", "Ruin and recreate (recommended)"
    ANT_COLONY = 1, "aco", "Ant colony"
    GENETIC = 2, "ga", "Genetic algorithm"
    CHAOTIC_SWARM = 3, "cpso", "Chaotic particle swarm"
    PARTICLE_SWARM = 4, "pso", "Particle swarm"


class CompactAreas(Choice):
    ROUTE = 0, "route", "One area for each route"
    LOAD = 1, "load", "One area for each load, which drives less"


class DistrictUse(Choice):
    AREAS = 0, "areas", "Crews' areas, which share the vehicles"
    DAYS = 1, "days", "Days of the week, each with all vehicles"


ROADS = LayerOption(
    "roads", "Roads", "Street centrelines, in any CRS. The results are drawn on these lines.", ("line",)
)
STOPS = LayerOption(
    "stops",
    "Collection points",
    "Bins or addresses. A polygon is served where it comes nearest to a street.",
    ("point", "polygon"),
)
DEPOTS = LayerOption(
    "depots",
    "Depots",
    "Where vehicles start and end. With several, each route gets the depot that suits it.",
    ("point", "polygon"),
)
DISPOSAL = LayerOption(
    "disposal",
    "Disposal sites",
    "Where vehicles tip, when full and after their last pick-up. Without this layer they tip at their depot.",
    ("point", "polygon"),
    optional=True,
)
ROUTE_LAYERS = (ROADS, STOPS, DEPOTS, DISPOSAL, *RULE_LAYERS)


class StopSettings(TableSettings):
    id_field: str = option(
        "",
        "Stop ID field",
        "Names each collection point in the results. Without it the feature ID is used.",
        field_of="stops",
    )


class SearchLimits(Settings):
    time_limit: float = option(
        0.0, "Search time (s)", "Longer searches find shorter routes. 0 chooses 5 s to 5 min by the size of the job."
    )
    iterations: int = option(
        0,
        "Search iterations",
        "Ends the search after this many steps; 0 is no limit. With no search time set, a run can be repeated exactly.",
        most=2**31 - 1,
    )
    seed: int = option(1, "Random seed", "Another seed gives another plan of about the same quality.", most=2**31 - 1)


class SearchSettings(MethodSettings, SearchLimits):
    method: Method = option(Method.RUIN_RECREATE, "Search method", "How the routes are searched for.")
    polish: bool = option(
        True,
        "Polish a published method's plans",
        "Gives the ants', particles' and genetic plans local search, and judges them by balance and compactness too. "
        "Off is the method as its paper has it, which drives much further on streets.",
    )

    @property
    def as_run(self) -> SearchSettings:
        """The method and the polish that count. Another setting may override them."""
        return SearchSettings.taken_from(self, method=self.method)

    @property
    def is_as_published(self) -> bool:
        return self.as_run.method != Method.RUIN_RECREATE and not self.as_run.polish

    @property
    def search_text(self) -> str:
        method = tr(self.as_run.method.label)
        if self.is_as_published:
            return tr("Search method: {method}, as published. It heeds neither balance nor compactness.", method=method)
        if self.as_run.method == Method.RUIN_RECREATE:
            return tr("Search method: {method}.", method=method)
        return tr("Search method: {method}, with polish.", method=method)


class FileSearchSettings(SearchSettings):
    """Of the command `solve`, whose benchmark files are there to compare the papers' methods."""

    polish: bool = option(
        False, "Polish a published method's plans", "Gives its plans local search, as on streets. Off is as published."
    )


class KerbSettings(Settings):
    address_street_field: str = option(
        "",
        "Address street field",
        "A point is served from the street of this name, if one is in reach. Otherwise from the nearest.",
        field_of="stops",
    )
    kerb: Kerb = option(
        Kerb.EITHER,
        "Side of the street",
        "With one kerb only, a two-way street is driven once for each side. One-way streets are served on both sides.",
        advanced=False,
    )


class DrivingSettings(KerbSettings):
    u_turn_seconds: float = option(
        30.0,
        "Time for a U-turn (s)",
        "Added for turning round at a junction or a dead end. Vehicles never turn round in mid-block.",
        most=3600,
    )
    u_turns: UTurns = option(
        UTurns.AT_JUNCTIONS, "U-turns", "Where vehicles may turn round. Two turns within 25 m count as one U-turn."
    )
    dead_ends: DeadEnds = option(
        DeadEnds.TURN, "Dead ends without a turning circle", "What vehicles do where the dead end field does not say."
    )
    reverse_seconds: float = option(
        60.0, "Time to reverse into a dead end (s)", "Added in place of the time for a U-turn.", most=3600
    )
    left_turn_seconds: float = option(
        0.0,
        "Time for a left turn (s)",
        "Added at a junction for turning across the oncoming traffic, which is to the right with the left-hand kerb.",
        most=3600,
    )


class AmountSettings(Settings):
    amount_field: str = option(
        "",
        "Amount field",
        "How much each point holds, in any unit that the capacity is also given in.",
        field_of="stops",
        advanced=False,
    )
    default_amount: float = option(
        20.0, "Amount per point", "Used where there is no amount field, or it is empty.", advanced=False
    )


class VehicleSettings(Settings):
    capacity: float = option(
        9000.0,
        "Vehicle capacity",
        "What a vehicle carries before it must tip, in the unit of the amounts.",
        above_least=True,
        advanced=False,
    )
    vehicles: int = option(
        0,
        "Vehicles (0 = as many as needed)",
        "The most trucks to use in one shift, over all depots. Points that they cannot manage are reported as "
        "unserved.",
        most=100_000,
        advanced=False,
    )


class HourSettings(Settings):
    shift_hours: float = option(
        8.0,
        "Shift length (hours)",
        "From leaving the depot to coming back.",
        above_least=True,
        most=168,
        advanced=False,
    )
    shift_start: str = option("07:00", "Shift start", "A time of day, such as 07:00, 1630 or 4:30 PM.")
    service_seconds: float = option(
        30.0, "Time at each point (s)", "How long a pick-up takes.", most=86_400, advanced=False
    )
    tip_minutes: float = option(15.0, "Time to tip (min)", "How long each visit to a disposal site takes.", most=1440)


class WorkSettings(HourSettings, VehicleSettings, AmountSettings):
    """The amounts, the vehicles and their hours."""


class AimSettings(Settings):
    objective: Objective = option(
        Objective.VEHICLES,
        "Aim",
        "What to save. Each route takes a crew, and a truck for its hours. Serving every collection point always "
        "comes first.",
    )


class TidySettings(Settings):
    balance: float = option(
        90.0,
        "Balance (%)",
        "The shortest route should last this share of the longest in its shift. 0 switches it off.",
        most=99,
    )
    compactness: float = option(
        20.0,
        "Compactness (0 to 100)",
        "How hard the search keeps each route in an area of its own, and both sides of a block on one route, at the "
        "price of some driving. 0 switches it off.",
        most=100,
    )
    compact_areas: CompactAreas = option(
        CompactAreas.ROUTE,
        "Keep together",
        "With an area for each load, a crew's loads may lie in different parts of town.",
    )


def district_use_option(*, advanced: bool) -> Any:
    return option(
        DistrictUse.AREAS,
        "The districts are",
        "Areas are all served on one day. Days each have the whole fleet, and the busiest sets the vehicles used.",
        advanced=advanced,
    )


class DistrictUseSettings(Settings):
    district_use: DistrictUse = district_use_option(advanced=True)


class DistrictFieldSettings(DistrictUseSettings):
    district_field: str = option(
        "",
        "District field",
        "No route mixes points of two districts. A point with no district may go on any route.",
        field_of="stops",
    )


class TownSettings(RuleSettings, SearchLimits, DrivingSettings, StreetSettings, StopSettings):
    """The streets, the stops, and the rules under which vehicles serve them."""


class SensitivitySettings(CostSettings, SearchSettings, DistrictFieldSettings, TownSettings, WorkSettings):
    """All settings of `sensitivity`."""


class RouteSettings(
    CostSettings, DistrictFieldSettings, TownSettings, WorkSettings, ServiceSettings, TidySettings, AimSettings
):
    """What every service area is built from."""


class PlanRoutesSettings(SearchSettings, RouteSettings, TimetableSettings):
    """All settings of `planroutes`."""


class StreetRouteSettings(StreetWorkSettings, RouteSettings):
    """Those of a job that may serve whole streets."""


class StreetServiceSettings(RefillSettings, StreetRouteSettings):
    """Those of a job that may also spread a load along them."""
