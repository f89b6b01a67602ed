"""Drive a plan's routes with known speeds, times and amounts, and log that as a truck's telematics would."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.signal import lfilter

STEP_M = 5.0
DRIFT = 0.9
"""How much of a fix's error the next one keeps."""


@dataclass(frozen=True)
class Truth:
    """The means. Each stop, each tip, each point's amount and each few hundred metres scatter about them."""

    kph: Mapping[float, float]
    """By the speed that the road layer gives."""
    stop_s: float
    tip_s: float
    amount_factor: float = 1.0
    step_s: float = 5.0
    noise_m: float = 4.0


class Logs(NamedTuple):
    fixes: pd.DataFrame
    tickets: pd.DataFrame


def driven(
    plan: Mapping[str, Any],
    limits: gpd.GeoSeries,
    truth: Truth,
    date: str,
    chance: np.random.Generator,
    skipped: Collection[str] = (),
) -> Logs:
    """`limits` are the roads, indexed by their speeds. The trucks drive past the stops whose IDs are `skipped`."""
    fixes, tickets = [], []
    for route in plan["routes"].itertuples():
        visits = plan["visits"].query("route_id == @route.route_id")
        truck = f"Truck {route.route_id}"
        times_s, along_m, left_s = _timetable(route, visits, limits, truth, chance, skipped)
        logged_s = np.arange(times_s[0] - 60, times_s[-1] + 60, truth.step_s)
        spots = shapely.line_interpolate_point(route.geometry, np.interp(logged_s, times_s, along_m))
        shocks = chance.normal(0, truth.noise_m * np.sqrt(1 - DRIFT**2), (len(spots), 2))
        xy = shapely.get_coordinates(spots) + lfilter([1], [1, -DRIFT], shocks, axis=0)
        degrees = gpd.GeoSeries.from_xy(*xy.T, crs=plan["routes"].crs).to_crs(4326).get_coordinates().round(6)
        times = _stamps(date, logged_s)
        fixes.append(pd.DataFrame({"truck": truck, "time": times, "lon": degrees["x"], "lat": degrees["y"]}))
        is_lifted = (visits["kind"] == "collect") & ~visits["stop_id"].isin(skipped)
        amounts = visits["amount"] * is_lifted * truth.amount_factor * chance.gamma(4, 1 / 4, len(visits))
        is_tip = (visits["kind"] == "tip").to_numpy()
        weights = np.diff(np.r_[0, amounts.cumsum()[is_tip]]) * chance.normal(1, 0.05, is_tip.sum())
        tickets.append(
            pd.DataFrame({"truck": truck, "time": _stamps(date, left_s[is_tip] - 30), "net_kg": weights.round(-1)})
        )
    return Logs(pd.concat(fixes, ignore_index=True), pd.concat(tickets, ignore_index=True))


def _timetable(
    route: Any,
    visits: pd.DataFrame,
    limits: gpd.GeoSeries,
    truth: Truth,
    chance: np.random.Generator,
    skipped: Collection[str],
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return times, how far along its line the truck is at each, and when it leaves each visit."""
    marks_m = np.r_[np.arange(0, route.geometry.length, STEP_M), route.geometry.length]
    middles = shapely.line_interpolate_point(route.geometry, (marks_m[1:] + marks_m[:-1]) / 2)
    kph = limits.index[limits.sindex.nearest(middles, return_all=False)[1]].map(truth.kph).to_numpy()
    traffic = chance.gamma(25, 1 / 25, len(middles)).repeat(60)[: len(middles)]
    driving_s = np.r_[0, (np.diff(marks_m) * 3.6 / kph * traffic).cumsum()]
    visits_m = visits["along_m"].to_numpy() * route.geometry.length / route.distance_m
    means_s = visits["kind"].map({"collect": truth.stop_s, "tip": truth.tip_s}).fillna(0.0)
    stays_s = means_s.mask(visits["stop_id"].isin(skipped), 0.0).to_numpy() * chance.gamma(9, 1 / 9, len(visits))
    left_s = np.interp(visits_m, marks_m, driving_s) + stays_s.cumsum()
    passed_s = driving_s + np.r_[0, stays_s.cumsum()][np.searchsorted(visits_m, marks_m)]
    times_s, along_m = np.r_[passed_s, left_s - stays_s, left_s], np.r_[marks_m, visits_m, visits_m]
    order = np.argsort(times_s, kind="stable")
    start_s = visits["arrive_s"].iloc[0]
    return start_s + times_s[order], along_m[order], start_s + left_s


def _stamps(date: str, since_midnight_s: np.ndarray) -> pd.Index:
    return (pd.Timestamp(date) + pd.to_timedelta(since_midnight_s.round(), "s")).astype(str)
