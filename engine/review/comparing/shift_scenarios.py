"""Compare walking radii and region groups with each other, and with today's shifts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import cycle, product
from string import ascii_uppercase
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...base.charts import COLOURS, MARKERS, new_chart
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.units import Unit, length_text, unit_of
from ...base.wording import figure
from ...jobs.results import Result
from ...planners.shifts.assigning import Assigned, assign, cover_of, coverage_radius_m, describe_walk
from ...planners.shifts.outputs import COMPARISON
from ...planners.shifts.planning import route_shifts
from ...planners.shifts.regions import densest, lie_in, ranking, read_shares
from ...planners.shifts.servable_points import ServablePoints, find_servable_points
from ...planners.shifts.settings import CompareSettings, Prefer
from ...planners.shifts.shift_hours import named_shifts, read_shifts
from ...routing.solving import checked_score
from ...tables.inputs.layer import Layer
from ...tables.inputs.values import number_list
from .as_driven import driven_totals

OF_TODAY = "today"


class Area(NamedTuple):
    """The part of town that gets every shift."""

    groups: str
    population: float
    in_region: np.ndarray


def compare_shifts(layers: Mapping[str, Layer], settings: CompareSettings, progress: Progress) -> Result:
    radii_m = sorted(set(number_list(settings.radii, settings.title("radii"))))
    if not radii_m or radii_m[0] == 0:
        raise InputError(
            tr(
                '{setting} is "{radii}". Give radii above 0, such as 50,100.',
                setting=settings.title("radii"),
                radii=settings.radii,
            )
        )
    needed = ("today_field", "today_route_field", "today_order_field")
    lacking = [name for name in needed[: 2 if settings.today_time_field else 3] if not getattr(settings, name)]
    if lacking and (settings.today_route_field or settings.today_order_field or settings.today_time_field):
        raise InputError(
            tr("Today's routes as driven also need {setting}. Choose it.", setting=settings.title(lacking[0]))
        )
    servable = find_servable_points(layers, settings, read_shifts(settings), radii_m[-1], progress.part(0, 0.03))
    today = _todays_shifts(layers["stops"], servable, settings.today_field, progress)
    driven = None
    if today is not None and settings.today_route_field:
        progress.note(tr("Driving today's routes."))
        driven = driven_totals(layers, servable, today, settings, progress.part(0.03, 0.03))
    links = servable.walks.links(radii_m[-1], progress.part(0.03, 0.05))
    scenarios = list(product(_areas(layers.get("regions"), servable, settings, progress), radii_m))
    # Pins that rule out a scenario are reported before any is searched.
    covers = [
        cover_of(servable, links[links["distance_m"] < radius_m], area.in_region, progress)
        for area, radius_m in scenarios
    ]

    steps = np.linspace(0.05, 1, len(scenarios) + 1 + (today is not None))
    quiet = replace(progress, note=lambda _: None)
    rows: list[dict[str, Any]] = []
    for (area, radius_m), cover, start, end in zip(scenarios, covers, steps, steps[1:], strict=False):
        name = f"{tr('all') if area.groups == 'all' else area.groups}, {length_text(radius_m)}"
        progress.note(
            tr("Planning {name} ({number} of {total}).", name=name, number=len(rows) + 1, total=len(steps) - 1)
        )
        totals = _totals(servable, assign(cover, settings, quiet), settings, quiet.part(start, end))
        rows.append(
            totals | area._asdict() | {"scenario": name, "radius_m": radius_m, "in_region": area.in_region.sum()}
        )
    summary = [_line(row, settings) for row in rows]
    numbers = {}
    if today is not None:
        progress.note(tr("Routing today's shifts."))
        radius_m = numbers["TODAY_RADIUS_M"] = coverage_radius_m(servable, today, np.ones(len(today), dtype=bool))
        fixed = replace(settings, prefer=Prefer.ANY)
        totals = _totals(servable, Assigned(covers[0], today, 0), fixed, quiet.part(steps[-2], 1))
        labels = {"scenario": tr("Today, re-routed"), "groups": OF_TODAY, "population": 100.0, "in_region": len(today)}
        rows.append(totals | labels | {"radius_m": radius_m if np.isfinite(radius_m) else np.nan})
        summary.append(f"{_line(rows[-1], settings)} {describe_walk(radius_m)}")
        if driven is not None:
            saving = 100 * (1 - totals["distance_m"] / (driven["distance_m"] or np.nan))
            numbers["ROUTING_SAVING_PERCENT"] = saving = float(np.nan_to_num(saving))
            rows.append(rows[-1] | driven | {"scenario": tr("Today, as driven")})
            summary.append(
                tr("{figures} Routing alone saves {saving:.1f}%.", figures=_line(rows[-1], settings), saving=saving)
            )
    table = pd.DataFrame(rows)
    return replace(
        Result.of([(COMPARISON, table)], numbers, summary), chart=_chart(table, radii_m, settings.unit("distance"))
    )


def _todays_shifts(layer: Layer, servable: ServablePoints, field: str, progress: Progress) -> np.ndarray | None:
    if not field:
        return None
    today = named_shifts(layer, field, servable.stops["stop_id"].to_numpy(), servable.names, progress)[
        servable.points.index
    ]
    today[~today.any(axis=1), 0] = True
    return today


def _areas(
    regions: Layer | None, servable: ServablePoints, settings: CompareSettings, progress: Progress
) -> list[Area]:
    """Return the densest group, the two densest, and so on, without those that add no region."""
    positions = servable.points["point"].to_numpy()
    if regions is None:
        return [Area("all", 100.0, np.ones(len(positions), dtype=bool))]
    ranked = ranking(regions, settings, positions, progress)
    areas: dict[int, Area] = {}
    for letter, share in zip(ascii_uppercase, read_shares(settings), strict=False):
        chosen = densest(ranked, share)
        inside = lie_in(chosen["geometry"].to_numpy(), positions)
        areas.setdefault(len(chosen), Area(f"A-{letter}" if areas else letter, chosen["cum_share"].max(), inside))
    return list(areas.values())


def _totals(
    servable: ServablePoints, assigned: Assigned, settings: CompareSettings, progress: Progress
) -> dict[str, Any]:
    assigned, instance, plan = route_shifts(servable, assigned, settings, progress)
    score = checked_score(instance.problem, plan, progress)
    missed = instance.missed_by(plan)["stop"].nunique()
    return {
        "day_stops": assigned.assignment[:, 0].sum(),
        "night_stops": assigned.assignment[:, 1:].sum(),
        "routes": len(score.routes),
        "distance_m": score.distance_m,
        "duration_s": sum(route.duration_s for route in score.routes),
        "unserved": len(servable.stops) - len(servable.points) + missed,
    }


def _line(row: dict[str, Any], settings: CompareSettings) -> str:
    return tr_plural(
        row["routes"],
        "{scenario}: {distance}, {day_stops:,} day and {night_stops:,} night stops, {count:,} route, {unserved:,} "
        "unserved.",
        "{scenario}: {distance}, {day_stops:,} day and {night_stops:,} night stops, {count:,} routes, {unserved:,} "
        "unserved.",
        scenario=row["scenario"],
        distance=settings.distance_text(row["distance_m"]),
        day_stops=row["day_stops"],
        night_stops=row["night_stops"],
        unserved=row["unserved"],
    )


def _chart(table: pd.DataFrame, radii_m: list[float], unit: Unit) -> Any:
    chart, axes = new_chart(
        tr("Driving against walking"),
        tr("Walking radius ({unit})", unit=tr(unit_of("step").name)),
        tr("Distance driven in all shifts ({unit})", unit=tr(unit.name)),
    )
    scenarios = table[table["groups"] != OF_TODAY].groupby("groups", sort=False)
    for (groups, rows), colour, marker in zip(scenarios, cycle(COLOURS), cycle(MARKERS)):
        share = rows["population"].iloc[0]
        label = (
            tr("Every shift in the whole area")
            if groups == "all"
            else tr("Every shift in {groups}: {share:.0f}% of the people", groups=groups, share=share)
        )
        axes.plot(rows["radius_m"], rows["distance_m"] / unit.size, color=colour, marker=marker, label=label)
    for today, style in zip(table[table["groups"] == OF_TODAY].itertuples(), ("--", "-"), strict=False):
        axes.axhline(today.distance_m / unit.size, color="#222222", linestyle=style, linewidth=1, label=today.scenario)
        if today.radius_m > 0 and style == "--":
            label = tr("Today's longest walk: {radius}", radius=length_text(today.radius_m))
            axes.axvline(today.radius_m, color="#222222", linestyle=":", linewidth=1, label=label)
    axes.set_xscale("log")
    axes.set_xticks(radii_m, [figure(round(radius_m / unit_of("step").size, 1)) for radius_m in radii_m])
    axes.minorticks_off()
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return chart
