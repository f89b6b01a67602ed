"""Put a job's plan into the result that users get."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from ..outputs import ROUTE_OUTPUTS
from ..progress import Progress
from ..results import Result
from ..routing.problem import Plan
from ..routing.solving import checked_score
from ..wording import counted, figure, hours_and_minutes
from .drawing import draw_routes
from .job import Job
from .reasons import shortage

REASON_LABELS = {
    "no_geometry": "without a position",
    "too_far": "too far from a street",
    "unreachable": "out of any vehicle's reach",
    "over_capacity": "too much for any vehicle",
    "shift_too_short": "too far for the shift",
    "fleet_too_small": "left for lack of vehicles",
}


def report_plan(job: Job, plan: Plan, stops: pd.DataFrame, progress: Progress) -> Result:
    """Return the four tables of a plan. Every stop is in its visits or among its unserved."""
    score = checked_score(job.problem, plan)
    pickups = job.pickups.copy()
    pickups.loc[pickups["task"].isin(score.unserved), ["reason", "detail"]] = shortage(job.problem)
    left = pd.concat([stops[stops["reason"] != ""], pickups[pickups["reason"] != ""].set_index("stop")]).sort_index()
    left = left.assign(amount=left.groupby(level=0)["amount"].transform("sum"), geometry=left["point"])
    rows = (*draw_routes(job, score.routes, progress), left[~left.index.duplicated()])
    result = Result.of(zip(ROUTE_OUTPUTS, rows, strict=True), {}, ())

    routes, unserved = result.tables["routes"], result.tables["unserved"]
    numbers = {
        "TOTAL_DISTANCE_M": float(routes["distance_m"].sum()),
        "VEHICLES_USED": len(routes),
        "UNSERVED_COUNT": len(unserved),
    }
    summary = [f"Served {len(stops) - len(unserved):,} of {counted(len(stops), 'stop')}."]
    if len(routes):
        summary.append(f"{describe_routes(routes)}.")
    if len(unserved):
        reasons = ", ".join(f"{n:,} {REASON_LABELS[code]}" for code, n in unserved["reason"].value_counts().items())
        summary.append(f"Unserved: {reasons}. The unserved layer gives the cure for each.")
    return replace(result, numbers=numbers, summary=tuple(summary))


def describe_routes(routes: pd.DataFrame) -> str:
    return (
        f"{counted(len(routes), 'route')}, {routes['distance_m'].sum() / 1000:,.1f} km, "
        f"{hours_and_minutes(routes['duration_s'].sum())} in all; "
        f"{figure(routes['amount'].sum())} collected in {counted(routes['trips'].sum(), 'load')}"
    )
