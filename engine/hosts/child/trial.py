"""Try a new set of packages on a made-up town, which also compiles the search."""

from __future__ import annotations

from importlib import import_module

import numpy as np
import pandas as pd
import shapely

from ...base.progress import Progress
from ...planners.shifts.planning import plan_shifts
from ...planners.shifts.settings import ShiftSettings
from ...tables.inputs.layer import Layer

BLOCKS, BLOCK_M = 12, 100
_USED_ELSEWHERE = ("matplotlib.figure", "openpyxl", "osmium", "osmnx")


def try_out(progress: Progress) -> None:
    progress.wait_for(lambda: [import_module(name) for name in _USED_ELSEWHERE])
    steps = np.arange(BLOCKS + 1) * BLOCK_M
    lines = [line for at in steps for line in ([(at, step) for step in steps], [(step, at) for step in steps])]
    bins = [(x + offset, y + 5) for x in steps[:-1] for y in steps for offset in (30, 70)]
    shapes = {"roads": shapely.linestrings(lines), "stops": shapely.points(bins), "depots": shapely.points([(0, 0)])}
    layers = {
        role: Layer(role, pd.DataFrame(index=range(len(of_role))), of_role, "") for role, of_role in shapes.items()
    }
    plan_shifts(layers, ShiftSettings(radius=BLOCK_M, iterations=100), progress)
