"""The words that people read for the names of the results' fields, and for the codes that those fields hold."""

from __future__ import annotations

import re
from collections.abc import Callable

from ..code_words import REASONS, reason_words, rule_words, shown_name
from ..translating import marked, tr
from ..units import unit_of
from ..wording import WEEKDAY_NAMES, WEEKDAYS, capitalised, days_in_short

MEASURED = {
    "distance_m": ("distance", 1),
    "weekly_distance_m": ("distance", 1),
    "distance_km": ("distance", 1000),
    "radius_m": ("step", 1),
    "coverage_radius_m": ("step", 1),
    "street_radius_m": ("step", 1),
    **dict.fromkeys(("planned_m", "driven_m", "extra_m"), ("distance", 1)),
    **dict.fromkeys(("mean_walk_m", "longest_walk_m"), ("step", 1)),
    "fuel_l": ("fuel", 1),
    "co2_kg": ("weight", 1),
}
"""What some fields measure, and how many metres, litres or kilograms they count in. Their words leave out the unit."""

_HEADINGS = {
    "stop_id": marked("stop"),
    "route_id": marked("route"),
    "district_id": marked("district"),
    "from_name": marked("from"),
    "to_name": marked("to"),
    "co2_kg": marked("CO2"),
    "fuel_l": marked("fuel"),
    "u_turns": marked("U-turns"),
    "main_turns": marked("turns across main roads"),
    "access_use": marked("ways for access only"),
    "change_percent": marked("change (%)"),
    "saving_percent": marked("saving (%)"),
    "radius_m": marked("radius"),
    "street_radius_m": marked("longest walk along the streets"),
    "duration_s": marked("time"),
    "longest_s": marked("longest route"),
    "overtime_s": marked("overtime"),
    "late_s": marked("late by"),
    "time_s": marked("time since midnight"),
    "distance_m": marked("distance"),
    "distance_km": marked("distance"),
    "unserved_count": marked("unserved stops"),
    "overs": marked("overflows"),
    "planned_m": marked("planned"),
    "driven_m": marked("driven"),
    "extra_m": marked("on other streets"),
    "planned_s": marked("planned time"),
    "driven_s": marked("real time"),
    "expected_s": marked("expected time"),
    "start_delay_s": marked("left late by"),
    "worst_delay_s": marked("most behind"),
    "error_percent": marked("error (%)"),
    "overtime_percent": marked("chance of overtime (%)"),
    "further_tip_percent": marked("chance of a further tip (%)"),
    "mean_walk_m": marked("mean walk"),
    "longest_walk_m": marked("longest walk"),
    "sole_homes": marked("homes with no other site"),
    "sites_bound": marked("no choice has fewer"),
    "difference_percent": marked("difference (%)"),
    "weekly_duration_s": marked("time in a week"),
    "weekly_distance_m": marked("distance in a week"),
}
"""Those that are not the field's name with spaces."""

_MEASURES = {
    "speed": marked("speed"),
    "stop": marked("time at a point"),
    "u_turn": marked("time for a U-turn"),
    "tip": marked("time to tip"),
    "amount": marked("amount"),
    "load": marked("one load"),
    "stop_hours": marked("hours at the stops"),
    "trucks": marked("trucks"),
    "crews": marked("crews"),
    "routes": marked("routes"),
    "vehicles": marked("routes on the busiest day"),
    "hours": marked("hours"),
    "distance": marked("distance"),
    "distance_km": marked("distance"),
    "tips": marked("tips"),
    "cost": marked("cost"),
    "fuel": marked("fuel"),
    "fuel_l": marked("fuel"),
    "co2": marked("CO2"),
    "co2_kg": marked("CO2"),
    "longest_route_hours": marked("longest route (hours)"),
    "spread_percent": marked("shortest route below the longest of its shift (%)"),
    "stray_percent": marked("stops away from their route's main area (%)"),
    "overlap_percent": marked("stops in another route's convex hull (%)"),
    "deadhead_percent": marked("driving without collecting (%)"),
    "coverage_radius_m": marked("longest walk"),
    "unserved_stops": marked("unserved stops"),
    "broken_rules": marked("broken rules"),
}
_CODES = {
    *(marked("total"), marked("totals"), marked("settings"), marked("all"), marked("today"), marked("threshold")),
    *(marked("road"), marked("rail"), marked("road and rail"), marked("road alone")),
    *(marked("site"), marked("station"), marked("destination")),
    *(marked("lost"), marked("gained"), marked("day"), marked("shift"), marked("route")),
    *(marked("once"), marked("week"), marked("year"), marked("time"), marked("added"), marked("removed")),
    *(marked("chosen"), marked("published"), marked("driven")),
    *(marked("other radius"), marked("new"), marked("kept")),
    *(marked("as given"), marked("cheaper"), marked("dearer"), marked("no difference"), marked("serves fewer")),
    *WEEKDAY_NAMES,
}
"""Those that read as they are written."""


def heading_text(name: str) -> str:
    """Return a field's heading as the catalogue has it."""
    return _HEADINGS.get(name) or name.replace("_", " ")


def field_heading(name: str) -> str:
    return capitalised(_with_unit(tr(heading_text(name)), name))


def size_read(name: str) -> float:
    """Return what one of the reader's units is in a field's own."""
    measure, stored = MEASURED.get(name, ("", 1))
    return unit_of(measure).size / stored if measure else 1.0


def _with_unit(words: str, name: str) -> str:
    return f"{words} ({tr(unit_of(MEASURED[name][0]).name)})" if name in MEASURED else words


def value_words(field: str, value: str) -> str:
    """Return what a text in one of our own fields stands for. The user's own names come back as they are."""
    return _READERS.get(field, _code_words)(value)


def _code_words(value: str) -> str:
    return tr(value) if value in _CODES else shown_name(value)


def _list_words(value: str) -> str:
    return ",".join(map(_code_words, days_in_short(value).split(",")))


def _change_words(value: str) -> str:
    """Read such as `Mon A (garbage), Thu`, in which the streams' names may hold anything."""

    def day_words(found: re.Match[str]) -> str:
        return tr(found[1]) + (found[2] or "") + (f" ({shown_name(found[3])})" if found[3] else "")

    words, count = re.subn(rf"(?:^|(?<=, ))({'|'.join(WEEKDAYS)})( [A-Z])?(?: \((.*?)\))?(?=, |$)", day_words, value)
    return words if count else ", ".join(map(_list_words, value.split(", ")))


def _as_it_is(value: str) -> str:
    return value


_READERS: dict[str, Callable[[str], str]] = {
    "measure": lambda code: _with_unit(tr(_MEASURES.get(code, code)), code),
    "reason": lambda code: reason_words(code) if code in REASONS else code.replace("_", " "),
    "rule": rule_words,
    **dict.fromkeys(("factor", "unit"), tr),
    **dict.fromkeys(("day", "days", "today", "shifts"), _list_words),
    **dict.fromkeys(("before", "after"), _change_words),
    **dict.fromkeys(("stop_id", "detail", "street", "route_name", "address", "note"), _as_it_is),
    **dict.fromkeys(("site_id", "variant", "changes", "open_places", "plan_file"), _as_it_is),
    **dict.fromkeys(("case", "verdict"), lambda code: tr(code.replace("_", " "))),
}
