"""How the searches of a run closed in on their results."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...base.progress import Curve
from ...base.translating import tr

FEWEST_SAMPLES = 3


def convergence_chart(searches: Sequence[Curve]) -> Any:
    """Return a figure with a line for each of the longest searches, or None if all were too short to draw."""
    curves = [search for search in searches if len(search) >= FEWEST_SAMPLES and search[-1].value]
    if not curves:
        return None
    from ...base.charts import COLOURS, new_chart

    chart, axes = new_chart(tr("How the search closed in"), tr("Iterations"), tr("Best so far, against the result (%)"))
    chart.set_figheight(3.6)
    longest = sorted(range(len(curves)), key=lambda at: -curves[at][-1].iterations)[: len(COLOURS)]
    for at, colour in zip(sorted(longest), COLOURS, strict=False):
        iterations, values = zip(*curves[at], strict=True)
        percents = [100 * (value / values[-1] - 1) for value in values]
        axes.plot(
            iterations,
            percents,
            color=colour,
            linewidth=1.2,
            drawstyle="steps-post",
            label=tr("Search {at}", at=at + 1),
        )
    if len(curves) > 1:
        axes.legend(frameon=False)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    return chart
