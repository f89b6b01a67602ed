"""Made-up capacitated instances, drawn in the manner of the X set (Uchoa and others, 2017)."""

from __future__ import annotations

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
import vrplib
from scipy.spatial.distance import cdist

SIDE = 1000
CLUSTER_REACH = 40
"""A cluster's pull on a point falls by e with each such distance."""


class Recipe(NamedTuple):
    stops: int
    depot: tuple[int, int]
    clustered_share: float
    clusters: int
    amounts: tuple[int, int]
    stops_a_route: float


RECIPES = (
    Recipe(175, (0, 0), 0.5, 5, (50, 100), 3.6),
    Recipe(230, (500, 500), 1.0, 6, (1, 100), 14.0),
    Recipe(330, (720, 260), 0.0, 1, (5, 10), 7.0),
    Recipe(480, (0, 0), 1.0, 4, (1, 10), 19.0),
    Recipe(760, (500, 500), 0.5, 7, (1, 100), 10.5),
)


def write_instance(recipe: Recipe, folder: Path) -> Path:
    draw = np.random.default_rng(recipe.stops)
    clustered = round(recipe.clustered_share * recipe.stops)
    grid = np.indices((SIDE + 1, SIDE + 1)).reshape(2, -1).T
    pull = np.exp(-cdist(grid, draw.integers(SIDE, size=(recipe.clusters, 2))) / CLUSTER_REACH).sum(axis=1)
    near = draw.choice(grid, clustered, replace=False, p=pull / pull.sum())
    scattered = draw.choice(grid, recipe.stops - clustered, replace=False)
    amounts = draw.integers(*recipe.amounts, recipe.stops, endpoint=True)
    path = folder / f"Drawn-n{recipe.stops + 1}.vrp"
    instance = {
        "NAME": path.stem,
        "TYPE": "CVRP",
        "DIMENSION": recipe.stops + 1,
        "EDGE_WEIGHT_TYPE": "EUC_2D",
        "CAPACITY": math.ceil(recipe.stops_a_route * amounts.mean()),
        "NODE_COORD_SECTION": np.r_[[recipe.depot], near, scattered],
        "DEMAND_SECTION": np.r_[0, amounts],
        "DEPOT_SECTION": [1],
    }
    vrplib.write_instance(path, instance)
    return path
