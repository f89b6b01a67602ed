"""What other walking radii would need: for the chart, and for a limit that cannot be met."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.units import length_text, unit_of
from ...routing.budget import Budget
from .choosing import Chooser
from .problem import NO_SITE
from .solving import MOST_EXACT_LINKS

GROWTH = 1.4
NEAR_ENOUGH = 0.02
TRIAL = Budget(iterations=20_000)


def rows_for_radii(chooser: Chooser, radii_m: Sequence[float], progress: Progress) -> list[dict[str, Any]]:
    """Return a row of the table of figures for each radius, from a short search."""
    rows = []
    links = chooser.links
    for index, radius_m in enumerate(sorted(radii_m, reverse=True)):
        share = progress.part(index / len(radii_m), (index + 1) / len(radii_m))
        if radius_m > chooser.town.radius_m and links is chooser.links:
            try:
                links = chooser.town.walks.links(chooser.sites, radius_m, share.part(0, 0))
            except InputError:
                progress.warn(
                    tr("The chart leaves out {radius}, which takes too much memory.", radius=length_text(radius_m))
                )
                continue
        other = replace(chooser, links=links.within(radius_m))
        if other.is_servable.any():
            found = other.count(None, share)
            within = int((found.choice.site_of != NO_SITE).sum())
            rows.append(
                {
                    "case": "other_radius",
                    "radius_m": radius_m,
                    "sites": found.choice.is_open.sum(),
                    "sites_bound": found.bound,
                    "homes_within": within,
                    "homes_beyond": len(chooser.town.layer) - within,
                }
            )
    return rows[::-1]


def least_radius_m(chooser: Chooser, from_m: float, progress: Progress) -> float:
    """Return the least radius, from one on, for which sites are found that serve every home; or else NaN.

    In a small town that is exact. In a large one the searches are short, and it is found to within 2%.
    """
    town = chooser.town
    wanted = (town.homes["load"] <= town.capacity).sum()

    def is_enough(other: Chooser) -> bool:
        budget = TRIAL if len(other.links.home) <= MOST_EXACT_LINKS else None
        choice = other.count(budget, progress.part(0, 0)).choice
        return (choice.site_of != NO_SITE).sum() == wanted and choice.is_open.sum() <= (
            town.settings.most_sites or math.inf
        )

    radius_m = from_m
    while True:
        try:
            widest = replace(chooser, links=town.walks.links(chooser.sites, radius_m, progress.part(0, 0)))
        except InputError:
            return math.nan
        if is_enough(widest):
            break
        if len(widest.links.home) == len(town.homes) * len(chooser.sites) or radius_m > 100 * from_m:
            return math.nan
        radius_m *= GROWTH
    walks_m = np.unique(widest.links.walk_m)
    low = int(np.searchsorted(walks_m, max(from_m, radius_m / GROWTH)))
    high = len(walks_m) - 1
    tolerance = NEAR_ENOUGH if len(widest.links.home) > MOST_EXACT_LINKS else 0.0
    while low < high and walks_m[high] > walks_m[low] * (1 + tolerance):
        middle = (low + high) // 2
        if is_enough(replace(widest, links=widest.links.within(walks_m[middle]))):
            high = middle
        else:
            low = middle + 1
    return float(walks_m[high])


def radius_chart(figures: pd.DataFrame) -> Any:
    from ...base.charts import COLOURS, new_chart

    step = unit_of("step")
    chart, axes = new_chart(
        tr("Sites against the walk"), tr("Walking radius ({unit})", unit=tr(step.name)), tr("Sites")
    )
    chosen = figures[figures["case"] == "chosen"]
    curve = figures[figures["case"] != "today"].sort_values("radius_m")
    radii = curve["radius_m"].fillna(curve["longest_walk_m"]) / step.size
    axes.plot(radii, curve["sites"], color=COLOURS[0], marker="o", label=tr("Sites found"))
    axes.plot(radii, curve["sites_bound"], "--", color="#777777", label=tr("No choice has fewer"))
    axes.plot(radii[chosen.index], chosen["sites"], "D", color=COLOURS[1], markersize=9, label=tr("This choice"))
    for radius, row in zip(radii, curve.itertuples(), strict=True):
        text = f"{row.sites:,}"
        if row.homes_beyond:
            text = tr("{sites:,} (homes left out: {homes:,})", sites=row.sites, homes=row.homes_beyond)
        axes.annotate(text, (radius, row.sites), (6, 6), textcoords="offset points", fontsize=8)
    for row in figures[figures["case"] == "today"].itertuples():
        axes.axhline(row.sites, color="#222222", linestyle=":", label=tr("Today: {sites:,}", sites=row.sites))
    axes.margins(x=0.2, y=0.1)
    axes.set_ylim(bottom=0)
    axes.yaxis.get_major_locator().set_params(integer=True)
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return chart
