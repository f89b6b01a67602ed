"""The settings and fleet columns that people type in their own units. Parameters and stored plans stay metric."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from .translating import marked, tr
from .units import METRIC, unit_of


class _Measured(NamedTuple):
    label: str
    """With the gaps `unit` and `per`."""
    measure: str = ""
    per: str = ""


_SETTINGS = {
    "radius": _Measured(marked("Walking radius ({unit})"), "step"),
    "spacing": _Measured(marked("Distance between candidates ({unit})"), "step"),
    "clearance": _Measured(marked("Least distance from a junction ({unit})"), "step"),
    "max_snap": _Measured(marked("Greatest distance from a street ({unit})"), "step"),
    "join_tolerance": _Measured(marked("Join gaps of up to ({unit})"), "step"),
    "match_distance": _Measured(marked("Greatest distance of a line from its street ({unit})"), "step"),
    "default_speed": _Measured(marked("Default speed ({unit})"), "speed"),
    "service_speed": _Measured(marked("Speed while serving a street ({unit})"), "speed"),
    "vehicle_width": _Measured(marked("Vehicle width ({unit})"), "size"),
    "vehicle_height": _Measured(marked("Vehicle height ({unit})"), "size"),
    "vehicle_length": _Measured(marked("Vehicle length ({unit})"), "size"),
    "vehicle_weight": _Measured(marked("Vehicle weight ({unit})"), "gross"),
    "vehicle_axle_load": _Measured(marked("Vehicle axle load ({unit})"), "gross"),
    "amount_per_km": _Measured(marked("Amount per {per} served"), per="distance"),
    "cost_per_km": _Measured(marked("Cost per {per}"), per="distance"),
    "fuel_per_km": _Measured(marked("Fuel when driving ({unit}/{per})"), "fuel", "distance"),
    "idle_fuel_per_hour": _Measured(marked("Fuel when idling ({unit}/h)"), "fuel"),
    "fuel_price": _Measured(marked("Fuel price per {per}"), per="fuel"),
    "co2_per_litre": _Measured(marked("CO2 per {per} ({unit})"), "weight", "fuel"),
}
_FLEET_COLUMNS = {
    "speed": _Measured(marked("Top {unit}"), "speed"),
    "width": _Measured(marked("Width ({unit})"), "size"),
    "height": _Measured(marked("Height ({unit})"), "size"),
    "length": _Measured(marked("Length ({unit})"), "size"),
    "weight": _Measured(marked("Weight ({unit})"), "gross"),
    "axle_load": _Measured(marked("Axle load ({unit})"), "gross"),
}
_MEASURED = _SETTINGS | _FLEET_COLUMNS
_NUMBER = re.compile(r"(?:\d+|\d{1,3}(?:,\d{3})+)(?:\.\d*)?|\.\d+")


class Typed(NamedTuple):
    label: str
    """In the user's language."""
    size: float = 1.0
    """What one of the typed units is in the metric one."""

    def shown(self, metric: float) -> float:
        typed = metric / self.size
        return metric if self.size == 1 else round(typed, 3 if typed < 10 else 2 if typed < 100 else 1)

    def metric(self, typed: float) -> float:
        return typed if self.size == 1 else round(typed * self.size, 6)

    def shown_cell(self, text: str) -> str:
        return self._converted(text, self.shown)

    def metric_cell(self, text: str) -> str:
        return self._converted(text, self.metric)

    def _converted(self, text: str, convert: Callable[[float], float]) -> str:
        """Only a bare number is converted. The reader of the table takes any other text, such as one with a unit."""
        if self.size == 1 or not _NUMBER.fullmatch(text):
            return text
        return f"{convert(float(text.replace(',', ''))):.10g}"


def typed_as(name: str, label: str, units: int) -> Typed:
    """Return how a setting or a fleet column is typed. `label` is its declared one, which is metric."""
    if (measured := _MEASURED.get(name)) is None:
        return Typed(tr(label))
    names = {}
    size = 1.0
    for gap, measure, power in (("unit", measured.measure, 1), ("per", measured.per, -1)):
        if measure:
            names[gap] = tr(unit_of(measure, units).name)
            size *= (unit_of(measure, units).size / unit_of(measure, METRIC).size) ** power
    return Typed(tr(label)) if size == 1 else Typed(tr(measured.label, **names), size)
