"""Run a transfer method by its name, and have what it returns checked."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..progress import Progress
from ..routing.budget import Budget
from ..routing.evaluator import RouteScore, evaluate_route
from ..routing.problem import Call, Route
from .arrays import CRUMB, Schedule, compile_town
from .bound import flow_bound
from .construction import Watcher, nearest_first
from .evaluator import broken_rules
from .flow_guided import guided
from .moves import settle_amounts
from .problem import System
from .settings import TransferMethod, TransferSettings
from .swarms import swarm


class Answer(NamedTuple):
    routes: list[RouteScore]
    bound: float
    """No plan brings more to the landfill."""


def solve_transfer(
    system: System, settings: TransferSettings, progress: Progress, watch: Watcher = lambda _: None
) -> Answer:
    town = progress.wait_for(lambda: compile_town(system))
    began = time.perf_counter()
    flow, method = flow_bound(town, progress), settings.transfer_method
    budget = Budget(settings.time_limit, settings.iterations).or_default(system.site_count)
    if method == TransferMethod.NEAREST:
        schedule = nearest_first(town, progress)
    else:
        progress.note(f"Searching for routes for {budget}.")
        if method == TransferMethod.GUIDED:
            # The flow is a part of this method, and counts against its time.
            budget = budget.less(time.perf_counter() - began)
            schedule = guided(system, town, flow, budget, settings.seed, progress, watch)
        else:
            schedule = swarm(town, settings, budget, progress, watch)
    settle_amounts(town, schedule)
    routes = progress.wait_for(lambda: list(scored_routes(system, schedule)))
    if broken := list(broken_rules(system, routes)):
        raise RuntimeError(f"The plan breaks these rules, through a fault in Waste Router: {', '.join(broken)}")
    return Answer(routes, flow.bound)


def scored_routes(system: System, schedule: Schedule) -> Iterator[RouteScore]:
    """Yield each vehicle's day without its empty calls, unless it could not keep its appointments without them."""
    for day, calls in zip(schedule.days, schedule.calls, strict=True):
        calls = calls[: day["calls"]]
        needed = calls[calls["amount"] > CRUMB]
        if len(needed):
            score = _scored(system, int(day["kind"]), needed)
            appointments = zip(score.events[1:], score.route.calls, strict=False)
            is_late = any(0 < call.not_before_s < event.arrive_s - 1e-4 for event, call in appointments)
            yield _scored(system, int(day["kind"]), calls) if is_late or score.broken else score


def _scored(system: System, kind: int, calls: np.ndarray) -> RouteScore:
    own = [Call(amount, begin_s * (place in system.station_at)) for place, amount, begin_s in calls.tolist()]
    return evaluate_route(system.problem, Route(kind, tuple(calls["place"].tolist()), tuple(own)))
