"""Show the user how a field was read, value by value."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import pandas as pd

from ...base.progress import Progress, Reading
from ...base.translating import tr, tr_plural
from .layer import Layer

MOST_LISTED = 100
"""Of one field. The values that were not understood come first, and then the commonest."""


def show_reading(layer: Layer, field: str, taken_for: Iterable[str], progress: Progress, *, called: str = "") -> None:
    """`taken_for` has the words for each row, and is empty where its value was not understood."""
    if not (field and len(layer)):
        return
    rows = pd.DataFrame({"value": layer.shown(field).to_numpy(), "taken_for": list(taken_for)})
    counts = sorted(rows.value_counts(sort=False).items(), key=lambda item: (item[0][1] != "", -item[1]))
    name = called or layer.find(field)
    progress.on_reading([Reading(layer.name, name, value, int(count), words) for (value, words), count in counts])


def reading_text(readings: Sequence[Reading]) -> str:
    """Return one field's readings for a log."""
    listed = [
        f"{_quoted(reading.value)} ({reading.features:,}): {reading.taken_for or tr('not understood')}"
        for reading in readings[:MOST_LISTED]
    ]
    if len(readings) > MOST_LISTED:
        listed.append(tr_plural(len(readings) - MOST_LISTED, "and {count:,} more value", "and {count:,} more values"))
    return tr(
        'Field "{field}" of layer "{layer}" is read as follows. {listed}.',
        field=readings[0].field,
        layer=readings[0].layer,
        listed="; ".join(listed),
    )


def _quoted(value: str) -> str:
    return f'"{value}"' if value else tr("Empty")
