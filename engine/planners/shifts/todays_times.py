"""Today's times at the stops, by the shift in which they fall."""

from __future__ import annotations

import numpy as np

from ...base.code_words import shown_name
from ...base.declarations.service_settings import TimetableSettings
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import all_of, period_text, short_clock
from ...collection.fleet import Shift
from ...tables.inputs.layer import Layer
from ...tables.inputs.timetable import listed_times
from ...tables.inputs.values import DAY_S


def times_by_shift(
    layer: Layer, names: list[str], shifts: list[Shift], settings: TimetableSettings, progress: Progress
) -> np.ndarray:
    """Return [stop, shift], NaN where there is none. A time belongs to the shift that has started last before it."""
    by_shift = np.full((len(layer), len(shifts)), np.nan)
    if not settings.today_time_field:
        return by_shift
    times_s = listed_times(layer, settings.today_time_field, names)
    since_s = (times_s.to_numpy()[:, None] - [shift.start_s for shift in shifts]) % DAY_S
    shift = since_s.argmin(axis=1)
    for at in np.flatnonzero(times_s.to_frame().assign(row=times_s.index, shift=shift).duplicated(["row", "shift"])):
        raise InputError(
            tr(
                'In layer "{layer}", {name} has several times in the {shift} shift, such as {time}. Give each of '
                "those visits a row of its own.",
                layer=layer.name,
                name=names[times_s.index[at]],
                shift=shown_name(shifts[shift[at]].name),
                time=short_clock(times_s.iloc[at]),
            )
        )
    by_shift[times_s.index, shift] = times_s
    if outside := int((since_s > [each.duration_s for each in shifts]).all(axis=1).sum()):
        progress.warn(
            tr_plural(
                outside,
                "{count:,} of today's times lies outside the shifts, which run from {hours}. Check their starts and "
                "lengths.",
                "{count:,} of today's times lie outside the shifts, which run from {hours}. Check their starts and "
                "lengths.",
                hours=all_of(period_text(each.start_s, each.start_s + each.duration_s) for each in shifts),
            )
        )
    return by_shift
