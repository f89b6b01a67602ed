"""The job `evaluateplan`: score a given plan, and improve it if asked."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...base.declarations.route_settings import Objective
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...collection.service.saving import effects_of_change
from ...jobs.results import Result
from ...routing.budget import Budget
from ...tables.inputs.layer import Layer
from .draft_builder import open_draft
from .draft_result import beside, beyond_the_cap, describe_change, fault_warnings, judge
from .drafts import Draft, stacked
from .edits import planned_again
from .repeats import Repeats
from .replanning import regroup, reorder
from .settings import EvaluateSettings, Improve
from .unplanned import WAITING


def evaluate_plan(layers: Mapping[str, Layer], settings: EvaluateSettings, progress: Progress) -> Result:
    scoring = 0.95 if settings.improve == Improve.NOTHING else 0.15
    given = open_draft(layers, settings, progress.part(0, scoring))
    before = progress.wait_for(lambda: judge(given))
    for warning in fault_warnings(before):
        progress.warn(tr("As given: {warning}", warning=warning))
    if warning := beyond_the_cap(before, settings):
        progress.warn(warning)
    if settings.improve == Improve.NOTHING or not given.routes:
        progress.reach(1)
        return replace(result := beside(before, before, given), numbers=result.numbers | {"MOVED_COUNT": 0})

    better = improved(given, settings.improve, progress.part(0.15, 0.97))
    after = progress.wait_for(lambda: judge(better))
    effects = progress.wait_for(lambda: effects_of_change(before, after))
    result = beside(before, after, better, effects)
    moved = _moved(Repeats(given).firsts(), Repeats(better).firsts())
    progress.reach(1)
    summary = (
        *result.summary,
        describe_change(before, result, effects, settings),
        tr_plural(moved, "{count:,} stop changed crew.", "{count:,} stops changed crew."),
    )
    numbers = result.numbers | {"MOVED_COUNT": moved}
    return replace(result, numbers=numbers, summary=summary, chart=_chart(before, result))


def improved(draft: Draft, how: Improve, progress: Progress) -> Draft:
    street_sides = sum(draft_route.pickups["stretch"].nunique() for draft_route in draft.routes.values())
    budget = Budget(draft.settings.time_limit, draft.settings.iterations).or_default(street_sides)
    progress.note(tr("Searching for better routes for {budget}.", budget=budget))
    improve = _reordered if how == Improve.ORDER else _regrouped
    return Repeats(draft).changed(lambda firsts: improve(firsts, budget, progress))


def _reordered(draft: Draft, budget: Budget, progress: Progress) -> Draft:
    """Return a draft with each route in its best order, which may be the given one."""
    draft_routes = list(draft.routes.values())
    ends = np.cumsum([0, *(len(draft_route.pickups) for draft_route in draft_routes)]) / sum(
        len(route.pickups) for route in draft_routes
    )
    for draft_route, start, end in zip(draft_routes, ends, ends[1:], strict=False):
        route_id = draft_route.crew.route_id
        scored = reorder(
            draft, draft_route.crew, draft_route.pickups, budget.scaled(end - start), progress.part(start, end)
        )
        tried = draft.with_routes([route_id], [scored])
        if tried.routes[route_id].rank < draft_route.rank:
            draft = tried
    return draft.renumbered()


def _regrouped(draft: Draft, budget: Budget, progress: Progress) -> Draft:
    """Return the best plan that is found from a draft, which may be the draft."""
    is_new = draft.unassigned["reason"].isin(WAITING) | draft.unassigned["route_id"].notna()
    pickups = stacked(
        [
            *(route.pickups.assign(route_id=route_id, shift=route.shift) for route_id, route in draft.routes.items()),
            draft.unassigned[is_new].assign(shift="", route_id=np.nan),
        ]
    )
    rest = replace(draft, unassigned=draft.unassigned[~is_new])
    pickups = pickups.assign(is_free=~pickups["is_locked"].astype(bool))
    found = rest
    done = 0.0
    for day, of_day in pickups.groupby(["week", "day"]) if draft.week else [(None, pickups)]:
        share = len(of_day) / len(pickups)
        found = regroup(found, of_day, budget.scaled(share), progress.part(done, done + share), day)
        done += share
    avoiding = {route_id: route.pickups for route_id, route in found.routes.items() if route.crew.avoids}
    found = planned_again(found, avoiding, progress)
    return min(found, draft, key=_rank).renumbered()


def _rank(draft: Draft) -> tuple[float, ...]:
    faults, cost = np.sum([draft_route.rank for draft_route in draft.routes.values()], axis=0)
    settings = draft.settings
    vehicles = len(draft.routes) if settings.objective == Objective.VEHICLES else 0
    # Balance and compactness are bought with some driving.
    return len(draft.unassigned), faults, vehicles, 0.0 if settings.balance or settings.compactness else cost


def _moved(before: Draft, after: Draft) -> int:
    old, new = (
        {
            (planned, route_id)
            for route_id, draft_route in draft.routes.items()
            for planned in draft_route.pickups["visit_row"]
            if planned >= 0
        }
        for draft in (before, after)
    )
    return len({planned for planned, _ in new - old})


def _chart(before: Result, after: Result) -> Any:
    from ...base.charts import COLOURS, new_chart

    hours = pd.DataFrame(
        {
            name: result.tables["routes"].set_index("route_id")["duration_s"] / 3600
            for name, result in ((tr("Before"), before), (tr("After"), after))
        }
    ).fillna(0.0)
    chart, axes = new_chart(tr("Each route before and after"), tr("Route"), tr("Hours"))
    places = np.arange(len(hours))
    for name, offset, colour in ((tr("Before"), -0.2, "#c4c4c4"), (tr("After"), 0.2, COLOURS[0])):
        axes.bar(places + offset, hours[name], width=0.4, color=colour, label=name)
    step = 1 + len(hours) // 30
    axes.set_xticks(places[::step], hours.index[::step])
    axes.grid(False, axis="x")
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return chart
