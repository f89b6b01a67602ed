"""How the total cost answers to each price, to capacity and to travel time (Rabbani and others, 2016, Table 7)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ...base.charts import new_chart
from ...base.declarations.outputs import SENSITIVITY
from ...base.declarations.route_settings import Objective, PlanRoutesSettings, RouteSettings, SensitivitySettings
from ...base.progress import Progress
from ...base.translating import marked, tr, tr_plural
from ...collection.costs import COMPONENTS, cost_table
from ...collection.district_fleets import with_districts
from ...collection.fleet import single_shift
from ...collection.instance_builder import build_instance
from ...collection.pickups import pickups_of
from ...collection.reporting import unserved_stops
from ...collection.service_area import ServiceArea, build_service_area, with_fleet
from ...collection.stop_snapping import attach_stops
from ...jobs.results import Result
from ...routing.limits import LOADS
from ...routing.solving import checked_score
from ...tables.inputs.fleet_table import FleetRow
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import read_stops
from .planning import search

CHANGES = (-50, -25, 25, 50)
TRAVEL_TIME = marked("travel time")
SCALED = {
    "maintenance": ("fixed_cost",),
    "labour": ("cost_per_hour",),
    "travel": ("cost_per_km", "fuel_price"),
    "windows": ("early_price", "late_price"),
    "unserved": (),
    "packing": (),
    marked("capacity"): tuple(LOADS.values()),
    TRAVEL_TIME: (),
}
"""The fleet's columns and the settings that each factor stands for. Two prices are only reported, and steer no plan."""


@dataclass(frozen=True)
class Outcome:
    """A plan's totals, with its costs at the user's own prices."""

    costs: pd.Series
    routes: int
    distance_m: float
    unserved_count: int
    unserved_amount: float

    def total(self, factor: str = "", scale: float = 1.0) -> float:
        return float(self.costs.sum() + (scale - 1) * self.costs.get(factor, 0.0))


def analyse_sensitivity(layers: Mapping[str, Layer], given: SensitivitySettings, progress: Progress) -> Result:
    settings = PlanRoutesSettings.taken_from(given, objective=Objective.COST, balance=0.0, compactness=0.0)
    service_area = build_service_area(layers, settings, [single_shift(settings)], progress)
    stops = attach_stops(service_area, read_stops(layers["stops"], settings, progress), progress)
    cases = list(product(SCALED, CHANGES))
    steps = np.linspace(0, 1, len(cases) + 2)
    quiet = replace(progress, note=lambda _: None)

    progress.note(tr("Planning with the figures as given."))
    outcomes = {("", 0): _plan(service_area, stops, "", 1.0, quiet.part(0, steps[1]))}
    for (factor, change), start, end in zip(cases, steps[1:], steps[2:], strict=False):
        if factor not in COMPONENTS or (SCALED[factor] and outcomes["", 0].costs[factor] > 0):
            progress.note(tr("Planning with {factor} {change:+}%.", factor=tr(factor), change=change))
            outcomes[factor, change] = _plan(service_area, stops, factor, 1 + change / 100, quiet.part(start, end))

    # A plan found at other prices is as drivable at these, so each price takes the best of them all. That keeps the
    # search's own scatter from passing for an effect.
    priced = [outcome for (factor, _), outcome in outcomes.items() if factor in ("", *COMPONENTS)]
    rows = []
    for factor, change in [(marked("as given"), 0), *cases]:
        scale = 1 + change / 100
        plans = [outcomes[factor, change]] if change and factor not in COMPONENTS else priced
        best = min(plans, key=lambda outcome: (round(outcome.unserved_amount, 6), outcome.total(factor, scale)))
        rows.append(vars(best) | {"factor": factor, "change": change, "total_cost": best.total(factor, scale)})
    table = pd.DataFrame(rows)
    base = table.iloc[0]
    table["effect"] = 100 * (table["total_cost"] / base["total_cost"] - 1) if base["total_cost"] else 0.0
    if len(worse := table[table["unserved_count"] > base["unserved_count"]]):
        progress.warn(
            tr_plural(
                len(worse),
                "More stops go unserved in {count:,} case, which can make it look cheap. See the table.",
                "More stops go unserved in {count:,} cases, which can make them look cheap. See the table.",
            )
        )
    effects = table.iloc[1:].pivot(index="factor", columns="change", values="effect")
    effects = effects.loc[(effects.max(axis=1) - effects.min(axis=1)).sort_values(kind="stable").index]
    summary = [tr("Total cost as given: {cost}.", cost=settings.money_text(base["total_cost"]))]
    for factor, (at_half, at_more) in effects[[-50, 50]][::-1].head(3).iterrows():
        summary.append(
            tr(
                "{factor}: {at_half:+.1f}% at half, {at_more:+.1f}% at one and a half.",
                factor=tr(factor),
                at_half=at_half,
                at_more=at_more,
            )
        )
    return replace(
        Result.of([(SENSITIVITY, table)], {"TOTAL_COST": float(base["total_cost"])}, summary), chart=_tornado(effects)
    )


def _plan(service_area: ServiceArea, stops: pd.DataFrame, factor: str, scale: float, progress: Progress) -> Outcome:
    def scaled(holder: FleetRow | RouteSettings) -> Any:
        names = [name for name in SCALED.get(factor, ()) if hasattr(holder, name)]
        return replace(holder, **{name: scale * getattr(holder, name) for name in names})

    slowdown = scale if factor == TRAVEL_TIME else 1.0
    varied = with_fleet(
        service_area,
        [scaled(row) for row in service_area.fleet_rows],
        scaled(service_area.settings),
        slowdown,
        progress,
    )
    varied = with_districts(varied, stops)
    instance = build_instance(varied, pickups_of(varied, stops), progress.part(0, 0.1))
    score = checked_score(instance.problem, search(instance, progress.part(0.1, 1)), progress)
    left = unserved_stops(instance, score, stops)
    costs = cost_table(varied, score.routes, left["amount"].sum()).iloc[-1][list(COMPONENTS)].astype(float)
    if factor in COMPONENTS:
        costs[factor] /= scale
    return Outcome(costs, len(score.routes), score.distance_m, len(left), float(left["amount"].sum()))


def _tornado(effects: pd.DataFrame) -> Any:
    chart, axes = new_chart(tr("What the total cost depends on"), tr("Change in total cost (%)"), "")
    rows = np.arange(len(effects))
    for change, colour, offset in (
        (-50, "#9cc3ec", 0.2),
        (-25, "#1f6fc4", 0.2),
        (50, "#ffcf8f", -0.2),
        (25, "#d97700", -0.2),
    ):
        bars = axes.barh(rows + offset, effects[change], height=0.38, color=colour, label=f"{change:+}%")
        if abs(change) == 50:
            axes.bar_label(
                bars, [f"{value:+.1f}" if round(value, 1) else "" for value in effects[change]], padding=3, fontsize=8
            )
    axes.set_yticks(rows, effects.index.map(tr))
    axes.axvline(0, color="#222222", linewidth=0.8)
    axes.grid(False, axis="y")
    axes.margins(x=0.12)
    axes.use_sticky_edges = False
    for row in rows[::2]:
        axes.axhspan(row - 0.5, row + 0.5, color="#f4f4f4", zorder=0)
    handles = axes.get_legend_handles_labels()[0]
    axes.legend(
        handles=[*handles[:2], *handles[:1:-1]],
        title=tr("Factor changed by"),
        frameon=False,
        loc="upper left",
        bbox_to_anchor=(1, 1),
    )
    return chart
