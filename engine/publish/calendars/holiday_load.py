"""Find the dates on which holidays pile up more work than the town has trucks or hours for."""

from __future__ import annotations

import pandas as pd

from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import all_of, counted, day_name, hours_and_minutes
from ...collection.service.trucks import trucks_needed
from .addresses import Addresses
from .collection_dates import Almanac


def warn_of_piled_up_work(addresses: Addresses, almanac: Almanac, progress: Progress) -> None:
    """What the plan does on an ordinary date is what the town can do. Rounds that meet share their hours."""
    routes = addresses.routes.reset_index()
    driven = pd.DataFrame(
        [
            (collection.usual, collection.actual, row)
            for (week, day, stream), rows in routes.groupby(["week", "day", "stream"]).groups.items()
            for collection in almanac.collections(week, day, addresses.seasons[stream])
            for row in rows
        ],
        columns=["usual", "actual", "row"],
    ).join(routes, on="row")
    most_s = driven.groupby("usual")["duration_s"].sum().max()
    fleet = trucks_needed(routes) if len(routes) else 0
    for actual, of_date in driven.groupby("actual"):
        rounds = dict(iter(of_date.groupby("usual")))
        if len(rounds) < 2:
            continue
        trucks = sum(map(trucks_needed, rounds.values()))
        work_s = of_date["duration_s"].sum()
        if trucks > fleet or work_s > most_s + 1:
            progress.warn(
                tr(
                    "On {day} {date} the holidays put the rounds of {dates} together. They need {trucks} and {work}, "
                    "but the plan has {fleet} and at most {most} on a day. Hire help for that date, or give a holiday "
                    "another rule in the holidays table.",
                    day=day_name(actual.weekday()),
                    date=actual,
                    dates=all_of(map(str, rounds)),
                    trucks=counted(trucks, "truck"),
                    work=hours_and_minutes(work_s),
                    fleet=counted(fleet, "truck"),
                    most=hours_and_minutes(most_s),
                )
            )
