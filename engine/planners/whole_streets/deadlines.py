"""Priorities: the time by which each class of streets is to be finished."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ...base.declarations.route_settings import StreetRouteSettings
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import hours_and_minutes, some_of
from ...collection.fleet import single_shift
from ...tables.inputs.layer import Layer
from ...tables.inputs.readings import show_reading
from ...tables.inputs.values import DAY_S, measure

URGENCY_STEP, MOST_URGENCY = 10.0, 1000.0
"""Where the vehicles cannot do all, a class counts so many times as much as the next later one."""
_UNITS_S = {"": 3600.0, "h": 3600.0, "hour": 3600.0, "hours": 3600.0, "min": 60.0, "minutes": 60.0}


def with_deadlines(
    stops: pd.DataFrame, layer: Layer, settings: StreetRouteSettings, progress: Progress
) -> pd.DataFrame:
    """Return the stops, which are the rows of a layer, with windows that close by their deadlines."""
    if bool(settings.priority_field) != bool(settings.deadlines.strip()):
        raise InputError(
            tr(
                "Give both {priority_field} and {deadlines}, such as arterial=2, or neither.",
                priority_field=settings.title("priority_field"),
                deadlines=settings.title("deadlines"),
            )
        )
    if not settings.priority_field:
        return stops
    deadlines_s = _deadlines_s(settings)
    classes = layer.texts(settings.priority_field, lambda stored, _shown: stored in deadlines_s).str.casefold()
    words = {name: tr("within {time}", time=hours_and_minutes(seconds)) for name, seconds in deadlines_s.items()}
    show_reading(layer, settings.priority_field, classes.map(words).fillna(tr("no deadline")), progress)
    if unused := [name for name in deadlines_s if name not in set(classes)]:
        known = some_of(filter(None, classes.value_counts().index)) or tr("nothing")
        trouble = tr(
            'No street to serve has {listed} in field "{priority_field}". It holds {known}.',
            listed=some_of(unused),
            priority_field=settings.priority_field,
            known=known,
        )
        if len(unused) == len(deadlines_s):
            raise InputError(
                tr("{setting} applies to none. {trouble}", setting=settings.title("deadlines"), trouble=trouble)
            )
        progress.warn(f"{settings.title('deadlines')}: {trouble}")

    after_s = classes.map(deadlines_s).to_numpy(dtype=float)
    start_s = single_shift(settings).start_s
    has_deadline = ~np.isnan(after_s)
    # A street's own hours are those of the day on which they first reach into the shift.
    own_close_s = start_s + (stops["close_s"] - start_s) % DAY_S
    open_s = (stops["open_s"] + own_close_s - stops["close_s"]).fillna(start_s)
    close_s = np.maximum(np.fmin(own_close_s, start_s + after_s), open_s)
    ranks = pd.Series(after_s).rank(method="dense", ascending=False).fillna(0).to_numpy()
    return stops.assign(
        open_s=stops["open_s"].mask(has_deadline, open_s),
        close_s=stops["close_s"].mask(has_deadline, close_s),
        urgency=np.minimum(URGENCY_STEP**ranks, MOST_URGENCY),
    )


def _deadlines_s(settings: StreetRouteSettings) -> dict[str, float]:
    """Read `arterial=2, collector: 4:30`, or `2, 90 min` for the classes 1 and 2."""
    entries = [entry.strip() for entry in re.split("[,;]", settings.deadlines) if entry.strip()]
    named = [re.fullmatch(r"(.+?)\s*(?:=|:\s|(?<!\d):)\s*(.+)", entry) for entry in entries]
    if any(named):
        pairs = [(found[1], found[2]) if found else (entry, "") for found, entry in zip(named, entries, strict=True)]
    else:
        pairs = [(str(number), entry) for number, entry in enumerate(entries, start=1)]
    deadlines_s = {}
    for entry, (name, text) in zip(entries, pairs, strict=True):
        clock = re.fullmatch(r"(\d+):([0-5]\d)", text)
        seconds = 3600 * int(clock[1]) + 60 * int(clock[2]) if clock else measure(text, _UNITS_S)
        if not 0 < seconds < DAY_S:
            raise InputError(
                tr(
                    '{setting} has "{entry}". Give each class its hours, less than 24 and with a decimal point, such '
                    "as arterial=2, collector=4.5.",
                    setting=settings.title("deadlines"),
                    entry=entry,
                )
            )
        deadlines_s[name.casefold()] = seconds
    return deadlines_s
