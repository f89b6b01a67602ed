"""Plan the days and the routes of a week.

Days are first chosen from estimates. Short searches for their routes correct the estimates, and the days are chosen
again. After the main search, days and routes are improved together.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...base.declarations.route_settings import Method
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import figure
from ...collection.fleet import single_shift
from ...jobs.results import Result
from ...routing.budget import Budget, default_seconds
from ...tables.inputs.layer import Layer
from ..shifts.shift_hours import read_shifts
from .day_plans import DayPlanner, WeekPlan, in_one_shift, plan_days
from .day_shifts import ShiftPlanner
from .first_days import DayChooser, evens_days, keeps_today
from .reporting import report_week
from .rescheduling import rescheduled
from .schedule import Schedule, with_weeks
from .second_rounds import with_second_rounds
from .settings import WeekSettings
from .today_routes import todays_routes
from .week_instance import Week, read_week

DEFAULT_TIME_FACTOR = 2.5
"""A week searches so many times as long as one day with as many tasks."""
DIVIDING_ROUNDS = 20
DIVIDING_SHARE, TRIAL_SHARE, MAIN_SHARE, JOINT_SHARE = 0.05, 0.1, 0.55, 0.2
TRIALS = 2


def plan_week(
    layers: Mapping[str, Layer], settings: WeekSettings, progress: Progress, driven: pd.DataFrame | None = None
) -> Result:
    """`driven` has those of today's routes that have been scored as they are driven.

    Today's days, where they are known, are first given routes of their own. Those correct the estimates, are the plan
    if no change is worth while, and are what the saving is measured against if today's routes are not known.
    """
    shifts = read_shifts(settings) if settings.radius else [single_shift(settings)]
    week = read_week(layers, settings, shifts, progress.part(0, 0.08))
    budget = Budget(settings.time_limit, settings.iterations)
    if not (budget.seconds or budget.iterations):
        budget = Budget(DEFAULT_TIME_FACTOR * default_seconds(len(week.calls)))
    progress.note(tr("Searching for the days and their routes for {budget}.", budget=budget))
    planner: DayPlanner = ShiftPlanner(week, progress) if settings.radius else in_one_shift
    quiet = replace(progress, warn=lambda _: None)
    chooser = DayChooser(week, Budget(budget.seconds * DIVIDING_SHARE, DIVIDING_ROUNDS), progress.part(0.08, 0.1))
    _warn_of_the_cap(week, chooser, progress)

    fills = week.calls["fill"].to_numpy()
    today = None
    is_kept = False
    has_today = bool(week.customers.today.any())
    if has_today:
        schedule = with_weeks(week, chooser.today(), fills, progress.part(0.1, 0.1))
        is_kept = chooser.most_changes == 0 and week.customers.today.all()
        # Today's days get as long a search as the plan, or the saving would be the search's.
        budget = budget.scaled(1 / (MAIN_SHARE if is_kept else 1 + MAIN_SHARE))
        share = quiet.part(0.1, 0.9 if is_kept else 0.35)
        today = plan_days(week, schedule, planner, budget.scaled(MAIN_SHARE), share, is_limited=False)
        fills = fills if settings.radius else today.measured_fills(fills)
    searching = progress.part(0.9 if is_kept else 0.35 if has_today else 0.1, 0.92)
    plan, even = _best_week(week, chooser, fills, today, planner, budget, searching, is_kept=is_kept)

    if (
        today is not None
        and plan.schedule.equals(today.schedule)
        and not any(day_plan.score.unserved for day_plan in plan.days.values())
    ):
        # Whatever the two differ by would be the search's luck.
        today = plan
    if today is None and any(stream.today_route_field for stream in week.streams):
        progress.warn(
            tr("{setting} needs today's days too, and is ignored.", setting=settings.title("today_route_field"))
        )
    trial = budget.scaled(TRIAL_SHARE)
    routes_today = None if today is None else todays_routes(today, driven, trial, quiet.part(0.92, 0.92))
    plan = with_second_rounds(plan, trial, quiet.part(0.92, 0.92))
    lacking = _vehicles_lacking(plan, even, planner, trial, quiet.part(0.92, 0.94))
    return report_week(plan, routes_today, lacking, progress.part(0.94, 1))


def _best_week(
    week: Week,
    chooser: DayChooser,
    fills: np.ndarray,
    today: WeekPlan | None,
    planner: DayPlanner,
    budget: Budget,
    progress: Progress,
    *,
    is_kept: bool,
) -> tuple[WeekPlan, Schedule]:
    """Return the best plan that the fleet can drive, which may be today's, and the schedule of the last estimates."""
    has_shifts = bool(week.settings.radius)
    drivable = [today] if today and (today.in_use.ravel() <= week.service_area.fleet.pool_sizes).all() else []
    trials = [] if has_shifts or evens_days(week) or not keeps_today(week) else drivable.copy()

    def chosen() -> Schedule:
        return (
            today.schedule if today and is_kept else with_weeks(week, chooser.chosen(fills), fills, progress.part(0, 0))
        )

    # In a city the travel tables of a trial take minutes, and today's routes have corrected the estimates already.
    is_measured = today is not None and not has_shifts and not week.instance.problem.is_whole
    for trial in range(0 if is_kept or is_measured else TRIALS):
        schedule = chosen()
        if any(schedule.equals(trial.schedule) for trial in trials):
            break
        share = progress.part(trial * TRIAL_SHARE, (trial + 1) * TRIAL_SHARE)
        trials.append(plan_days(week, schedule, in_one_shift, budget.scaled(TRIAL_SHARE), share))
        fills = trials[-1].measured_fills(fills)
    else:
        schedule = chosen()

    share = progress.part(TRIALS * TRIAL_SHARE, 1 - JOINT_SHARE)
    if has_shifts:
        return plan_days(week, schedule, planner, budget.scaled(MAIN_SHARE + JOINT_SHARE), share), schedule
    if not (drivable and schedule.equals(drivable[0].schedule)):
        trials.append(plan_days(week, schedule, planner, budget.scaled(MAIN_SHARE), share))
    best = min(trials or drivable, key=lambda trial: trial.rank)
    if is_kept or week.settings.method != Method.RUIN_RECREATE:
        return best, schedule
    share = progress.part(1 - JOINT_SHARE, 1)
    return rescheduled(best, fills, chooser.most_changes, budget.scaled(JOINT_SHARE), share), schedule


