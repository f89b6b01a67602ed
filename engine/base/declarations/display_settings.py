"""The units in which people read a plan's figures. The fields of its layers are always metric."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import Any

from ..code_words import shown_name
from ..translating import formatted, tr
from ..units import METRIC, UK, US, Unit, reading_in, unit_of
from ..wording import counted, figure, hours_and_minutes, overtime_text, rounded, route_name
from .options import Choice, Settings, option
from .page_settings import PageSettings


class Units(Choice):
    METRIC = METRIC, "metric", "Kilometres, litres and tonnes"
    US = US, "us", "Miles, feet, pounds and US gallons"
    UK = UK, "uk", "Miles, litres and tonnes"


class DistanceSettings(Settings):
    units: Units = option(
        Units.METRIC,
        "Units of distances",
        "For what you type and read. Fields, and the parameters of scripts, models and batches, are always metric.",
    )

    def unit(self, measure: str) -> Unit:
        """Return the unit of a distance, a driver's step, a speed, fuel, a weight, or a weight in bulk."""
        return unit_of(measure, self.units)

    def reading(self) -> AbstractContextManager[None]:
        """Return the context in which messages give their figures in these units."""
        return reading_in(self.units)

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


class DisplaySettings(PageSettings, AmountUnitSettings):
    currency: str = option("", "Currency", "Such as EUR. It is printed with each cost. Nothing is converted.")

    def money_text(self, money: float) -> str:
        return self._with_currency(formatted(money, ",.0f") if abs(money) >= 10 else figure(money))

    def price_text(self, price: float) -> str:
        return self._with_currency(formatted(price, ",.2f" if round(price, 2) % 1 else ",.0f"))

    def _with_currency(self, number: str) -> str:
        if self.currency.endswith(("$", "£", "¥")):
            return f"{self.currency}{number}"
        return f"{number} {self.currency}".strip()


def recorded_display(parameters: Mapping[str, Any]) -> DisplaySettings:
    """Return the units that a run has recorded. The first release recorded none."""
    return DisplaySettings(
        **{name: parameters.get(name.upper(), default) for name, default, _ in DisplaySettings.declared()}
    )
