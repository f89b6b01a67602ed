"""The rules that a route can break, and among them the limits of a vehicle type, each listed once.

The compiled search keeps its own checks of the limits, so that it and the evaluator still test each other.
"""

from __future__ import annotations

from typing import Any, NamedTuple


class Rule:
    """The codes of the rules. Users see them in the table of broken rules, so they never change."""

    VEHICLE_TYPE = "vehicle_type"
    NO_PATH = "no_path"
    CAPACITY = "capacity"
    VOLUME_CAPACITY = "volume_capacity"
    SECOND_CAPACITY = "second_capacity"
    MAX_AMOUNT = "max_amount"
    MAX_STOPS = "max_stops"
    MAX_TRIPS = "max_trips"
    FINAL_TIP = "final_tip"
    STOP_WINDOW = "stop_window"
    SITE_WINDOW = "site_window"
    SHIFT_LENGTH = "shift_length"
    BREAK = "break"
    SERVED_TWICE = "served_twice"
    FLEET_SIZE = "fleet_size"
    COVERAGE = "coverage"
    DAY_PATTERN = "day_pattern"
    MOST_CHANGES = "most_changes"


class Limit(NamedTuple):
    """The most that one vehicle may do of something."""

    rule: str
    """Its code, which is also its field of `VehicleType` and its column of the fleet table."""
    task_field: str
    """The field of `Task` that adds up to it; empty for the limit that counts tips."""
    is_per_trip: bool = False
    """It holds for each trip, and otherwise for the whole route."""
    is_whole_number: bool = False
    is_used_by_transfer: bool = False

    def of(self, vehicle_type: Any) -> float:
        return getattr(vehicle_type, self.rule)

    def sizes(self, pickups: Any) -> Any:
        """Return what each row of a table of pick-ups or visits adds. Each is one stop."""
        return pickups.assign(stops=1)[self.task_field]


LIMITS = {
    limit.rule: limit
    for limit in (
        Limit(Rule.CAPACITY, "amount", is_per_trip=True, is_used_by_transfer=True),
        Limit(Rule.VOLUME_CAPACITY, "volume", is_per_trip=True),
        Limit(Rule.SECOND_CAPACITY, "second", is_per_trip=True),
        Limit(Rule.MAX_AMOUNT, "amount"),
        Limit(Rule.MAX_STOPS, "stops", is_whole_number=True),
        Limit(Rule.MAX_TRIPS, "", is_whole_number=True, is_used_by_transfer=True),
    )
}
TASK_LIMITS = {rule: limit for rule, limit in LIMITS.items() if limit.task_field}
"""Those that tasks add up to."""
LOADS = {limit.task_field: rule for rule, limit in LIMITS.items() if limit.is_per_trip}
"""What a task adds to a load, and the limit that a vehicle type puts on each."""
