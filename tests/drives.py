"""A truck's round in a small grid, and its logs."""

import numpy as np
import pandas as pd
from pyproj import Transformer
from towns import CRS, EAST, NORTH

M_PER_S, STOP_S, TIP_S = 5.0, 40, 600
HOMES = [(x, y) for y in (0, 100, 200) for x in (50, 150, 250)]
"""Their bins stand 4 m to the north."""
YARD, TIP = (0, 0), (300, 300)


def round_of(skipped=(), detour=()):
    """Return the corners of a round that snakes through the grid, each with the seconds that the truck stands there."""
    streets = [[(x, y, STOP_S * ((x, y) not in skipped)) for x in (50, 150, 250)] for y in (0, 100, 200)]
    return [
        (*YARD, 300),
        *streets[0],
        *[(300, 0, 0), (300, 100, 0)],
        *streets[1][::-1],
        *[(0, 100, 0), (0, 200, 0)],
        *streets[2],
        *[(300, 200, 0), (*TIP, TIP_S), *detour, (0, 300, 0), (*YARD, 300)],
    ]


def fixes_of(corners, start="2027-03-01 07:00", truck="Truck 1", *, step_s=5, noise_m=2.0, seed=1):
    """Return the log of a drive from corner to corner."""
    x, y, stands_s = np.array(corners, dtype=float).T
    driving_s = np.r_[0, np.hypot(np.diff(x), np.diff(y)) / M_PER_S]
    times_s = np.c_[driving_s, stands_s].ravel().cumsum()
    logged_s = np.arange(0, times_s[-1] + 1, step_s)
    errors = np.random.default_rng(seed).normal(0, noise_m, (2, len(logged_s)))
    east, north = (np.interp(logged_s, times_s, axis.repeat(2)) for axis in (x + EAST, y + NORTH))
    lon, lat = Transformer.from_crs(CRS, 4326, always_xy=True).transform(east + errors[0], north + errors[1])
    times = pd.Timestamp(start) + pd.to_timedelta(logged_s, "s")
    return pd.DataFrame({"truck": truck, "time": times.astype(str), "lon": lon.round(7), "lat": lat.round(7)})


def length_m(corners):
    return np.hypot(*np.diff(np.array(corners)[:, :2], axis=0).T).sum()


def saved(rows, path, **options):
    rows.to_csv(path, index=False, **options)
    return str(path)
