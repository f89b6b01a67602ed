"""Work out from a way's or node's tags when, in which direction and up to what size a truck may pass.

OpenStreetMap has general rules and exceptions to them, and the most specific tag wins. A planner needs a plain list of
restrictions instead. So the tags are asked about every situation that they tell apart, and the answers are gathered.

Take `maxweight=7.5` and `maxweight:conditional=none @ destination`. They tell apart trucks up to 7.5 t and above it.
The heavy one passes only when it has a stop there, which gives the one restriction `destination @ (weight>7.5)`.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import Any

from .conditions import CALLING, DIRECTIONS, Condition, Restriction, Situation, clauses
from .osm_tags import ACCESS_VALUES, LIGHTER_MODES, MODES, ONEWAY_VALUES, Access
from .sizes import NO_LIMIT, SIZES, limit_value
from .weekly_hours import ALWAYS

JUST_ABOVE = 1.0001
_LIMIT_MODES = ("hgv", "goods", *MODES[1:])
_LONG_FORM = re.compile("^access:(?=hgv|goods|motor|vehicle)")


class TagRules:
    """The tags on access, one-ways and limits of one way or node. `unclear` lists those that are not understood."""

    def __init__(self, tags: Mapping[str, str]) -> None:
        self._tags = {_LONG_FORM.sub("", key): value for key, value in tags.items()}
        self.unclear: list[str] = []
        self._access = {mode: self._choices(mode or "access", [""], _access) for mode in (*MODES, *LIGHTER_MODES)}
        self._oneway = self._choices("oneway", MODES, ONEWAY_VALUES.get)
        self._limits = [
            (name, choices)
            for name, size in SIZES.items()
            for key in size.osm_keys
            if (choices := self._choices(key, _LIMIT_MODES, lambda text, units=size.units: _limit(text, units)))  # type: ignore[misc]
        ]

    def _choices(self, key: str, modes: Any, read: Callable[[str], Any]) -> list[tuple[Any, Condition]]:
        """Return a key's values with their conditions, in the order in which they take precedence."""
        choices: list[tuple[Any, Condition]] = []
        if not any(tag.startswith(key) for tag in self._tags):
            return choices
        for mode, side in product(modes, (*DIRECTIONS, "")):
            name = ":".join(filter(None, (key, mode, side)))
            offers = [(f"{name}:{word}", Condition(needs_call=True)) for word in sorted(CALLING)]
            for tag, plain in [(f"{name}:conditional", None), *offers, (name, Condition())]:
                text = self._tags.get(tag, "").strip().lower()
                if text in ("", "unknown"):
                    continue
                for value, condition in [(text, plain)] if plain else reversed(clauses(text)):
                    if condition is None or (meaning := read(value)) is None:
                        self.unclear.append(f"{tag}={self._tags[tag]}")
                    else:
                        choices.append((meaning, condition._replace(direction=DIRECTIONS[side]) if side else condition))
        return choices

    @property
    def lets_vehicles_in(self) -> bool:
        """Whether a tag for vehicles, and not only the general one, opens it at some time."""
        return any(value != Access.CLOSED for mode in MODES[:-1] for value, _ in self._access[mode])

    @property
    def opens_at_times(self) -> bool:
        return any(
            value != Access.CLOSED and when.hours != ALWAYS for rules in self._access.values() for value, when in rules
        )

    def directions(self, usual: set[int]) -> set[int]:
        """Return the directions that the one-way rules leave open at some time."""
        return {
            sign for sign, hours in product((1, -1), self._periods()) if self._flows(Situation(sign, hours, {}), usual)
        }

    def _flows(self, situation: Situation, usual: set[int]) -> bool:
        return situation.direction in _first(self._oneway, situation, usual)

    def _passes(self, situation: Situation, usual: Access, flow: set[int]) -> bool:
        access = _first([choice for mode in MODES for choice in self._access[mode]], situation, usual)
        if _first(self._access["hgv"], situation, None) is None:
            access = max(access, *(_first(self._access[mode], situation, Access.OPEN) for mode in LIGHTER_MODES))
        return (
            access <= (Access.ACCESS_ONLY if situation.is_calling else Access.OPEN)
            and self._flows(situation, flow)
            and all(
                situation.sizes.get(size, 0) <= _first(limits, situation, math.inf) for size, limits in self._limits
            )
        )

    def _conditions(self) -> Iterator[Condition]:
        for choices in (*self._access.values(), self._oneway, *(limits for _, limits in self._limits)):
            yield from (condition for _, condition in choices)

    def _periods(self) -> list[int]:
        """Cut the week into the parts that the tags tell apart."""
        periods = [ALWAYS]
        for hours in {condition.hours for condition in self._conditions()}:
            periods = [part for period in periods for part in (period & hours, period & ~hours) if part]
        return periods

    def restrictions(self, usual: Access, flow: set[int]) -> list[Restriction]:
        """Return all that restricts the open directions, given what holds where no tag says otherwise."""
        bounds = {(size, bound) for condition in self._conditions() for size, _, bound in condition.bounds}
        bounds |= {(size, limit) for size, choices in self._limits for limit, _ in choices if limit < math.inf}
        periods = self._periods()
        directions = self.directions(flow)
        found: dict[Restriction, set[int]] = {}
        for sign in directions:
            barred: dict[tuple[str, bool], int] = {}
            for (size, bound), closes in product([("", 0.0), *sorted(bounds)], (True, False)):
                situations = (Situation(sign, hours, {size: bound * JUST_ABOVE}, closes) for hours in periods)
                hours = sum(situation.hours for situation in situations if not self._passes(situation, usual, flow))
                known = 0
                for key in product(("", size), (True, closes)):
                    known |= barred.get(key, 0)
                barred[size, closes] = hours
                if hours & ~known:
                    # A rule that a smaller vehicle has at some hours is simplest to state for all hours.
                    condition = Condition(ALWAYS if hours == ALWAYS else hours & ~known)
                    condition = condition._replace(bounds=((size, ">", bound),) if size else ())
                    found.setdefault(Restriction(closes, condition), set()).add(sign)
        return [
            condition
            if signs == directions
            else condition._replace(condition=condition.condition._replace(direction=min(signs)))
            for condition, signs in found.items()
        ]


def _first(choices: list[tuple[Any, Condition]], situation: Situation, otherwise: Any) -> Any:
    return next((value for value, condition in choices if condition.holds(situation)), otherwise)


def _access(text: str) -> Access | None:
    """Of several values, each lets its own users in."""
    return min((ACCESS_VALUES[word] for word in map(str.strip, text.split(";")) if word in ACCESS_VALUES), default=None)


def _limit(text: str, units: dict[str, float]) -> float | None:
    limit = math.inf if text in NO_LIMIT else limit_value(text, units)
    return limit if limit > 0 else None
