"""The words that people read for the names of the results' fields, and for the codes that those fields hold."""

from __future__ import annotations

from collections.abc import Callable

from ..code_words import REASONS, reason_words, rule_words, shown_name
from ..translating import marked, tr
from ..wording import WEEKDAY_NAMES, capitalised, days_in_short

_HEADINGS = {
    "stop_id": marked("stop"),
    "route_id": marked("route"),
    "district_id": marked("district"),
    "from_name": marked("from"),
    "to_name": marked("to"),
    "co2_kg": marked("CO2 (kg)"),
    "fuel_l": marked("fuel (L)"),
    "u_turns": marked("U-turns"),
    "main_turns": marked("turns across main roads"),
    "access_use": marked("ways for access only"),
    "change_percent": marked("change (%)"),
    "saving_percent": marked("saving (%)"),
    "radius_m": marked("radius (m)"),
    "duration_s": marked("time"),
    "longest_s": marked("longest route"),
    "overtime_s": marked("overtime"),
    "late_s": marked("late by"),
    "time_s": marked("time since midnight"),
    "distance_m": marked("distance"),
    "distance_km": marked("distance"),
    "unserved_count": marked("unserved stops"),
    "overs": marked("overflows"),
}
"""Those that are not the field's name with spaces."""

_MEASURES = {
    "trucks": marked("trucks"),
    "vehicles": marked("vehicles"),
    "hours": marked("hours"),
    "distance": marked("distance"),
    "distance_km": marked("distance (km)"),
    "tips": marked("tips"),
    "cost": marked("cost"),
    "fuel": marked("fuel"),
    "fuel_l": marked("fuel (L)"),
    "co2": marked("CO2"),
    "co2_kg": marked("CO2 (kg)"),
    "longest_route_hours": marked("longest route (hours)"),
    "spread_percent": marked("shortest route below the longest (%)"),
    "stray_percent": marked("stops away from their route's main area (%)"),
    "overlap_percent": marked("stops in another route's convex hull (%)"),
    "deadhead_percent": marked("driving without collecting (%)"),
    "coverage_radius_m": marked("longest walk (m)"),
    "unserved_stops": marked("unserved stops"),
    "broken_rules": marked("broken rules"),
}
_CODES = {
    *(marked("total"), marked("totals"), marked("settings"), marked("all"), marked("today"), marked("threshold")),
    *(marked("road"), marked("rail"), marked("road and rail"), marked("road alone")),
    *(marked("site"), marked("station"), marked("destination")),
    *(marked("lost"), marked("gained"), marked("day"), marked("shift"), marked("route")),
    *WEEKDAY_NAMES,
}
"""Those that read as they are written."""


def heading_text(name: str) -> str:
    """Return a field's heading as the catalogue has it."""
    return _HEADINGS.get(name) or name.replace("_", " ")


def field_heading(name: str) -> str:
    return capitalised(tr(heading_text(name)))


def value_words(field: str, value: str) -> str:
    """Return what a text in one of our own fields stands for. The user's own names come back as they are."""
    return _READERS.get(field, _code_words)(value)


def _code_words(value: str) -> str:
    return tr(value) if value in _CODES else shown_name(value)


def _list_words(value: str) -> str:
    return ",".join(map(_code_words, days_in_short(value).split(",")))


def _as_it_is(value: str) -> str:
    return value


_READERS: dict[str, Callable[[str], str]] = {
    "measure": lambda code: tr(_MEASURES.get(code, code)),
    "reason": lambda code: reason_words(code) if code in REASONS else code.replace("_", " "),
    "rule": rule_words,
    **dict.fromkeys(("factor", "unit"), tr),
    **dict.fromkeys(("day", "days", "today", "shifts", "before", "after"), _list_words),
    **dict.fromkeys(("stop_id", "detail", "street", "route_name"), _as_it_is),
}
