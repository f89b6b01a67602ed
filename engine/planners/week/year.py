"""What a week comes to in a year."""

from __future__ import annotations

import pandas as pd

from ...base.declarations.display_settings import Unit
from ...base.translating import marked, tr
from ...tables.inputs.seasons import read_season
from .settings import DaySettings

WEEKS = 52
_FIELDS = {"hours": "duration_s", "distance": "distance_m", "fuel": "fuel_l", "co2": "co2_kg", "cost": "cost"}


def year_table(routes: pd.DataFrame, today: pd.DataFrame | None, settings: DaySettings) -> pd.DataFrame:
    """Return a row for each measure, from the routes of a cycle; and from today's, if those are known."""
    units = {"trucks": Unit("", 1.0), "hours": Unit(marked("h"), 3600.0)}
    units |= {"distance": settings.unit("distance"), "fuel": settings.unit("fuel"), "co2": settings.unit("bulk")}
    units["cost"] = Unit(settings.currency, 1.0)
    table = pd.DataFrame(units.values(), pd.Index(units, name="measure"), ["unit", "size"])
    table["plan"] = _in_a_year(routes) / table["size"]
    table["today"] = float("nan") if today is None else _in_a_year(today) / table["size"]
    table["saving"] = table["today"] - table["plan"]
    table["saving_percent"] = 100 * table["saving"] / table["today"].where(table["today"] > 0)
    return table.round(1).reset_index()


def describe_year(table: pd.DataFrame, column: str) -> str:
    rows = table.set_index("measure")
    figures = {name: f"{row[column] + 0.0:,.0f} {tr(row['unit'])}".strip() for name, row in rows.iterrows()}
    return tr(
        "trucks {trucks}, {hours}, {distance}, {fuel} of fuel, {co2} of CO2, cost {cost}",
        trucks=figures["trucks"],
        hours=figures["hours"],
        distance=figures["distance"],
        fuel=figures["fuel"],
        co2=figures["co2"],
        cost=figures["cost"],
    )


def _in_a_year(routes: pd.DataFrame) -> pd.Series:
    seasons = routes["season"].fillna("")
    shares = seasons.map({text: read_season(text, tr("A route's season")).share for text in seasons.unique()})
    times = (WEEKS * shares / routes["cycle_weeks"]).astype(float)
    totals = {name: float(routes[field].astype(float) @ times) for name, field in _FIELDS.items()}
    return pd.Series({"trucks": max(routes.groupby(["week", "day"])["trucks"].sum(), default=0), **totals}, dtype=float)
