"""The two policies of a week side by side, like Figure 4 of Hannan and others (2017)."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...base.charts import COLOURS
from ...base.translating import marked, tr
from ...base.units import unit_of

PANELS = {
    "distance_m": marked("Distance ({distance})"),
    "fuel_l": marked("Fuel ({fuel})"),
    "fuel_per_unit": marked("Fuel per unit of waste ({fuel})"),
    "cost": marked("Cost"),
    "vehicles": marked("Vehicles"),
    "tightness": marked("Tightness of the loads"),
    "efficiency": marked("Amount per {distance}"),
    "overflows": marked("Bins that overflowed"),
}
MOST_TICKS = 7


def week_chart(table: pd.DataFrame, titles: Mapping[str, str]) -> Figure:
    """Draw each measure by collection day. `titles` names the policies."""
    chart = Figure(figsize=(11.5, 5.5), dpi=130, constrained_layout=True)
    distance = unit_of("distance")
    fuel = unit_of("fuel")
    sizes = {
        "distance_m": distance.size,
        "fuel_l": fuel.size,
        "fuel_per_unit": fuel.size,
        "efficiency": 1000 / distance.size,
    }
    days = table.assign(**{column: table[column] / size for column, size in sizes.items()})[table["day"] != "total"]
    for axes, (column, title) in zip(chart.subplots(2, 4).ravel(), PANELS.items(), strict=True):
        for (policy, label), offset, colour in zip(titles.items(), (-0.2, 0.2), COLOURS, strict=False):
            policy_days = days[days["policy"] == policy]
            axes.bar(np.arange(len(policy_days)) + offset, policy_days[column], 0.38, color=colour, label=label)
        step = -(-len(policy_days) // MOST_TICKS)
        axes.set_xticks(range(0, len(policy_days), step), [tr(day[:3]) for day in policy_days["day"].iloc[::step]])
        axes.set_title(tr(title, distance=tr(distance.name), fuel=tr(fuel.name)), fontsize=10)
        axes.set_ylim(bottom=0)
        axes.spines[["top", "right"]].set_visible(False)
        axes.yaxis.get_major_locator().set_params(integer=column in ("vehicles", "overflows"))
    # An empty title keeps room for the legend, which older matplotlib does not.
    chart.suptitle(" ", fontsize=16)
    chart.legend(*axes.get_legend_handles_labels(), frameon=False, loc="upper center", ncol=len(titles))
    return chart
