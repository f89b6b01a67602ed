"""Take addresses apart into street and house number, and name many houses in few words."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ...base.translating import tr

_LETTER = r"[^\W\d_]"
_DIGITS = r"\d+(?:\s?[-/\u2013之]\s?\d+)*"
_NUMBER_FIRST = re.compile(
    rf"(?:(?:apt|unit|flat|suite)\.? ?\w+,? |#\w+,? )?(?P<number>(?:\w+/)?{_DIGITS}(?:{_LETTER}| bis| ter| 1/2)?),? "
    rf"(?P<street>[^,]*?{_LETTER}{{2}}[^,]*?)(?: (?:apt|unit|flat|suite|#)\.? ?\w+)?(?:,.*)?",
    re.IGNORECASE,
)
_NUMBER_LAST = re.compile(
    rf"(?P<street>.*?{_LETTER}{{2}}.*?)(?:[ ,]+(?:n[ºo°]\.? ?|nr\.? ?|#)?|(?<=[^\x00-\x7f]|\.))"
    rf"(?P<number>{_DIGITS}(?:[號号].*|(?: ?(?:bis|{_LETTER}))?(?: \d+)?))(?:,.*)?",
    re.IGNORECASE,
)
SHORTEST_RUN = 3


class House(NamedTuple):
    """Both parts are empty for an address without a number, such as "Town Hall"."""

    street: str
    number: str

    @property
    def digits(self) -> int:
        """The building's number: 20 of the flat 3/20, and 12 of 12A."""
        return int(found[0]) if (found := re.search(r"\d+", self.number.rpartition("/")[2])) else 0


def houses_of(addresses: Iterable[str]) -> dict[str, House]:
    """Return the house of each address.

    Where an address can be read both ways, as "18 de Julio 1234" can, most of the town's addresses decide.
    """
    readings = {text: (_NUMBER_FIRST.fullmatch(text), _NUMBER_LAST.fullmatch(text)) for text in set(addresses)}
    is_first = sum(bool(first) - bool(last) for first, last in readings.values()) >= 0
    houses = {}
    for text, (first, last) in readings.items():
        found = (first or last) if is_first else (last or first)
        is_number = re.fullmatch(rf"{_DIGITS} ?{_LETTER}?", text)
        houses[text] = House(found["street"], found["number"]) if found else House("", text if is_number else "")
    streets = {house.street for house in houses.values()}
    for text, (street, number) in houses.items():
        # The B of "12 B Alder Street" belongs to the number, and the N of "12 N Main Street" to the street.
        if street[1:2] == " " and street[2:] in streets:
            houses[text] = House(street[2:], f"{number} {street[0]}")
    return houses


class Neighbours:
    """The houses of a town. A run such as 1-9 is written only if it leaves out none of them."""

    def __init__(self, addresses: Iterable[str]) -> None:
        self.houses = houses_of(addresses)
        self._numbers: dict[str, dict[int, set[str]]] = {}
        for house in self.houses.values():
            self._numbers.setdefault(house.street, {}).setdefault(house.digits, set()).add(house.number)

    def in_runs(self, houses: Sequence[House]) -> str:
        """Name some houses of one street, such as "1-9 odd, 13, 15A". They rise or fall as they are given."""
        town = self._numbers[houses[0].street]
        in_order = sorted(town, reverse=houses[0].digits > houses[-1].digits)
        given = {house.number for house in houses}
        # Only a building with all its flats and letters can be part of a run.
        free = {digits for digits in town if town[digits] <= given}
        texts = {digits: ", ".join(sorted(town[digits] & given)) for digits in in_order}
        for parities in ({0, 1}, {1}, {0}):
            for run in list(_runs([digits for digits in in_order if digits % 2 in parities], free)):
                if {digits % 2 for digits in run} == parities:
                    free -= set(run)
                    texts |= dict.fromkeys(run, "") | {run[0]: _run_text(run, parities)}
        return ", ".join(filter(None, texts.values()))

    def named(self, addresses: Sequence[str], street: str) -> str:
        """Name some addresses. `street` is the one that the reader is on, and needs no naming."""
        groups: dict[str, list[House]] = {}
        names = []
        for address in addresses:
            if (house := self.houses[address]).street:
                groups.setdefault(house.street, []).append(house)
            elif address:
                names.append(address)
        for name, houses in groups.items():
            numbers = self.in_runs(houses)
            is_here = name.casefold() == street.casefold()
            names.append(numbers if is_here else tr("{street} {numbers}", street=name, numbers=numbers))
        return "; ".join(dict.fromkeys(names))


def _runs(numbers: Sequence[int], chosen: set[int]) -> Iterator[list[int]]:
    for is_chosen, group in groupby(numbers, chosen.__contains__):
        if is_chosen and len(run := list(group)) >= SHORTEST_RUN:
            yield run


def _run_text(run: Sequence[int], parities: set[int]) -> str:
    numbers = f"{run[0]}\u2013{run[-1]}"
    if len(parities) > 1:
        return numbers
    return tr("{numbers} odd", numbers=numbers) if 1 in parities else tr("{numbers} even", numbers=numbers)
