"""The layers and settings of the haul by road and rail."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...base.declarations.display_settings import DistanceSettings
from ...base.declarations.fleet_settings import BARRIER_LAYERS, TURN_BANS, AccessSettings, Windows
from ...base.declarations.method_settings import GeneticSettings
from ...base.declarations.options import Choice, LayerOption, Option, Settings, option
from ...base.declarations.route_settings import DISPOSAL, ROADS
from ...base.declarations.street_settings import StreetSettings


class HaulMethod(Choice):
    EXACT = 0, "exact", "Exact (recommended)"
    GENETIC = 1, "ga", "Genetic algorithm"


_PLACE = ("point", "polygon")
HAUL_LAYERS = (
    ROADS,
    LayerOption("rails", "Rail lines", "Trains run along these lines, in both directions.", ("line",)),
    replace(DISPOSAL, help="Where the waste is packed. Give this layer with an amount field, or the visits of a plan."),
    LayerOption(
        "tipped",
        "Visits of a route plan",
        "The Visits layer of Plan routes. What its vehicles tip is hauled on, as well as any amounts of the sites.",
        ("point",),
        optional=True,
    ),
    LayerOption("loading_stations", "Loading stations", "Where packs go from trucks onto trains.", _PLACE),
    LayerOption(
        "destinations", "Final destinations", "The plants or landfills. Any may take any site's packs.", _PLACE
    ),
    TURN_BANS,
    *BARRIER_LAYERS,
)


def _field(layer: str, label: str, help_text: str, *, advanced: bool = True) -> Any:
    return option("", label, help_text, field_of=layer, advanced=advanced)


def _count(default: int, label: str, help_text: str, *, least: int = 0) -> Any:
    return option(default, label, help_text, least=least, most=1_000_000, advanced=False)


def _weight(default: float, what: str) -> Any:
    help_text = f"How much {what} counts against the other two aims. Only the ratios of the weights matter."
    return option(default, f"Weight of {what}", help_text, advanced=False)


class ShipmentSettings(Settings):
    site_amount_field: str = _field(
        "disposal", "Site amount field", "How much each site ships, in the unit of the packs.", advanced=False
    )
    pack_amount: float = option(
        1000.0, "Amount in a pack", "A site's last pack may be part full.", above_least=True, advanced=False
    )
    container_packs: int = _count(20, "Packs on a container truck", "What one truck carries.", least=1)
    train_packs: int = _count(400, "Packs on a train", "What one train carries.", least=1)
    trucks: int = _count(0, "Trucks at each site (0 = as many as needed)", "Each makes one trip.")
    trains: int = _count(0, "Trains at each station (0 = as many as needed)", "Each makes one trip.")
    trucks_field: str = _field("disposal", "Trucks field", "A site's own number. Here 0 is none, and empty the usual.")
    trains_field: str = _field(
        "loading_stations", "Trains field", "A station's own number. Here 0 is none, and empty the usual."
    )
    intake_field: str = _field(
        "destinations", "Destination limit field", "The most that a destination takes. Empty is no limit."
    )
    allow_direct: bool = option(
        True, "Trucks may drive to a destination", "Switch it off to send everything by rail. Road alone ignores this."
    )
    departure: str = option("08:00", "Trucks leave at", "A time of day. They leave no earlier than a site's last tip.")
    station_open_field: str = _field("loading_stations", "Station opening time field", "From when trucks are to come.")
    station_close_field: str = _field("loading_stations", "Station closing time field", "By when they are to come.")
    station_windows: Windows = option(
        Windows.PRICED, "Time windows of stations", "A truck that is to wait does so at its site, at no cost."
    )


class HarmSettings(Settings):
    cost_weight: float = _weight(2.0, "cost")
    risk_weight: float = _weight(1.0, "accident risk")
    emission_weight: float = _weight(1.0, "emissions")
    road_risk_field: str = _field("roads", "Road risk field", "The accident risk of one truck along the whole feature.")
    rail_risk_field: str = _field("rails", "Rail risk field", "The same for one train, in the same unit.")
    road_risk_per_km: float = option(1.0, "Road risk per km", "Used where a road has no risk of its own.")
    rail_risk_per_km: float = option(1.0, "Rail risk per km", "Used where a rail line has no risk of its own.")
    truck_co2_per_km: float = option(1.0, "CO2 of a truck (kg/km)", "Full or not. The default is a round example.")
    train_co2_per_km: float = option(8.0, "CO2 of a train (kg/km)", "Full or not. The default is a round example.")


class HaulCostSettings(Settings):
    """Money is in any one currency. The defaults are round examples."""

    loading_price: float = option(1.5, "Cost of loading a pack", "For each pack that is put on a train.")
    truck_fixed_cost: float = option(50.0, "Maintenance per truck", "Charged for each truck that is used.")
    train_fixed_cost: float = option(400.0, "Maintenance per train", "Charged for each train that is used.")
    truck_cost_per_km: float = option(2.5, "Truck cost per km", "Of the loaded trip. Include the way back in it.")
    train_cost_per_km: float = option(12.0, "Train cost per km", "Of the loaded trip. Include the way back in it.")
    truck_cost_per_hour: float = option(60.0, "Truck labour per hour", "While driving the loaded trip.")
    train_cost_per_hour: float = option(150.0, "Train labour per hour", "While running the loaded trip.")
    early_price: float = option(30.0, "Price of an hour early", "For each truck, where earliness is priced.")
    late_price: float = option(60.0, "Price of an hour late", "For each truck, where lateness is priced.")


class HaulSettings(
    DistanceSettings, GeneticSettings, AccessSettings, StreetSettings, HaulCostSettings, HarmSettings, ShipmentSettings
):
    """All settings of the haul."""

    max_snap: float = option(
        500.0,
        "Greatest distance from a line (m)",
        "A site, station or destination farther than this from a road or a rail line is not on it.",
        above_least=True,
    )
    train_speed: float = option(60.0, "Train speed (km/h)", "The same on every line.", above_least=True, most=130)
    haul_method: HaulMethod = option(HaulMethod.EXACT, "Method", "The genetic algorithm is the published method.")
    time_limit: float = option(0.0, "Search time (s)", "The most for each of the two plans. 0 is 60 s.")
    iterations: int = option(0, "Generations", "Of the genetic algorithm. 0 is the published 400.", most=2**31 - 1)
    seed: int = option(1, "Random seed", "Of the genetic algorithm.", most=2**31 - 1)

    @classmethod
    def declared(cls) -> list[tuple[str, Any, Option]]:
        """Leave out the rules of access that are about collection points, of which a haul has none."""
        return [each for each in super().declared() if each[2].field_of != "stops"]
