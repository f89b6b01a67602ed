"""Each planned route's chance of overtime and of a further tip, from how real days and loads scatter."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy import stats

from ...publish.routes.plan_layers import WrittenPlan
from ...streets.network.snapping import snap
from ...streets.network.streets import StreetNetwork
from .measured_times import STOP, U_TURN, MeasuredTimes

FEWEST_DAYS = 3
SAMPLE_M = 50.0


def chance_over(expected: float, limit: float, ratios: np.ndarray) -> float:
    """Return the percentage of days that would pass a limit, if real over predicted scatters as some ratios do.

    The distribution is Student's, since few days say little of the scatter itself.
    """
    if len(ratios) < FEWEST_DAYS or np.isnan(expected + limit):
        return np.nan
    if not expected:
        return 0.0
    spread = max(ratios.std(ddof=1), 1e-6) * np.sqrt(1 + 1 / len(ratios))
    return float(100 * stats.t.sf((limit / expected - ratios.mean()) / spread, len(ratios) - 1))


def risks_of(
    plan: WrittenPlan,
    times: MeasuredTimes,
    streets: tuple[StreetNetwork | None, np.ndarray],
    amounts: pd.Series,
    capacities: Mapping[str, float],
    ratios: Mapping[str, np.ndarray],
) -> pd.DataFrame:
    """`amounts` are measured, by route. `ratios` are real over predicted, for the hours and the amount of a day."""
    rows = []
    for route, visits in plan.once().each("visits"):
        expected_s = _expected_s(route, visits, times, *streets)
        amount = amounts.get(route.route_id, np.nan)
        room = route.trips * route.trucks * capacities.get(route.vehicle_type, np.nan)
        further_tip = chance_over(amount, room, ratios["amount"])
        shift_s = route.duration_s + route.spare_s
        as_planned, with_tip = (
            chance_over(expected_s, shift_s - lost_s, ratios["hours"]) for lost_s in (0.0, _tip_round_s(visits))
        )
        share = np.nan_to_num(further_tip) / 100
        rows.append(
            {
                "route_id": route.route_number,
                "planned_s": route.duration_s,
                "expected_s": round(expected_s),
                "overtime_percent": round((1 - share) * as_planned + share * with_tip, 1),
                "planned_amount": route.amount,
                "expected_amount": amount,
                "further_tip_percent": round(further_tip, 1),
            }
        )
    return pd.DataFrame(rows)


def _expected_s(
    route: Any, visits: pd.DataFrame, times: MeasuredTimes, network: StreetNetwork | None, classes: Sequence[str]
) -> float:
    """What was not measured stays as it was planned."""
    rates = times.hours.rates
    roads = rates.drop(index=[STOP, U_TURN], errors="ignore")
    pace = usual_pace = roads["value"][roads["count"].idxmax()]
    if network is not None and route.distance_m > SAMPLE_M:
        spots = shapely.line_interpolate_point(route.geometry, np.arange(SAMPLE_M / 2, route.geometry.length, SAMPLE_M))
        street = snap(network, spots, np.ones(len(network.lines), dtype=bool))["street"]
        pace = pd.Series(np.asarray(classes)[street]).map(roads["value"]).fillna(usual_pace).mean()
    stays_s = visits["leave_s"] - visits["arrive_s"]
    for kind, measured_s in (("collect", rates["value"].get(STOP, np.nan)), ("tip", times.tips_s["value"])):
        stays_s = stays_s.mask((visits["kind"] == kind) & ~np.isnan(measured_s), measured_s)
    turning_s = np.nan_to_num(route.u_turns) * rates["value"].get(U_TURN, 0.0)
    return float(route.distance_m * pace + stays_s.sum() + visits["wait_s"].sum() + turning_s)


def _tip_round_s(visits: pd.DataFrame) -> float:
    """Return what a further tip would take: the route's last drive to a tip twice, and the tip itself."""
    drives_s = (visits["arrive_s"] - visits["leave_s"].shift())[visits["kind"] == "tip"]
    stays_s = (visits["leave_s"] - visits["arrive_s"])[visits["kind"] == "tip"]
    return float(2 * drives_s.iloc[-1] + stays_s.iloc[-1]) if len(drives_s) else 0.0
