"""A plan against today's service: what a year saves, and who is affected."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...base.code_words import shown_name
from ...base.declarations.display_settings import DisplaySettings
from ...base.declarations.service_outputs import ASSUMPTIONS, EFFECTS, PLAN_POINTS, TODAY, YEAR
from ...base.translating import for_readers, marked, tr
from ...base.units import Unit
from ...base.wording import all_of, counted, sentences
from ...jobs.results import Result, output_table
from .effects import Service, affected_count, effects_between, service_of
from .periods import in_a_year
from .trucks import crews_needed, trucks_needed

HOURS = Unit(marked("h"), 3600.0)
_FIELDS = {"hours": "duration_s", "distance": "distance_m", "fuel": "fuel_l", "co2": "co2_kg", "cost": "cost"}
_AGAINST = {
    "as_given": marked("the plan as it was given"),
    "as_driven": marked("today's routes as they are driven"),
    "best_order": marked("today's routes, if each were driven in its shortest order"),
    "planned_anew": marked("today's days, on routes that were planned anew"),
}
_ASSUMED = {
    "as_driven": marked("Today's routes are taken to go the shortest way from each point to the next."),
    "best_order": marked(
        "The order of today's routes is not known, so each was given its best. The real ones are likely to be longer."
    ),
    "planned_anew": marked(
        "Where today's routes are not known, today's days were given routes as good as the plan's. So today's trucks "
        "and costs are an estimate, and only the change of days counts as a saving."
    ),
}


def year_rows(routes: pd.DataFrame, today: pd.DataFrame | None, display: DisplaySettings) -> pd.DataFrame:
    """Return a row for each measure."""
    units = {"trucks": Unit("", 1.0), "crews": Unit("", 1.0), "hours": HOURS}
    units |= {"distance": display.unit("distance"), "fuel": display.unit("fuel"), "co2": display.unit("bulk")}
    units["cost"] = Unit(display.currency, 1.0)
    table = pd.DataFrame(units.values(), pd.Index(units, name="measure"), ["unit", "size"])
    table["plan"] = measures_of(routes) / table["size"]
    table["today"] = np.nan if today is None else measures_today(routes, today) / table["size"]
    table["saving"] = table["today"] - table["plan"]
    table["saving_percent"] = 100 * table["saving"] / table["today"].where(table["today"] > 0)
    # Rounding to fewer places here, and again in a sentence, would let two statements of one figure differ.
    return table.round(6).reset_index()


def measures_of(routes: pd.DataFrame) -> pd.Series:
    """Return the trucks, the crews, and the sums of a year in metric units and seconds."""
    year = in_a_year(routes)
    sums = {measure: year[field] for measure, field in _FIELDS.items()}
    return pd.Series({"trucks": trucks_needed(routes), "crews": crews_needed(routes), **sums}, dtype=float)


def measures_today(routes: pd.DataFrame, today: pd.DataFrame) -> pd.Series:
    """A stream that today lacks counts as in the plan. Today's trucks and crews are then not known."""
    measures = measures_of(today)
    if len(others := unknown_today(routes, today)):
        measures += measures_of(others)
        measures[["trucks", "crews"]] = np.nan
    return measures


def unknown_today(routes: pd.DataFrame, today: pd.DataFrame) -> pd.DataFrame:
    """Return the plan's routes of the streams for which today has none."""
    return routes[~routes["stream"].fillna("").isin(today["stream"].fillna(""))]


def against(today: pd.DataFrame) -> str:
    """Say what a saving is measured against. The basis of most of the driving names it."""
    return tr(_AGAINST.get(today.groupby("basis")["distance_m"].sum().idxmax(), _AGAINST["as_given"]))


def with_saving(result: Result, today: pd.DataFrame, display: DisplaySettings) -> Result:
    """Add today's routes to a plan's result, with the figures of a year and what had to be assumed."""
    if today.empty:
        return result
    routes = result.tables["routes"]
    today = output_table(TODAY, today)
    others = unknown_today(routes, today)
    year = year_rows(routes, today, display)
    saving = in_a_year(today)["cost"] - in_a_year(routes.drop(others.index))["cost"]
    assumed = list(_assumed(routes, today, others))
    with for_readers():
        for_the_report = pd.DataFrame({"topic": "today", "detail": list(_assumed(routes, today, others))})
    rows = pd.concat([for_the_report, result.tables[ASSUMPTIONS.name]])
    line = tr(
        "Saved in a year, against {today}: {figures}.", today=against(today), figures=describe_year(year, "saving")
    )
    examples = rows["detail"][rows["topic"] == "prices"]
    tables = [(TODAY, today), (YEAR, year), (ASSUMPTIONS, rows)]
    return result.plus(
        Result.of(tables, {"YEAR_SAVING": float(saving)}, filter(None, [line, sentences(*assumed, *examples)]))
    )


def _assumed(routes: pd.DataFrame, today: pd.DataFrame, others: pd.DataFrame) -> Iterator[str]:
    if (today["basis"] == "as_given").all():
        return
    yield from (tr(_ASSUMED.get(basis, "")) for basis in today["basis"].unique())
    yield tr("Today is taken to have the plan's trucks, prices and amounts, and to collect as often.")
    if len(others):
        yield tr(
            "Today's routes are given only for {known}. For {others}, today is assumed to cost what the plan does, and "
            "no saving is counted.",
            known=all_of(map(shown_name, today["stream"].unique())),
            others=all_of(map(shown_name, others["stream"].unique())),
        )
    if (today["basis"] != "planned_anew").any() and today["shift"].nunique() == 1:
        yield tr("Unless their times say otherwise, each of a day's routes is taken to have its own truck today.")
    visits, visits_today = (in_a_year(rows)["stops"] for rows in (routes.drop(others.index), today))
    if abs(visits - visits_today) > 0.002 * visits_today:
        yield tr(
            "The two do not do the same work: today has {today} a year, and the plan {plan}. That is part of the "
            "difference in cost.",
            today=counted(round(visits_today), "visit"),
            plan=counted(round(visits), "visit"),
        )


def describe_year(table: pd.DataFrame, column: str) -> str:
    rows = table.set_index("measure")
    figures = {name: f"{round(row[column], 0) + 0.0:,.0f} {tr(row['unit'])}".strip() for name, row in rows.iterrows()}
    figures["cost"] = DisplaySettings(currency=rows.at["cost", "unit"]).money_text(round(rows.at["cost", column]))
    if pd.isna(rows.at["trucks", column]):
        return tr("{hours}, {distance}, {fuel} of fuel, {co2} of CO2, cost {cost}", **figures)
    return tr(
        "trucks {trucks}, crews {crews}, {hours}, {distance}, {fuel} of fuel, {co2} of CO2, cost {cost}", **figures
    )


def service_in(result: Result) -> Service:
    points = result.tables[PLAN_POINTS.name]
    return service_of(result.tables["routes"], result.tables["visits"], points["point_key"][points["reason"].notna()])


def with_effects(result: Result, effects: pd.DataFrame) -> Result:
    """Add the table of the points that are served otherwise. `effects` is by their keys."""
    rows = result.tables[PLAN_POINTS.name].join(effects, on="point_key", how="inner")
    return result.plus(Result.of([(EFFECTS, rows)], {"AFFECTED_COUNT": affected_count(rows["effect"])}, ()))


def effects_of_change(before: Result, after: Result) -> pd.DataFrame:
    return effects_between(service_in(before), service_in(after))
