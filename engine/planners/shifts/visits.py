"""The pick-ups that an assignment asks for."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...base.declarations.service_settings import TimetableSettings
from ...collection.permits import narrowed
from ...collection.pickups import pickups_of, reduced
from ...collection.service_area import ServiceArea
from ...tables.inputs.timetable import with_kept_times
from .servable_points import ServablePoints, types_by_shift
from .shift_hours import amount_shares


def fixed_pickups(
    servable: ServablePoints, service_area: ServiceArea, assignment: np.ndarray, day_percent: float
) -> pd.DataFrame:
    """Return a pick-up for each visit, tied to its shift.

    `point_row` is its row in the assignment, and `permitted` the types that might serve it in any shift.
    """
    point, shift = np.nonzero(assignment)
    pickups = pickups_of(service_area, servable.stops).iloc[point].reset_index(drop=True)
    types = types_by_shift(service_area, servable.names)
    pickups = reduced(pickups, amount_shares(assignment, day_percent)[point, shift])
    if (timetable := TimetableSettings.taken_from(service_area.settings)).keep_times_minutes:
        pickups = with_kept_times(pickups.assign(earlier_s=servable.times_s[point, shift]), timetable)
    return pickups.assign(
        point_row=point,
        shift_index=shift,
        merge_lane=shift,
        permitted=pickups["vehicle_types"],
        vehicle_types=[
            narrowed(allowed, types[index]) for allowed, index in zip(pickups["vehicle_types"], shift, strict=True)
        ],
    )
