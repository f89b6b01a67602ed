"""What a draft of a week comes to, beyond what every draft does."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ...base.translating import tr
from ...base.wording import day_name
from ...planners.week.demands import nothing_to_collect
from ...planners.week.week_tables import WeekFacts
from ...routing.limits import Rule
from ...tables.inputs.weekdays import days_shown
from .drafts import Draft
from .faults import Fault
from .given_week import NO_STREAM


def facts_now(draft: Draft, facts: WeekFacts) -> WeekFacts:
    """Return the facts with the points as they are attached now, which a barrier may have changed."""
    points = draft.stops.drop_duplicates("stop_row").set_index("stop_row").sort_index().rename_axis(None)
    points.loc[points["stream"] == NO_STREAM, ["reason", "detail"]] = nothing_to_collect()
    return replace(facts, stops=points.assign(amount=draft.stops.groupby("stop_row")["amount"].sum()))


def day_faults(made: pd.DataFrame) -> Iterator[Fault]:
    if made.empty:
        return
    for pickup in made[made["allowed"] // 2 ** made["day"] % 2 == 0].itertuples():
        detail = tr(
            "It is served on {day}, but allows only {days}. Move it.",
            day=day_name(pickup.day),
            days=days_shown(pickup.allowed),
        )
        yield Fault("day_not_allowed", pickup.route_id, pickup.stop_id, detail, pickup.point)
    once = made[made["visits"] == 1].drop_duplicates(["stop_row", "today", "day"])
    # Streams that have different days today may keep them.
    for pickup in once[once.duplicated(["stop_row", "today"])].itertuples():
        detail = tr(
            "It is served on {day} here, and on another weekday too. Move it to one day.", day=day_name(pickup.day)
        )
        yield Fault(Rule.DAY_PATTERN, pickup.route_id, pickup.stop_id, detail, pickup.point)
