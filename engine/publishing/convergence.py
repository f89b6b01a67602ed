"""How the searches of a run closed in on their results."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..progress import Curve

MOST_CURVES = 12
FEWEST_SAMPLES = 3


def convergence_chart(searches: Sequence[Curve]) -> Any:
    """Return a figure with a line for each of the longest searches, or None if all were too short to draw."""
    curves = [own for own in searches if len(own) >= FEWEST_SAMPLES and own[-1].value]
    if not curves:
        return None
    from ..charts import COLOURS, new_chart

    chart, axes = new_chart("How the search closed in", "Iterations", "Best plan so far, against the last (%)")
    chart.set_figheight(3.6)
    for curve in sorted(curves, key=lambda own: -own[-1].iterations)[:MOST_CURVES]:
        percents = [100 * (own.value / curve[-1].value - 1) for own in curve]
        axes.plot([own.iterations for own in curve], percents, color=COLOURS[0], linewidth=1.2, drawstyle="steps-post")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    return chart
