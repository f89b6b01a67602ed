"""The settings that tie a plan to a town's service: its homes, its trucks, and how it is run today."""

from __future__ import annotations

from typing import Any

from .options import Settings, option

NOTICED_DELAY_S = 300
"""A truck that is further off its published time is missed, or waited for in vain."""


class AddressSettings(Settings):
    address_field: str = option(
        "",
        "Address fields",
        "One field, or several such as the house number and the street. They are joined by spaces, in this order.",
        field_of="stops",
        takes_several=True,
        advanced=False,
    )
    note_field: str = option(
        "", "Note field", "Text for the crew, such as a gate code. It is on no public page.", field_of="stops"
    )


class ServiceSettings(AddressSettings):
    plan_name: str = option("", "Name of the plan", "The title of its report.")
    measured: str = option(
        "",
        "Measured values",
        'From "Measure speeds, times and amounts". The report calls a setting measured while it has this value.',
    )
    times_a_week: float = option(
        1.0,
        "Times a week that the plan is driven",
        "For the figures of a week and a year. A plan with weekdays does not need it.",
        above_least=True,
        most=21,
    )
    turn_round_minutes: float = option(
        0.0,
        "Time to turn a truck round (min)",
        "At the depot between two of its routes, such as for fuel and a new crew.",
        most=600,
    )


def _field(label: str, help_text: str) -> Any:
    return option("", label, help_text, field_of="stops")


class TimetableSettings(Settings):
    """Where residents meet the truck, its times are part of the service."""

    today_time_field: str = _field(
        "Today's time field",
        "When the truck comes to each point today, such as 16:30. For today's routes it may take the place of the "
        "order.",
    )
    departure_field: str = _field(
        "Departure time field", "When the truck leaves each point. It then stays as long as it does today."
    )
    keep_times_minutes: float = option(
        0.0,
        "Most that a published time may move (min)",
        "Each visit stays this near to today's time, or in an update to the plan's. 0 leaves the times free.",
        most=360,
    )

    @property
    def arrival_field(self) -> str:
        return self.today_time_field


class TodayRouteSettings(TimetableSettings):
    today_route_field: str = _field(
        "Today's route field",
        "Each point's route today, for the first stream. The saving is then measured against these routes.",
    )
    today_order_field: str = _field(
        "Today's order field", "Numbers that rise along each route or trip. Without it, each gets its best order."
    )
    today_trip_field: str = _field("Today's trip field", "The truck tips wherever it changes.")
