"""The pick-ups that an assignment asks for."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..collection.ground import Ground
from ..collection.job import pickups_of
from .timetable import amount_shares
from .town import Town, types_by_shift


def fixed_pickups(town: Town, ground: Ground, assignment: np.ndarray, day_percent: float) -> pd.DataFrame:
    """Return a pick-up for each visit, tied to its shift. `point_row` is the row of the assignment."""
    point, shift = np.nonzero(assignment)
    pickups = pickups_of(town.stops).iloc[point].reset_index(drop=True)
    types = types_by_shift(ground, town.names)
    return pickups.assign(
        point_row=point,
        shift=shift,
        lane=shift,
        amount=pickups["amount"] * amount_shares(assignment, day_percent)[point, shift],
        vehicle_types=[types[own] for own in shift],
    )
