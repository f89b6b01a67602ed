"""The fewest vehicles with which any plan could collect what a plan does.

All routes together need the time at the stops and the tips, and some driving. That is at least the runs of stops
themselves. It is also at least each amount's share of a full load's drive, from the nearest facility to its stop and
on to the nearest disposal site. Where that leaves a gap, `flow_bound.py` joins the two on the streets. Every vehicle is
taken to be as large, as quick and as long at work as the best.
"""

from __future__ import annotations

import math

import pandas as pd

from ..routing.evaluator import RouteScore
from .flow_bound import routes_by_flow
from .instance import Instance
from .service_area import ServiceArea

ROUNDING = 1e-6


def least_work(instance: Instance, score: RouteScore) -> dict[str, float]:
    """Return the sums over a route's tasks that do not depend on how they are put into routes."""
    problem = instance.problem
    collected = [event for event in score.events if event.kind == "collect"]
    tasks = [problem.tasks[problem.task_at[event.place]] for event in collected]
    ways = [[task.places[end] for task in tasks] for end in (0, -1)]
    between = problem.duration_s.between
    within = problem.duration_s.within
    profiles = range(len(within))
    sites = list(problem.site_at)
    starts = range(len(instance.service_area.facilities))
    outward = pd.DataFrame(
        between[profile, start, way] for profile in profiles for start in starts for way in ways
    ).min()
    onward = pd.DataFrame(between[profile, way, site] for profile in profiles for site in sites for way in ways).min()
    return {
        "service_s": sum(task.service_s for task in tasks),
        "runs_s": float(within[:, ways].min(axis=(0, 1)).sum()),
        # With another aim than time, a way by other stops may be quicker than the one in the table.
        "amount_s": float((outward + onward) @ [task.amount for task in collected]) * problem.vehicles_first,
        "tip_s": min(site.service_s for site in problem.sites),
    }


def fewest_vehicles(routes: pd.DataFrame, visits: pd.DataFrame, service_area: ServiceArea, days: int) -> int:
    """Return the bound for the busiest of some days, from the drawn routes with their `least_work`."""
    if routes.empty:
        return 0
    types = service_area.fleet.types
    amount = routes["amount"].sum()
    capacity = max(vehicle.capacity for vehicle in types)
    driving_s = max(routes["runs_s"].sum(), routes["amount_s"].sum() / capacity)
    tips_s = math.ceil(amount / capacity - ROUNDING) * routes["tip_s"].min()
    shift_s = max(vehicle.max_duration_s for vehicle in types)
    standing_s = routes["service_s"].sum() + tips_s
    needed = max(
        (standing_s + driving_s) / shift_s,
        amount / max(min(vehicle.capacity * vehicle.max_trips, vehicle.max_amount) for vehicle in types),
        routes["stops"].sum() / max(vehicle.max_stops for vehicle in types),
    )
    # The flow can show no more than the plan's own hours come to.
    if math.ceil(needed / days - ROUNDING) < math.ceil(routes["duration_s"].sum() / shift_s / days - ROUNDING):
        needed = max(needed, routes_by_flow(service_area, visits[visits["kind"] == "collect"], standing_s))
    return max(math.ceil(needed / days - ROUNDING), 1) * min(row.trucks for row in service_area.fleet.rows)
