"""What all charts share. pyplot is never used: its state is global, and it may open a window."""

from __future__ import annotations

from typing import Any

from matplotlib.figure import Figure

COLOURS = ("#1f6fc4", "#f08a00", "#1b9e5a", "#9a4fc9", "#8c5a2b", "#00a9b8")
MARKERS = "osD^vP"


def new_chart(title: str, x_label: str, y_label: str) -> tuple[Figure, Any]:
    """Return a figure and its axes."""
    figure = Figure(figsize=(8, 5), dpi=130, constrained_layout=True)
    axes = figure.add_subplot(title=title, xlabel=x_label, ylabel=y_label)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e6e6e6")
    axes.set_axisbelow(True)
    return figure, axes
