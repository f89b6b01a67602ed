"""The units in which people read figures. Needs no third-party package.

A run chooses its units with `reading_in`. Its messages then word a length or a speed with the functions below, however
deep in the engine they arise.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from .translating import formatted, marked, tr

METRIC, US, UK = range(3)


class Unit(NamedTuple):
    name: str
    size: float
    """In metres, km/h, litres or kilograms."""

    def text(self, value: float, decimals: int = 0) -> str:
        return f"{formatted(value / self.size, f',.{decimals}f')} {tr(self.name)}"

    def text_to(self, value: float, most_decimals: int) -> str:
        """Leave out the zeros after the decimal mark, and all decimals from 100 on."""
        number = round(value / self.size, most_decimals)
        return self.text(value) if abs(number) >= 100 else f"{formatted(number, 'g')} {tr(self.name)}"

    def short_text(self, value: float) -> str:
        """Give decimals only to a figure below 10."""
        return self.text_to(value, 2 if abs(value) < 10 * self.size else 0)


_FOOT = Unit(marked("ft"), 0.3048)
_POUND = Unit(marked("lb"), 0.45359237)
_IN_MILES = {"distance": Unit(marked("mi"), 1609.344), "speed": Unit(marked("mph"), 1.609344)}
_METRIC = {
    "distance": Unit(marked("km"), 1000.0),
    "speed": Unit(marked("km/h"), 1.0),
    "step": Unit(marked("m"), 1.0),
    "size": Unit(marked("m"), 1.0),
    "fuel": Unit(marked("L"), 1.0),
    "weight": Unit(marked("kg"), 1.0),
    "gross": Unit(marked("t"), 1000.0),
    "bulk": Unit(marked("t"), 1000.0),
}
"""A step is a walk or a short drive. Size and gross are those of a vehicle, and bulk is the weight of a year."""
_UNITS = {
    METRIC: _METRIC,
    US: {
        **_IN_MILES,
        "step": _FOOT,
        "size": _FOOT,
        "fuel": Unit(marked("US gal"), 3.785411784),
        "weight": _POUND,
        "gross": _POUND,
        "bulk": Unit(marked("short tons"), 907.18474),
    },
    UK: {**_METRIC, **_IN_MILES, "step": Unit(marked("yd"), 0.9144)},
}

_units = ContextVar("units", default=METRIC)


@contextmanager
def reading_in(units: int) -> Iterator[None]:
    token = _units.set(units)
    try:
        yield
    finally:
        _units.reset(token)


def units_read() -> int:
    return _units.get()


def unit_of(measure: str, units: int | None = None) -> Unit:
    """Without units, those of the run count."""
    return _UNITS[units_read() if units is None else units][measure]


def length_text(length_m: float) -> str:
    return unit_of("step").short_text(length_m)


def speed_text(speed_kph: float) -> str:
    return unit_of("speed").short_text(speed_kph)
