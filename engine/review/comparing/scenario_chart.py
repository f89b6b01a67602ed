"""The chart of `compareshifts`: driving against walking, like Figure 6 of Lin, Tsai, Chen and Kao (2011)."""

from __future__ import annotations

from itertools import cycle
from typing import Any

import pandas as pd

from ...base.charts import COLOURS, MARKERS, new_chart
from ...base.translating import tr
from ...base.units import Unit, length_text, unit_of
from ...base.wording import figure

OF_TODAY = "today"
CHOSEN, PUBLISHED, DRIVEN = "chosen", "published", "driven"
_STYLES = {CHOSEN: "-", PUBLISHED: "--"}


def scenario_chart(table: pd.DataFrame, radii_m: list[float], unit: Unit) -> Any:
    step = unit_of("step")
    chart, axes = new_chart(
        tr("Driving against walking"),
        tr("Walking radius ({unit})", unit=tr(step.name)),
        tr("Distance driven in all shifts ({unit})", unit=tr(unit.name)),
    )
    scenarios = table[table["groups"] != OF_TODAY].groupby("groups", sort=False)
    for (groups, of_groups), colour, marker in zip(scenarios, cycle(COLOURS), cycle(MARKERS)):
        share = of_groups["population"].iloc[0]
        label = (
            tr("Every shift in the whole area")
            if groups == "all"
            else tr("Every shift in {groups}: {share:.0f}% of the people", groups=groups, share=share)
        )
        for method, rows in of_groups.groupby("method"):
            title = tr("{scenario}, as published", scenario=label) if method == PUBLISHED else label
            axes.plot(
                rows["radius_m"],
                rows["distance_m"] / unit.size,
                _STYLES[method],
                color=colour,
                marker=marker,
                label=title,
            )
    today = table[table["groups"] == OF_TODAY]
    for row in today.itertuples():
        looks = {"color": "#222222", "linewidth": 2} if row.method == DRIVEN else {"color": "#777777", "linewidth": 1}
        axes.axhline(row.distance_m / unit.size, linestyle=_STYLES.get(row.method, "-"), label=row.scenario, **looks)
    if (walk_m := today["radius_m"].max()) > 0:
        label = tr("Today's longest walk: {radius}", radius=length_text(walk_m))
        axes.axvline(walk_m, color="#222222", linestyle=":", linewidth=1, label=label)
    axes.set_xscale("log")
    axes.set_xticks(radii_m, [figure(round(radius_m / step.size, 1)) for radius_m in radii_m])
    axes.minorticks_off()
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return chart
