"""The layers and settings for real fleets: vehicles, access, barriers, time windows, loads and costs."""

from __future__ import annotations

from typing import Any

from .display_settings import DisplaySettings
from .options import Choice, LayerOption, Settings, option

MOST_DISTRICTS = 500


class Windows(Choice):
    HARD = 0, "hard", "Hard: wait if early, never be late"
    LATE = 1, "late", "Wait if early, pay if late"
    PRICED = 2, "priced", "Never wait: pay if early or late"


class BarrierReach(Choice):
    BLOCK = 0, "block", "Its street, from junction to junction"
    SPOT = 1, "spot", "Only the spot where it stands"


FLEET = LayerOption(
    "fleet",
    "Fleet table",
    "One row for each vehicle type, used in place of the capacity and the number of vehicles. It needs a capacity "
    "column. The sample project has a template with all columns.",
    (),
    optional=True,
)
_BARRIER_HELP = "An empty factor closes the street; one above 1 makes it that much dearer."
_OWN_BARRIERS = tuple(
    LayerOption(
        f"barrier_{kind}s", f"Barrier {kind}s", f"{reach} {_BARRIER_HELP}", (kind,), optional=True, advanced=True
    )
    for kind, reach in (
        ("point", "Each bars the nearest street."),
        ("line", "Each bars the streets that it crosses."),
        ("polygon", "Each bars the streets that enter it."),
    )
)
DRAWN_BARRIERS = LayerOption(
    "drawn_barriers",
    "Drawn barriers",
    "Those of an edited plan. Each closes the streets that it crosses.",
    ("line",),
    optional=True,
    advanced=True,
)
BARRIER_LAYERS = (*_OWN_BARRIERS, DRAWN_BARRIERS)
TURN_BANS = LayerOption(
    "turn_bans",
    "Turn bans",
    "A table with the columns from_road and to_road, as Import OpenStreetMap writes it.",
    (),
    optional=True,
)
RULE_LAYERS = (FLEET, TURN_BANS, *BARRIER_LAYERS)


def _field(layer: str, label: str, help_text: str) -> Any:
    return option("", label, help_text, field_of=layer)


class StreetLimitSettings(Settings):
    width_field: str = _field("roads", "Street width field", "Wider vehicles keep out. Empty or 0 is no limit.")
    weight_field: str = _field("roads", "Weight limit field", "Heavier vehicles keep out. Empty or 0 is no limit.")
    height_field: str = _field("roads", "Height limit field", "Taller vehicles keep out. Empty or 0 is no limit.")
    length_field: str = _field("roads", "Length limit field", "Longer vehicles keep out. Empty or 0 is no limit.")
    axle_load_field: str = _field("roads", "Axle load limit field", "The same for the load on an axle.")
    ban_field: str = _field(
        "roads", "Truck ban field", "Trucks keep out where it is yes, true, T or 1; forward or backward bans one way."
    )
    closed_hours_field: str = _field(
        "roads", "Closed hours field", "Such as 22:00-06:00. A street is closed to each shift that its hours overlap."
    )
    conditions_field: str = _field(
        "roads", "Conditions field", "Further rules, such as no @ (22:00-06:00 AND weight>7.5)."
    )
    sides_field: str = _field(
        "roads", "Sides field", "both where one pass serves both sides, one where the crew must not cross."
    )
    dead_end_field: str = _field(
        "roads",
        "Dead end field",
        "turn, reverse, or the seconds that reversing takes. Bins on a street marked tight are served at its mouth.",
    )


