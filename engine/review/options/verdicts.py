"""Say which variants really differ: in the table, in sentences, in a chart and on the report's first page."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...base.charts import COLOURS, new_chart
from ...base.translating import marked, tr
from ...base.wording import all_of, capitalised, figure, rounded, signed
from ...jobs.front_page import Front, Grid, Tile
from ...jobs.spec import JobSpec
from .money import FEE_PER
from .specs import OptionSettings

VERDICTS = {
    "as_given": ("", "#b5b5b5"),
    "cheaper": (marked("cheaper"), COLOURS[0]),
    "dearer": (marked("dearer"), COLOURS[1]),
    "no_difference": (marked("no difference"), "#b5b5b5"),
    "serves_fewer": (marked("serves fewer"), COLOURS[3]),
}
"""Each with its words and its colour."""
SMALLEST_MONEY = 0.005


def with_verdicts(table: pd.DataFrame) -> pd.DataFrame:
    given = table.iloc[0]
    difference = table["year_cost"] - given["year_cost"]
    cases = {
        "as_given": table.index == 0,
        "serves_fewer": table["unserved"] > given["unserved"],
        "no_difference": difference.abs() <= table["margin"] + SMALLEST_MONEY,
        "cheaper": difference < 0,
    }
    return table.assign(
        difference=difference,
        difference_percent=100 * difference / (abs(given["year_cost"]) or np.nan),
        verdict=np.select(list(cases.values()), list(cases), "dearer"),
    )


def verdict_lines(table: pd.DataFrame, settings: OptionSettings) -> Iterator[str]:
    money = settings.money_text
    given, *variants = table.itertuples()
    yield tr("As given, the service costs {cost} a year.", cost=money(given.year_cost))
    if given.unserved:
        yield tr("Stops that it leaves out: {count:,}. Its plan gives the reasons.", count=given.unserved)
    for row in variants:
        figures = {"variant": row.variant, "money": money(abs(row.difference)), "share": abs(row.difference_percent)}
        if row.verdict == "serves_fewer":
            yield tr(
                '"{variant}" leaves {count:,} of the stops out, against {given:,} as given, so its cost does not '
                "compare.",
                variant=row.variant,
                count=row.unserved,
                given=given.unserved,
            )
        elif row.verdict == "no_difference" and abs(row.difference) <= SMALLEST_MONEY:
            yield tr('"{variant}" makes no difference to the cost.', variant=row.variant)
        elif row.verdict == "no_difference":
            yield tr(
                '"{variant}" makes no difference that can be shown: {money} a year is within the margin of {margin}.',
                variant=row.variant,
                money=signed(row.difference, money),
                margin=money(row.margin),
            )
        elif row.verdict == "cheaper":
            yield tr('"{variant}" costs {money} a year less ({share:.1f}%).', **figures)
        else:
            yield tr('"{variant}" costs {money} a year more ({share:.1f}%).', **figures)
        if row.unserved < given.unserved:
            yield tr(
                '"{variant}" also serves more: it leaves out {count:,} of the stops, against {given:,} as given.',
                variant=row.variant,
                count=row.unserved,
                given=given.unserved,
            )


def options_chart(table: pd.DataFrame, settings: OptionSettings) -> Any:
    from matplotlib.ticker import FuncFormatter

    label = tr("Cost in a year, against {cost} as given", cost=settings.money_text(table["year_cost"].iloc[0]))
    chart, axes = new_chart(tr("What each option costs or saves"), _as_text(label), "")
    rows = table.iloc[:0:-1]
    chart.set_figheight(1.7 + 0.5 * len(rows))
    places = np.arange(len(rows))
    colours = [VERDICTS[verdict][1] for verdict in rows["verdict"]]
    bars = axes.barh(places, rows["difference"], 0.6, color=colours, xerr=rows["margin"], capsize=4)
    texts = [_as_text(_difference(row, settings)) for row in rows.itertuples()]
    axes.bar_label(bars, texts, padding=5, fontsize=9)
    axes.set_yticks(places, map(_as_text, rows["variant"]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: figure(value)))
    axes.locator_params("x", nbins=6)
    axes.axvline(0, color="#222222", linewidth=0.8)
    axes.grid(False, axis="y")
    axes.use_sticky_edges = False
    axes.margins(x=0.45)
    chart.supxlabel(tr("Each whisker is the margin: a difference within it may be the search's luck."), fontsize=8)
    return chart


def _as_text(text: str) -> str:
    """matplotlib would take what stands between two dollar signs for a formula."""
    return text.replace("$", r"\$")


def _difference(row: Any, settings: OptionSettings) -> str:
    if row.verdict in ("cheaper", "dearer"):
        return f"{signed(row.difference, settings.money_text)} ({row.difference_percent:+.1f}%)"
    return tr(VERDICTS[row.verdict][0])


def front_of_options(
    table: pd.DataFrame, lines: Sequence[str], job: JobSpec, prices: pd.DataFrame, settings: OptionSettings
) -> Front:
    money = settings.money_text
    rows = list(table.itertuples())
    tiles = [
        Tile(money(rows[0].year_cost), tr("Cost of a year as given")),
        Tile(figure(len(rows) - 1), tr("Options compared")),
    ]
    if cheaper := [row for row in rows if row.verdict == "cheaper"]:
        best = min(cheaper, key=lambda row: row.year_cost)
        beside = tr('With "{variant}", against the plan as given', variant=best.variant)
        tiles.append(Tile(money(-best.difference), tr("Most that is saved in a year"), beside))

    def grid(title: str, columns: dict[str, Any], note: str = "") -> Grid:
        cells = [[row.variant, *(text_of(row) for text_of in columns.values())] for row in rows]
        return Grid(title, [tr("Option"), *columns], cells, note)

    costs = {
        tr("Routes"): lambda row: money(row.routes_cost),
        tr("Capital"): lambda row: money(row.capital_cost),
        tr("Other costs"): lambda row: money(row.other_cost),
        tr("Gate fees"): lambda row: money(row.gate_fees),
        tr("Income"): lambda row: money(row.income),
        tr("In all"): lambda row: money(row.year_cost),
        tr("Against the plan as given"): lambda row: _difference(row, settings),
        tr("Margin"): lambda row: money(row.margin) if row.Index else "",
    }
    service = {
        tr("Trucks to own"): lambda row: rounded(row.trucks),
        tr("Crews on the busiest day"): lambda row: rounded(row.crews),
        tr("Distance"): lambda row: settings.unit("distance").text(row.distance_m),
        "CO2": lambda row: settings.unit("bulk").text(row.co2_kg, 1),
        tr("Amount"): lambda row: settings.amount_text(row.amount),
        tr("Unserved stops"): lambda row: rounded(row.unserved),
    }
    if table["changed"].notna().any():
        service[tr("Points that change day or week")] = lambda row: "" if pd.isna(row.changed) else rounded(row.changed)
    grids = [grid(tr("Costs in a year"), costs), grid(tr("The service in a year"), service)]
    return Front(
        tiles, list(lines), "", grids, [*_changes(rows), *_place_prices(prices, settings), *_assumptions(job, settings)]
    )


def _changes(rows: Sequence[Any]) -> Iterator[str]:
    for row in rows:
        changes = f"{capitalised(row.changes)}. " if isinstance(row.changes, str) else ""
        yield tr("{variant}: {changes}Open: {places}.", variant=row.variant, changes=changes, places=row.open_places)


def _place_prices(prices: pd.DataFrame, settings: OptionSettings) -> Iterator[str]:
    """A place has the prices of the first option that opens it."""
    priced = prices[prices.any(axis=1)]
    for place in priced[~priced.index.duplicated()].itertuples():
        money = settings.money_text
        parts = [
            (place.capital_cost, tr("{money} of capital", money=money(place.capital_cost))),
            (place.yearly_cost, tr("{money} a year", money=money(place.yearly_cost))),
            (
                place.gate_fee,
                tr(
                    "a gate fee of {money} for {amount}",
                    money=settings.price_text(place.gate_fee),
                    amount=settings.amount_text(FEE_PER),
                ),
            ),
            (place.yearly_income, tr("an income of {money} a year", money=money(place.yearly_income))),
        ]
        yield f"{place.Index}: {all_of(text for value, text in parts if value)}."


def _assumptions(job: JobSpec, settings: OptionSettings) -> Iterator[str]:
    yield tr(
        'Every option has newly planned routes, also the plan as given ("{tool}"). Today\'s routes may cost more.',
        tool=tr(job.title),
    )
    yield tr(
        "Each was searched {seeds} times, and again from the best plans. Its margin is how far the costs of those "
        "searches lie apart, plus the same for the plan as given. It says nothing of errors in the prices or amounts.",
        seeds=settings.seeds,
    )
    price = settings.price_text
    yield tr(
        "As given, a crew costs {hour} an hour, a truck {shift} a shift and {km} a km, and fuel {fuel} a litre, unless "
        "the fleet table says otherwise.",
        hour=price(settings.cost_per_hour),
        shift=price(settings.fixed_cost),
        km=price(settings.cost_per_km),
        fuel=price(settings.fuel_price),
    )
    yield tr(
        "Capital is paid off over {years:g} years at {interest:g}% interest, and a truck of {price} over "
        "{life:g} years.",
        years=settings.capital_years,
        interest=settings.interest_percent,
        price=settings.money_text(settings.truck_price),
        life=settings.truck_years,
    )
    if job.name != "planweek":
        yield tr(
            "Times a week that the routes are driven: {times:g}. A year has 52 weeks.", times=settings.times_a_week
        )
