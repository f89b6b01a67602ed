"""Rules that hold only at some hours, in one direction, or above some size of vehicle.

They are written as OpenStreetMap's conditional restrictions are: `no @ (22:00-06:00 AND weight>7.5)` closes a street,
and `destination @ (forward)` leaves it open for access only.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Mapping
from typing import NamedTuple

from .sizes import SIZES, limit_value
from .weekly_hours import ALWAYS, hours_text, read_hours

DIRECTIONS = {"forward": 1, "backward": -1}
CALLING = {"destination", "delivery", "customers", "customer", "residents", "resident", "loading"}
"""Purposes that a vehicle has on its way to a stop."""
_OTHER_USERS = {"agricultural", "forestry", "psv", "bus", "taxi", "emergency", "disabled", "permit", "private"}
_OTHER_USERS |= {"trailer", "hazmat", "permit_holder"}
_SIZE_WORDS = {"weightrating": "weight", "maxweight": "weight", "axleload": "axle_load"} | {
    size_name: size_name for size_name in SIZES
}
_COMPARISONS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}
_COMPARISON = re.compile(r"(\w+)\s*([<>]=?)\s*(.+)")
_CLAUSE_END = re.compile(r";(?![^()]*\))(?=[^;]*@)")


class Situation(NamedTuple):
    """A vehicle on a street."""

    direction: int
    """1 as the line is drawn, -1 against it."""
    hours: int
    sizes: Mapping[str, float]
    is_calling: bool = False
    """It has a stop to serve there."""


class Condition(NamedTuple):
    hours: int = ALWAYS
    direction: int = 0
    """0 for both."""
    bounds: tuple[tuple[str, str, float], ...] = ()
    """A size, a comparison and a figure."""
    needs_call: bool = False

    def holds(self, situation: Situation) -> bool:
        return bool(
            self.hours & situation.hours
            and self.direction in (0, situation.direction)
            and all(_COMPARISONS[sign](situation.sizes.get(size, 0.0), bound) for size, sign, bound in self.bounds)
            and (situation.is_calling or not self.needs_call)
        )

    def __str__(self) -> str:
        parts = [] if self.hours == ALWAYS else [hours_text(self.hours)]
        parts += [f"{size}{sign}{round(bound, 2):g}" for size, sign, bound in self.bounds]
        return " AND ".join(parts + [word for word, sign in DIRECTIONS.items() if sign == self.direction]) or "24/7"


class Restriction(NamedTuple):
    closes: bool
    """Otherwise the street stays open for access only."""
    condition: Condition

    def __str__(self) -> str:
        return f"{'no' if self.closes else 'destination'} @ ({self.condition})"


def read_condition(text: str) -> Condition | None:
    """Return what a text such as `Mo-Fr 07:00-09:00 AND weight>3.5` asks, or None if a part of it is unclear."""
    condition = Condition()
    for part in re.split(r"\band\b", re.sub("[()]", " ", text.lower())):
        words = set(re.split(r"\s*[;,]\s*", part := part.strip()))
        if (match := _COMPARISON.fullmatch(part)) and (size := _SIZE_WORDS.get(match[1])):
            if not (bound := limit_value(match[3], SIZES[size].units)) > 0:
                return None
            condition = condition._replace(bounds=(*condition.bounds, (size, match[2], bound)))
        elif part in DIRECTIONS:
            condition = condition._replace(direction=DIRECTIONS[part])
        elif words <= CALLING | _OTHER_USERS:
            condition = condition._replace(needs_call=True, hours=condition.hours if words & CALLING else 0)
        elif part and (hours := read_hours(part)) is not None:
            condition = condition._replace(hours=condition.hours & hours)
        elif part != "hgv":
            return None
    return condition


def clauses(text: str) -> list[tuple[str, Condition | None]]:
    """Return each value of a conditional tag with its condition."""
    parts = (clause.partition("@") for clause in _CLAUSE_END.split(text))
    return [(value.strip().lower(), read_condition(condition)) for value, _, condition in parts]


def read_restrictions(text: str) -> tuple[Restriction, ...] | None:
    """Return what a line's field of conditions or of closed hours says, or None if it is unclear."""
    found = clauses(text if "@" in text else f"no @ {text}")
    restrictions = [
        Restriction(value == "no", condition)
        for value, condition in found
        if condition is not None and value in {"no", *CALLING}
    ]
    return tuple(restrictions) if len(restrictions) == len(found) else None
