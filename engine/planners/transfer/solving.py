"""Run a transfer method by its name, and have what it returns checked."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...base.progress import Progress
from ...base.translating import tr
from ...routing.budget import Budget
from ...routing.evaluator import RouteScore, evaluate_route
from ...routing.problem import Call, Route
from .arrays import MIN_AMOUNT, Timetable, build_transfer_arrays
from .bound import flow_bound
from .construction import Watcher, nearest_first
from .evaluator import broken_rules
from .flow_guided import guided
from .moves import settle_amounts
from .problem import TransferProblem
from .runs import Runs, site_by_site
from .settings import TransferMethod, TransferSettings
from .swarms import swarm


class Answer(NamedTuple):
    routes: list[RouteScore]
    bound: float
    """No plan brings more to the landfill."""


def solve_transfer(
    transfer: TransferProblem,
    settings: TransferSettings,
    progress: Progress,
    watch: Watcher = lambda _: None,
    *,
    runs: Runs | None = None,
) -> Answer:
    """Plan the sites of a problem, or the runs that they form."""
    searched = transfer if runs is None else runs.transfer
    data = progress.wait_for(lambda: build_transfer_arrays(searched))
    began = time.perf_counter()
    flow = flow_bound(data, progress)
    method = settings.transfer_method
    budget = Budget(settings.time_limit, settings.iterations).or_default(searched.site_count)
    if method in (TransferMethod.NEAREST, TransferMethod.DIRECT_ONLY):
        schedule = nearest_first(data, progress, is_direct_only=method == TransferMethod.DIRECT_ONLY)
    else:
        progress.note(tr("Searching for routes for {budget}.", budget=budget))
        if method == TransferMethod.GUIDED:
            # The flow is a part of this method, and counts against its time.
            budget = budget.less(time.perf_counter() - began)
            schedule = guided(searched, data, flow, budget, settings.seed, progress, watch)
        else:
            schedule = swarm(data, settings, budget, progress, watch)
    settle_amounts(data, schedule)
    routes = progress.wait_for(lambda: list(scored_routes(transfer, schedule, runs)))
    if broken := list(broken_rules(transfer, routes)):
        raise RuntimeError(f"The plan breaks these rules, through a fault in Waste Router: {', '.join(broken)}")
    return Answer(routes, flow.bound)


def scored_routes(transfer: TransferProblem, schedule: Timetable, runs: Runs | None = None) -> Iterator[RouteScore]:
    """Yield each vehicle's day without its empty calls, unless it could not keep its appointments without them."""
    days = [calls[:count] for calls, count in zip(schedule.calls, schedule.days["calls"], strict=True)]
    for day, calls in zip(schedule.days, days if runs is None else site_by_site(transfer, runs, days), strict=True):
        needed = calls[calls["amount"] > MIN_AMOUNT]
        if len(needed):
            score = _scored(transfer, int(day["type_index"]), needed)
            appointments = zip(score.events[1:], score.route.calls, strict=False)
            is_late = any(0 < call.not_before_s < event.arrive_s - 1e-4 for event, call in appointments)
            yield _scored(transfer, int(day["type_index"]), calls) if is_late or score.broken else score


def _scored(transfer: TransferProblem, type_index: int, calls: np.ndarray) -> RouteScore:
    timed_calls = [
        Call(amount, begin_s if place in transfer.station_at else 0.0) for place, amount, begin_s in calls.tolist()
    ]
    return evaluate_route(transfer.problem, Route(type_index, tuple(calls["place"].tolist()), tuple(timed_calls)))
