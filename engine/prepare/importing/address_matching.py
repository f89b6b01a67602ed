"""Place addresses without any service: on the town's address points, or along its streets by their house numbers.

An address is sure if its street and number are found as they stand. Any other match is doubtful, and says why.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from difflib import get_close_matches
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely

from ...base.translating import tr
from ...base.wording import sentences
from ...streets.roads.street_names import name_key, without_flat

ONE_PLACE_M = 100.0
"""Places with one address that lie farther apart are different houses."""
MOST_NUMBERS_OFF = 20
SIMILAR = 0.85
OFF_THE_LINE_M = 10.0
_NUMBER = r"(?P<number>\d{1,6})\s?(?P<letter>[^\W\d_])?(?:\s?[-\u2013]\s?\d+[^\W\d_]?)?"
_FORMS = tuple(
    re.compile(form)
    for form in (
        r"(?:\w{1,4}/)?(?P<number>\d{1,6})(?P<letter>[^\W\d_])?(?:\s?[-\u2013]\s?\d+[^\W\d_]?|\s1/2)?\s(?P<street>.+)",
        r"(?P<number>\d{1,6})\s(?P<letter>[^\W\d_]|bis|ter)\s(?P<street>.+)",
        rf"(?P<street>.+?)\s(?:n[or°º]?\.?\s?)?{_NUMBER}(?:/\w+|\s(?:bis|ter))?",
    )
)
"""As in `3/20 Birch Road` and `24-28 Alder Street`, in `12 A Alder Street`, and in `Mühlweg 6a`."""


class House(NamedTuple):
    street: str
    """Its `name_key`."""
    number: int
    letter: str = ""


class Side(NamedTuple):
    """The house numbers along one side of a line."""

    line: shapely.LineString
    first: int
    last: int
    leftward: int

    def holds(self, number: int) -> bool:
        has_every_second = self.first % 2 == self.last % 2
        return self.numbers_off(number) == 0 and not (has_every_second and number % 2 != self.first % 2)

    def numbers_off(self, number: int) -> int:
        return max(min(self.first, self.last) - number, number - max(self.first, self.last), 0)

    def place_of(self, number: int) -> np.ndarray:
        """The first and the last house stand a little way from the junctions."""
        share = np.clip((number - self.first) / (self.last - self.first), 0, 1) if self.last != self.first else 0.5
        shares = 0.1 + 0.8 * share + np.array([-0.01, 0, 0.01])
        behind, spot, ahead = shapely.get_coordinates(
            shapely.line_interpolate_point(self.line, shares, normalized=True)
        )
        east, north = (ahead - behind) / (np.hypot(*(ahead - behind)) or 1.0)
        return spot + self.leftward * OFF_THE_LINE_M * np.array([-north, east])


class Match(NamedTuple):
    xy: np.ndarray | None
    doubt: str = ""
    """Why the place may be wrong, or why there is none."""


def houses_named(address: str) -> Iterator[House]:
    """Yield each way to read an address. A town or a postcode may follow it after a comma."""
    parts = [without_flat(part).strip() for part in address.casefold().split(",")]
    for text in (*parts, " ".join(parts[:2])):
        for match in filter(None, (form.fullmatch(text) for form in _FORMS)):
            yield House(_street_key(match["street"]), int(match["number"]), match["letter"] or "")


_street_key = cache(name_key)


class Gazetteer:
    """Positions are in metres."""

    def __init__(self) -> None:
        self._houses: dict[str, dict[int, dict[str, list[np.ndarray]]]] = defaultdict(dict)
        self._sides: dict[str, list[Side]] = defaultdict(list)
        self._names: dict[str, str] = {}
        """An address or a name on each street, for messages."""
        self._similar = cache(self._similar_street)

    def add_house(self, address: str, xy: np.ndarray) -> None:
        for house in set(houses_named(address)):
            self._houses[house.street].setdefault(house.number, {}).setdefault(house.letter, []).append(xy)
            self._names.setdefault(house.street, address)

    def add_side(self, name: str, side: Side) -> None:
        self._sides[_street_key(name)].append(side)
        self._names[_street_key(name)] = name

    def match(self, address: str) -> Match:
        if not (houses := list(dict.fromkeys(houses_named(address)))):
            return Match(None, tr('"{address}" has no street with a house number. Complete it.', address=address))
        if found := self._best([house for house in houses if house.street in self._names]):
            return found
        if any(house.street in self._names for house in houses):
            return Match(None, tr('No house number near that of "{address}" is known. Correct it.', address=address))
        for house in houses:
            if (street := self._similar(house.street)) and (found := self._best([house._replace(street=street)])):
                doubt = tr('Its street was not found, and is taken for that of "{name}".', name=self._names[street])
                return Match(found.xy, sentences(doubt, found.doubt))
        return Match(None, tr('The street of "{address}" was not found. Correct its spelling.', address=address))

    def _similar_street(self, street: str) -> str:
        """Numbered streets that differ in one digit are different streets."""
        alike = [other for other in self._names if re.findall(r"\d+", other) == re.findall(r"\d+", street)]
        return next(iter(get_close_matches(street, alike, 1, SIMILAR)), "")

    def _best(self, houses: list[House]) -> Match | None:
        ways = (self._at_its_point, self._along_its_street, self._at_its_number, self._near_its_number)
        return next(filter(None, (way(house) for way in ways for house in houses)), None)

    def _at_its_point(self, house: House) -> Match | None:
        return _one_of(self._houses[house.street].get(house.number, {}).get(house.letter, []))

    def _along_its_street(self, house: House) -> Match | None:
        if house.number in self._houses[house.street]:
            return None
        return _one_of([side.place_of(house.number) for side in self._sides[house.street] if side.holds(house.number)])

    def _at_its_number(self, house: House) -> Match | None:
        letters = self._houses[house.street].get(house.number, {})
        if found := _one_of([xy for letter in sorted(letters) for xy in letters[letter]]):
            doubt = tr("Only number {number} with another letter, or with none, was found.", number=house.number)
            return Match(found.xy, sentences(doubt, found.doubt))
        return None

    def _near_its_number(self, house: House) -> Match | None:
        """A neighbour on the same side of the street comes before one across it."""
        number = house.number
        options = [
            (abs(known - number), known, next(iter(letters.values()))[0])
            for known, letters in self._houses[house.street].items()
        ]
        for side in self._sides[house.street]:
            known = int(np.clip(number, min(side.first, side.last), max(side.first, side.last)))
            known += known == number
            options.append((abs(known - number), known, side.place_of(number)))
        if near := [option for option in options if option[0] <= MOST_NUMBERS_OFF]:
            _, known, xy = min(near, key=lambda option: (option[0] % 2, option[0]))
            doubt = tr("Number {number} was not found. It is placed at number {known}.", number=number, known=known)
            return Match(xy, doubt)
        return None


def _one_of(places: list[np.ndarray]) -> Match | None:
    if not places:
        return None
    if np.hypot(*np.ptp(places, axis=0)) <= ONE_PLACE_M:
        return Match(places[0])
    return Match(places[0], tr("Several places that lie far apart have this address. The first is taken."))