class AccessSettings(StreetLimitSettings):
    vehicle_width: float = option(0.0, "Vehicle width (m)", "Held against the streets' widths. 0 fits everywhere.")
    vehicle_weight: float = option(0.0, "Vehicle weight (t)", "Held against the weight limits. 0 fits everywhere.")
    vehicle_height: float = option(0.0, "Vehicle height (m)", "Held against the height limits. 0 fits everywhere.")
    vehicle_length: float = option(0.0, "Vehicle length (m)", "Held against the length limits. 0 fits everywhere.")
    vehicle_axle_load: float = option(0.0, "Vehicle axle load (t)", "Held against those limits. 0 fits everywhere.")
    barrier_reach: BarrierReach = option(
        BarrierReach.BLOCK, "A barrier closes", "Closed at one spot, a street becomes two dead ends that are served."
    )
    factor_field: str = option("factor", "Barrier factor field", "The name of the field in the barrier layers.")
    vehicle_field: str = _field(
        "stops", "Vehicle type field", "The only types that may serve a point, with commas. Empty is any."
    )
    shift_field: str = _field(
        "stops",
        "Allowed shift field",
        "The shifts in any one of which a point may be served, with commas. Empty is any.",
    )


class TimeSettings(Settings):
    service_field: str = _field("stops", "Time at each point field (s)", "Where it is empty, the general time is used.")
    open_field: str = _field("stops", "Earliest time field", "A time of day before which a point is not to be served.")
    close_field: str = _field("stops", "Latest time field", "A time of day by which its pick-up is to begin.")
    site_open_field: str = _field("disposal", "Site opening time field", "A time of day from which tipping may begin.")
    site_close_field: str = _field("disposal", "Site closing time field", "A time of day by which it is to begin.")
    windows: Windows = option(Windows.HARD, "Time windows of points", "Whether they must be kept, or only cost money.")
    site_windows: Windows = option(Windows.HARD, "Time windows of sites", "The same for the disposal sites.")
    early_price: float = option(30.0, "Price of an hour early", "For each point or tip, where earliness is priced.")
    late_price: float = option(60.0, "Price of an hour late", "For each point or tip, where lateness is priced.")
    break_minutes: float = option(0.0, "Break (min)", "0 is none. A route that ends early enough needs none.", most=600)
    break_from: str = option("", "Break begins from", "A time of day. Empty is 40% into the shift.")
    break_to: str = option("", "Break begins by", "A time of day. Empty is 60% into the shift.")


class LoadSettings(Settings):
    volume_field: str = _field("stops", "Volume field", "What a point takes up, in the unit of the volume capacity.")
    volume_capacity: float = option(0.0, "Volume capacity", "A second limit on each load. 0 is no limit.")
    second_field: str = _field(
        "stops", "Second stream field", "The amount of recyclables, say, collected with the rest."
    )
    second_capacity: float = option(0.0, "Second stream capacity", "Of a second compartment, or of the tandem truck.")
    tandem: bool = option(
        False, "Second stream in a tandem truck", "A second truck follows the first, which doubles costs and vehicles."
    )
    split_loads: bool = option(
        False, "Collect large amounts in parts", "A point that holds more than any vehicle takes gets several visits."
    )


class RunningCostSettings(DisplaySettings):
    """Money is in any one currency. The defaults are round examples, apart from the fuel use and its CO2."""

    cost_per_km: float = option(0.5, "Cost per km", "Wear and tyres, without fuel.")
    cost_per_hour: float = option(60.0, "Labour per hour", "The whole crew, from leaving the depot to coming back.")
    fuel_per_km: float = option(0.89, "Fuel when driving (L/km)", "The default is that of Hannan and others (2017).")
    idle_fuel_per_hour: float = option(3.0, "Fuel when idling (L/h)", "While collecting and tipping.")
    fuel_price: float = option(1.5, "Fuel price per litre", "In the currency of the other costs.")
    co2_per_litre: float = option(2.68, "CO2 per litre (kg)", "The default is for diesel.")


class CostSettings(RunningCostSettings):
    fixed_cost: float = option(
        100.0,
        "Maintenance per truck and shift",
        "Charged for each shift that a truck works, so twice for day and night.",
    )
    unserved_price: float = option(
        0.0, "Penalty per unit left", "Only reported: a point is left out only if the vehicles cannot manage it."
    )
    packing_price: float = option(0.0, "Packing cost per unit collected", "Only reported: it is the same for any plan.")


class RuleSettings(LoadSettings, TimeSettings, AccessSettings):
    """What limits a vehicle: its loads, its times and the streets that it may use."""
