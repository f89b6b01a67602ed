"""What a week comes to in a year."""

from __future__ import annotations

import pandas as pd

from ..inputs.seasons import read_season
from .settings import DaySettings, Units

WEEKS = 52
_METRIC = {"distance": ("km", 1000.0), "fuel": ("L", 1.0), "co2": ("t", 1000.0)}
_UNITS = {
    Units.METRIC: _METRIC,
    Units.US: {"distance": ("mi", 1609.344), "fuel": ("US gal", 3.785411784), "co2": ("short tons", 907.18474)},
    Units.UK: _METRIC | {"distance": ("mi", 1609.344)},
}
"""Each unit's name, and what it is in the unit of the routes' field."""
_FIELDS = {"hours": "duration_s", "distance": "distance_m", "fuel": "fuel_l", "co2": "co2_kg", "cost": "cost"}


def year_table(routes: pd.DataFrame, today: pd.DataFrame | None, settings: DaySettings) -> pd.DataFrame:
    """Return a row for each measure, from the routes of a cycle; and from today's, if those are known."""
    units = {"trucks": ("", 1.0), "hours": ("h", 3600.0), **_UNITS[settings.units], "cost": (settings.currency, 1.0)}
    table = pd.DataFrame(units.values(), pd.Index(units, name="measure"), ["unit", "size"])
    table["plan"] = _in_a_year(routes) / table["size"]
    table["today"] = float("nan") if today is None else _in_a_year(today) / table["size"]
    table["saving"] = table["today"] - table["plan"]
    table["saving_percent"] = 100 * table["saving"] / table["today"].where(table["today"] > 0)
    return table.round(1).reset_index()


def describe_year(table: pd.DataFrame, column: str) -> str:
    rows = table.set_index("measure")
    figures = {name: f"{row[column] + 0.0:,.0f} {row['unit']}".strip() for name, row in rows.iterrows()}
    return (
        f"trucks {figures['trucks']}, {figures['hours']}, {figures['distance']}, {figures['fuel']} of fuel, "
        f"{figures['co2']} of CO2, cost {figures['cost']}"
    )


def _in_a_year(routes: pd.DataFrame) -> pd.Series:
    seasons = routes["season"].fillna("")
    shares = seasons.map({text: read_season(text, "A route's season").share for text in seasons.unique()})
    times = (WEEKS * shares / routes["cycle_weeks"]).astype(float)
    totals = {name: float(routes[field].astype(float) @ times) for name, field in _FIELDS.items()}
    return pd.Series({"trucks": max(routes.groupby(["week", "day"])["trucks"].sum(), default=0), **totals}, dtype=float)
