"""The units in which people read a plan's figures. The fields of its layers are always metric."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..code_words import shown_name
from ..translating import marked, tr
from ..wording import counted, figure, hours_and_minutes, overtime_text, rounded, route_name
from .options import Choice, Settings, option


class Units(Choice):
    METRIC = 0, "metric", "Kilometres, litres and tonnes"
    US = 1, "us", "Miles, US gallons and short tons"
    UK = 2, "uk", "Miles, litres and tonnes"


class Unit(NamedTuple):
    name: str
    size: float
    """In metres, litres or kilograms."""

    def text(self, value: float, decimals: int = 0) -> str:
        return f"{value / self.size:,.{decimals}f} {tr(self.name)}"


_MILE = Unit(marked("mi"), 1609.344)
_METRIC = {
    "distance": Unit(marked("km"), 1000.0),
    "step": Unit(marked("m"), 1.0),
    "fuel": Unit(marked("L"), 1.0),
    "weight": Unit(marked("kg"), 1.0),
    "bulk": Unit(marked("t"), 1000.0),
}
_UNITS = {
    Units.METRIC: _METRIC,
    Units.US: {
        "distance": _MILE,
        "step": Unit(marked("ft"), 0.3048),
        "fuel": Unit(marked("US gal"), 3.785411784),
        "weight": Unit(marked("lb"), 0.45359237),
        "bulk": Unit(marked("short tons"), 907.18474),
    },
    Units.UK: _METRIC | {"distance": _MILE, "step": Unit(marked("yd"), 0.9144)},
}


class DistanceSettings(Settings):
    units: Units = option(
        Units.METRIC, "Units of distances", "For summaries, legends and sheets. Settings and fields are always metric."
    )

    def unit(self, measure: str) -> Unit:
        """Return the unit of a distance, of a driver's step, of fuel, of a weight, or of a weight in bulk."""
        return _UNITS[self.units][measure]

    def distance_text(self, distance_m: float) -> str:
        return self.unit("distance").text(distance_m, 1)

    def work_text(self, stops: int, served_m: float | None) -> str:
        """Say what some routes do: the length of the streets that they serve, if any, and else their stops."""
        return (
            tr("{distance} served", distance=self.distance_text(served_m))
            if served_m and served_m > 0
            else counted(stops, "stop")
        )

    def route_title(self, route: Any) -> str:
        """Name a row of the routes table with its main figures, as legends do."""
        vehicle = "" if route.vehicle_type == "truck" else f" ({shown_name(route.vehicle_type)})"
        work = self.work_text(route.stops, getattr(route, "served_m", 0.0))
        hours = hours_and_minutes(route.duration_s)
        if overtime := overtime_text(getattr(route, "spare_s", None)):
            hours = f"{hours} ({overtime})"
        return f"{route_name(route)}{vehicle}: {work}, {self.distance_text(route.distance_m)}, {hours}"


class AmountUnitSettings(DistanceSettings):
    amount_unit: str = option("", "Unit of the amounts", "Such as kg or L. It is printed after each amount.")

    def amount_text(self, amount: float) -> str:
        return f"{rounded(amount)} {self.amount_unit}".strip()


class DisplaySettings(AmountUnitSettings):
    currency: str = option("", "Currency", "Such as EUR. It is printed with each cost. Nothing is converted.")

    def money_text(self, money: float) -> str:
        number = f"{money:,.0f}" if abs(money) >= 10 else figure(money)
        if self.currency.endswith(("$", "£", "¥")):
            return f"{self.currency}{number}"
        return f"{number} {self.currency}".strip()


def recorded_display(parameters: Mapping[str, Any]) -> DisplaySettings:
    """Return the units that a run has recorded. The first release recorded none."""
    return DisplaySettings(
        **{name: parameters.get(name.upper(), default) for name, default, _ in DisplaySettings.declared()}
    )
