"""Compare walking radii and region groups with each other, and with today's shifts."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from string import ascii_uppercase
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.units import length_text
from ...jobs.results import Result
from ...planners.shifts.assigning import Assigned, assign, cover_of, walks_under
from ...planners.shifts.outputs import COMPARISON
from ...planners.shifts.planning import route_shifts, warn_of_override
from ...planners.shifts.regions import densest, lie_in, ranking, read_shares
from ...planners.shifts.servable_points import ServablePoints, find_servable_points
from ...planners.shifts.settings import CompareSettings, Prefer
from ...planners.shifts.shift_hours import named_shifts, read_shifts
from ...planners.shifts.walk_report import describe_walk, finite_walks, longest_walk_m
from ...routing.solving import checked_score
from ...tables.inputs.layer import Layer
from ...tables.inputs.values import number_list
from .as_driven import driven_totals
from .scenario_chart import CHOSEN, DRIVEN, OF_TODAY, PUBLISHED, scenario_chart


class Area(NamedTuple):
    """The part of town that gets every shift."""

    groups: str
    population: float
    in_region: np.ndarray


def compare_shifts(layers: Mapping[str, Layer], settings: CompareSettings, progress: Progress) -> Result:
    radii_m = _radii_m(settings)
    _check_todays_fields(settings)
    warn_of_override(settings, progress)
    servable = find_servable_points(layers, settings, read_shifts(settings), radii_m[-1], progress.part(0, 0.03))
    today = _todays_shifts(layers["stops"], servable, settings, progress)
    driven = None
    if today is not None and settings.today_route_field:
        progress.note(tr("Driving today's routes."))
        driven = driven_totals(layers, servable, today, settings, progress.part(0.03, 0.03))
    # The links of the largest radius hold those of the others.
    servable.reach.links(radii_m[-1], progress.part(0.03, 0.05))
    scenarios = list(product(_areas(layers.get("regions"), servable, settings, progress), radii_m))
    # Pins that rule out a scenario are reported before any is searched.
    covers = [cover_of(servable, radius_m, area.in_region, settings, progress) for area, radius_m in scenarios]
    manners = {CHOSEN: settings}
    if settings.with_published and settings.prefer != Prefer.PUBLISHED:
        manners[PUBLISHED] = replace(settings, prefer=Prefer.PUBLISHED)
    total = len(manners) * (len(scenarios) + (today is not None))
    rows: list[dict[str, Any]] = []

    def add(
        name: str, method: str, assigned: Callable[[Progress], Assigned], manner: CompareSettings, **labels: Any
    ) -> None:
        name = tr("{scenario}, as published", scenario=name) if method == PUBLISHED else name
        progress.note(tr("Planning {name} ({number} of {total}).", name=name, number=len(rows) + 1, total=total))
        share = replace(progress.part(0.05, 1).part(len(rows) / total, (len(rows) + 1) / total), note=lambda _: None)
        totals = _totals(servable, assigned(share.part(0, 0)), manner, share)
        rows.append(totals | labels | {"scenario": name, "method": method})

    for (method, manner), ((area, radius_m), cover) in product(manners.items(), zip(scenarios, covers, strict=True)):
        name = f"{tr('all') if area.groups == 'all' else area.groups}, {length_text(radius_m)}"
        labels = {"groups": area.groups, "population": area.population, "in_region": area.in_region.sum()}
        add(name, method, partial(assign, cover, manner), manner, radius_m=radius_m, **labels)
    summary = [_line(row, settings) for row in rows]
    numbers = {}
    if today is not None:
        has_point = servable.reach.within(radii_m[-1]).getnnz(axis=1) > 0
        everywhere = replace(covers[0], is_required=has_point, in_region=np.ones(len(today), dtype=bool))
        radius_m = numbers["TODAY_RADIUS_M"] = longest_walk_m(walks_under(servable, today, everywhere, 0.0))
        labels = {"groups": OF_TODAY, "population": 100.0, "in_region": len(today)}
        for method, manner in manners.items():
            # Today's shifts are not chosen anew.
            fixed = manner if manner.prefer == Prefer.PUBLISHED else replace(manner, prefer=Prefer.ANY)
            walk_m = radius_m if np.isfinite(radius_m) else np.nan
            add(
                tr("Today, re-routed"),
                method,
                lambda _: Assigned(everywhere, today, 0),
                fixed,
                radius_m=walk_m,
                **labels,
            )
            summary.append(f"{_line(rows[-1], settings)} {describe_walk(radius_m)}")
        if driven is not None:
            rerouted = rows[-len(manners)]
            saving = 100 * (1 - rerouted["distance_m"] / (driven["distance_m"] or np.nan))
            numbers["ROUTING_SAVING_PERCENT"] = saving = float(np.nan_to_num(saving))
            rows.append(rerouted | driven | {"scenario": tr("Today, as driven"), "method": DRIVEN})
            summary.append(
                tr(
                    "{figures} Routing alone saves {saving:.1f}%, with any tips that the loads do not need.",
                    figures=_line(rows[-1], settings),
                    saving=saving,
                )
            )
    if settings.today_time_field and not settings.keep_times_minutes:
        summary.append(
            tr(
                "The new routes do not keep today's times. To limit how far they move, set {setting}.",
                setting=settings.title("keep_times_minutes"),
            )
        )
    table = pd.DataFrame(rows)
    chart = scenario_chart(table, radii_m, settings.unit("distance"))
    return replace(Result.of([(COMPARISON, table)], numbers, summary), chart=chart)


def _radii_m(settings: CompareSettings) -> list[float]:
    radii_m = sorted(set(number_list(settings.radii, settings.title("radii"))))
    if not radii_m or radii_m[0] == 0:
        raise InputError(
            tr(
                '{setting} is "{radii}". Give radii above 0, such as 50,100.',
                setting=settings.title("radii"),
                radii=settings.radii,
            )
        )
    return radii_m


def _check_todays_fields(settings: CompareSettings) -> None:
    """Times alone are enough for today's shifts, and with the routes for the order too."""
    if not (settings.today_route_field or settings.today_order_field):
        return
    needed = (
        ["today_route_field"]
        if settings.today_time_field
        else ["today_field", "today_route_field", "today_order_field"]
    )
    for name in [name for name in needed if not getattr(settings, name)]:
        raise InputError(tr("Today's routes as driven also need {setting}. Choose it.", setting=settings.title(name)))


def _todays_shifts(
    layer: Layer, servable: ServablePoints, settings: CompareSettings, progress: Progress
) -> np.ndarray | None:
    if settings.today_field:
        ids = servable.stops["stop_id"].to_numpy()
        today = named_shifts(layer, settings.today_field, ids, servable.names, progress)[servable.points.index]
    elif settings.today_time_field:
        today = ~np.isnan(servable.times_s)
    else:
        return None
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
    walks = walks_under(servable, assigned.assignment, assigned.cover, 0.0)
    return {
        "street_radius_m": finite_walks(walks)["street_walk_m"][walks["is_ruled"]].max(),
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
