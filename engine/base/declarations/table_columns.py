"""The columns of the tables that users type, as the planner window shows them. docs/fleet.md and week.md say more."""

from __future__ import annotations

from typing import NamedTuple


class TableColumn(NamedTuple):
    name: str
    label: str
    help: str
    is_usual: bool = False
    """It is shown also while it is empty."""


_AS_SET = "Empty is as set under Further rules."
_LIMIT = "It keeps out of streets with a lower limit."
FLEET_COLUMNS = (
    TableColumn("name", "Name", "Shown on the map and on the sheets.", True),
    TableColumn("number", "Number", "How many there are in each shift. Empty is as many as needed.", True),
    TableColumn("capacity", "Capacity", "One load, in the unit of the amounts.", True),
    TableColumn("speed", "Top km/h", "Empty is the streets' speeds.", True),
    TableColumn("width", "Width (m)", _LIMIT, True),
    TableColumn("height", "Height (m)", _LIMIT, True),
    TableColumn("length", "Length (m)", _LIMIT, True),
    TableColumn("weight", "Weight (t)", _LIMIT, True),
    TableColumn("axle_load", "Axle load (t)", _LIMIT),
    TableColumn("truck", "Truck", "Such as its plate, where each row is one truck. The name is then its type.", True),
    TableColumn("depot", "Depot", "The depot's name. Empty is any."),
    TableColumn("shifts", "Shifts", "Such as day, or night 16:00-24:00. Empty is every shift."),
    TableColumn("obeys_one_way", "Keeps to one-ways", "no for a handcart, which may also use footpaths."),
    TableColumn("obeys_ban", "Keeps to truck bans", "no lets it use streets with a truck ban."),
    TableColumn("volume_capacity", "Volume", f"A second limit on each load. {_AS_SET}"),
    TableColumn("second_capacity", "Second stream", f"What a second compartment takes. {_AS_SET}"),
    TableColumn("tandem", "Tandem", "yes if a second truck follows for the second stream."),
    TableColumn("break_minutes", "Break (min)", _AS_SET),
    TableColumn("break_from", "Break from", _AS_SET),
    TableColumn("break_to", "Break by", _AS_SET),
    TableColumn("max_trips", "Most loads", "In one shift. Empty is no limit."),
    TableColumn("max_stops", "Most stops", "In one shift. Empty is no limit."),
    TableColumn("max_amount", "Most amount", "In one shift. Empty is no limit."),
    TableColumn("fixed_cost", "Cost per shift", _AS_SET),
    TableColumn("cost_per_km", "Cost per km", _AS_SET),
    TableColumn("cost_per_hour", "Cost per hour", _AS_SET),
    TableColumn("fuel_per_km", "Fuel (L/km)", _AS_SET),
    TableColumn("idle_fuel_per_hour", "Fuel idling (L/h)", _AS_SET),
)
STREAM_COLUMNS = (
    TableColumn("name", "Name", "Such as organics.", True),
    TableColumn("every_weeks", "Every … weeks", "2 for a fortnightly collection. Empty is every week.", True),
    TableColumn("visits_per_week", "Visits a week", "Empty is one.", True),
    TableColumn("amount", "Amount per point", "Empty is the amount that is set above.", True),
    TableColumn("amount_field", "Amount field", "The name of a field of the points.", True),
    TableColumn("vehicle_types", "Vehicle types", "Names from the fleet, with commas. Empty is any."),
    TableColumn("sites", "Disposal sites", "Their names, with commas. Empty is any."),
    TableColumn("season", "Season", "Such as Apr-Nov. Empty is all year."),
    TableColumn(
        "monthly", "Monthly", "Such as 1 and 3, for the first and third of its weekday in each month, or last."
    ),
    TableColumn("first_week", "First week", "Empty lets the streams take turns."),
    TableColumn("today_days_field", "Today's days field", "A field of the points, if this stream has days of its own."),
    TableColumn("today_week_field", "Today's week field", "A field with the week in which this stream is collected."),
    TableColumn("today_route_field", "Today's route field", "A field with this stream's route."),
    TableColumn("today_order_field", "Today's order field", "A field with the order along that route."),
    TableColumn("today_time_field", "Today's time field", "A field with the time of day, in place of the order."),
    TableColumn("today_trip_field", "Today's trip field", "A field that changes wherever the truck tips."),
)
MEANING_COLUMNS = (
    TableColumn("field", "Field", "The name of a field of any layer or table.", True),
    TableColumn("value", "Value", "As QGIS shows it. Empty stands for the empty cells.", True),
    TableColumn("meaning", "Meaning", "What is read in its place, such as Thursday B.", True),
)
VARIANT_COLUMNS = (
    TableColumn("variant", "Variant", "Its name. Empty goes on with the variant above.", True),
    TableColumn("setting", "Setting", "Such as growth, every_weeks, capacity, most_changes or depots.", True),
    TableColumn("of", "Of", "The stream, vehicle or place that it concerns, if any.", True),
    TableColumn("value", "Value", "A number, or for depots their names with commas, or best.", True),
)
TABLE_COLUMNS = {
    "fleet": FLEET_COLUMNS,
    "variants": VARIANT_COLUMNS,
    "streams": STREAM_COLUMNS,
    "meanings": MEANING_COLUMNS,
}
"""By the name of the layer option."""
