"""A route is one crew's round, however many weeks of the cycle drive it. The tables have a row for each time."""

from __future__ import annotations

import pandas as pd

from ...base.wording import week_letter

_ALIKE = ["day", "stream", "shift", "vehicle_type"]


def with_route_numbers(routes: pd.DataFrame, visits: pd.DataFrame) -> pd.DataFrame:
    """Give the rows that are one route the first of their IDs as their `route_number`, and list their `weeks`.

    They are the rows of different weeks that serve the same points in the same order, on the same day.
    """
    if not (routes["cycle_weeks"].fillna(1) > 1).any():
        return routes.assign(route_number=routes["route_id"])
    made = visits[visits["kind"] == "collect"]
    courses = routes["route_id"].map(made.groupby("route_id")["point_key"].agg(" ".join))
    alike = routes.assign(course=courses).groupby([*_ALIKE, "course"], dropna=False).ngroup()
    # A large amount may be fetched by several routes of one week.
    by_route = routes.groupby([alike, routes.groupby([alike, routes["week"]]).cumcount()])
    weeks = by_route["week"].transform(lambda weeks: ",".join(map(week_letter, sorted(weeks))))
    return routes.assign(route_number=by_route["route_id"].transform("min"), weeks=weeks)
