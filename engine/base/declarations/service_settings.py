"""The settings that tie a plan to a town's service: its homes, its trucks, and how it is run today."""

from __future__ import annotations

from typing import Any

from .options import Settings, option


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


class TodayRouteSettings(Settings):
    today_route_field: str = _field(
        "Today's route field",
        "Each point's route today, for the first stream. The saving is then measured against these routes.",
    )
    today_order_field: str = _field(
        "Today's order field", "Numbers that rise along each route or trip. Without it, each gets its best order."
    )
    today_time_field: str = _field("Today's time field", "The time of day at each point, in place of the order.")
    today_trip_field: str = _field("Today's trip field", "The truck tips wherever it changes.")
