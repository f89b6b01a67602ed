"""Plan a large town by runs of neighbouring sites, and then tell each call site by site.

A run is one site to the methods, and a call there takes the time of all its sites. The true call skips those that are
empty and ends when the load is made up. So no vehicle is later than planned, and the appointments at the stations hold.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from ...collection.instance import Instance
from ...routing.problem import Task
from .arrays import CALL, MIN_AMOUNT
from .problem import TransferProblem

ROUNDING_S = 0.002
"""Allowed for each site of a run, since the drives between them are rounded one by one."""


@dataclass(frozen=True)
class Runs:
    transfer: TransferProblem
    """Its sites are the runs. Its facilities have the same places as in the problem of single sites."""
    places_in: dict[int, list[int]]
    """For each place of a run: the places of its single sites, in the order of driving."""


def runs_of(merged: TransferProblem, merged_instance: Instance, single: Instance) -> Runs:
    """Tie the problem of a merged instance to an instance with a task for each of the same pick-ups."""
    sites = single.pickups.assign(run=single.pickups["stop"].map(merged_instance.pickups.set_index("stop")["stretch"]))
    run_of = dict(zip(sites["stretch"], sites["run"], strict=True))
    along = defaultdict(list)
    for place, arc in sorted(single.arcs.items(), key=lambda item: item[1].start_m):
        along[run_of[arc.stretch], arc.segment].append(place)
    by_run = sites.assign(pace_s=sites["service_s"] / sites["amount"]).groupby("run")
    least_stays_s = by_run["pace_s"].min() * by_run["amount"].sum()
    problem = replace(merged.problem, tasks=tuple(map(_with_margin, merged.problem.tasks)))
    return Runs(
        replace(merged, problem=problem, least_stays_s=tuple(least_stays_s)),
        {place: along[arc.stretch, arc.segment] for place, arc in merged_instance.arcs.items()},
    )


def _with_margin(run: Task) -> Task:
    margin_s = ROUNDING_S * (run.stops - 1)
    return replace(run, service_s=run.service_s + margin_s, lead_service_s=run.lead_service_s + margin_s)


def site_by_site(single: TransferProblem, runs: Runs, days: list[np.ndarray]) -> list[np.ndarray]:
    """Return each vehicle's calls at single sites. Whoever comes first to a run takes from the first sites in it."""
    problem = single.problem
    left = [task.amount for task in problem.tasks]
    parts = [[[call] for call in calls.tolist()] for calls in days]
    for part in sorted((run for day in parts for run in day), key=lambda run: run[0][2]):
        run, wanted, begin_s = part[0]
        if (places := runs.places_in.get(run)) is None:
            continue
        taken = []
        for place in places:
            site = problem.task_at[place]
            if (amount := min(left[site], wanted)) > MIN_AMOUNT:
                taken.append((place, amount, begin_s))
                left[site] -= amount
                wanted -= amount
        part[:] = taken or [(places[0], 0.0, begin_s)]
    return [np.array([call for part in day for call in part], CALL) for day in parts]