def _vehicles_lacking(plan: WeekPlan, even: Schedule, planner: DayPlanner, budget: Budget, progress: Progress) -> int:
    """Route the week with as many vehicles as it needs: on the plan's days, and on those that are most even."""
    kept = {stream_day: day_plan for stream_day, day_plan in plan.days.items() if not day_plan.score.unserved}
    if len(kept) == len(plan.days):
        return 0
    plans = [plan_days(plan.week, plan.schedule, planner, budget, progress.part(0, 0.5), is_limited=False, kept=kept)]
    if not even.equals(plan.schedule):
        plans.append(plan_days(plan.week, even, planner, budget, progress.part(0.5, 1), is_limited=False))
    return min(day_plan.trucks for day_plan in plans) - plan.trucks


def _warn_of_the_cap(week: Week, chooser: DayChooser, progress: Progress) -> None:
    forced = chooser.least_changes + chooser.bound_changes
    if forced > week.settings.most_changes / 100 * len(week.stops):
        progress.warn(
            tr_plural(
                forced,
                "{setting} is {most_changes}, but {count:,} point cannot keep today's days: these are not worked or "
                "not allowed, or the visits a week differ. No other point changes.",
                "{setting} is {most_changes}, but {count:,} points cannot keep today's days: these are not worked or "
                "not allowed, or the visits a week differ. No other point changes.",
                setting=week.settings.title("most_changes"),
                most_changes=figure(week.settings.most_changes),
            )
        )
