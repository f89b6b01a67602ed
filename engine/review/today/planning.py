"""The job `planweek`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from ...base.progress import Progress
from ...base.translating import tr
from ...jobs.results import Result
from ...planners.week.planning import plan_week
from ...planners.week.settings import ADOPTED, WeekSettings
from ...planners.week.streams import read_streams
from ...planners.week.today import has_todays_days, with_todays_fields
from ...tables.inputs.layer import Layer
from ..plans.draft_builder import draft_of
from ..plans.draft_result import fault_warnings, judge
from ..plans.given_fields import read_todays_week
from ..plans.settings import EvaluateSettings
from .adopted_days import as_today

SCORING_SHARE = 0.1


def plan_from_today(layers: Mapping[str, Layer], settings: WeekSettings, progress: Progress) -> Result:
    """Plan a week. Where the order of today's routes is known, they are first scored as they are driven."""
    quiet = replace(progress, note=lambda _: None, warn=lambda _: None)
    if ADOPTED.name in layers:
        layers, settings = as_today(layers, settings, quiet)
    streams = with_todays_fields(read_streams(layers.get("streams"), quiet), settings)
    in_order = [
        stream
        for stream in streams
        if stream.today_route_field and (stream.today_order_field or stream.today_time_field)
    ]
    if not in_order or not has_todays_days(layers, streams, settings):
        return plan_week(layers, settings, progress)
    progress.note(tr("Driving today's routes."))
    scoring = EvaluateSettings.taken_from(settings, radius=0.0)
    given = read_todays_week(layers, scoring, in_order, quiet)
    result = judge(draft_of(given, layers, scoring, quiet.part(0, SCORING_SHARE)))
    for warning in fault_warnings(result):
        progress.warn(tr("Today's routes: {warning}", warning=warning))
    return plan_week(layers, settings, progress.part(SCORING_SHARE, 1), pd.DataFrame(result.tables["routes"]))
