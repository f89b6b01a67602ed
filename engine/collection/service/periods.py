"""What routes come to in a week and in a year. Every such figure is a sum of the routes by their `times_a_year`."""

from __future__ import annotations

import pandas as pd

from ...base.declarations.service_outputs import SUMMED
from ...base.translating import tr
from ...base.wording import WEEKS_A_YEAR
from ...tables.inputs.seasons import Season, read_season


def seasons_of(routes: pd.DataFrame) -> pd.Series:
    texts = routes["season"].fillna("")
    seasons: dict[str, Season] = {text: read_season(text, tr("A route's season")) for text in texts.unique()}
    return texts.map(seasons)


def has_days(routes: pd.DataFrame) -> bool:
    return bool((routes["day"].fillna("") != "").any())


def times_a_year(routes: pd.DataFrame, times_a_week: float) -> pd.Series:
    """A route with a day is driven once in each cycle of its season. Any other is driven so many times a week."""
    if not has_days(routes):
        return pd.Series(WEEKS_A_YEAR * times_a_week, routes.index, float)
    seasons = seasons_of(routes)
    shares = seasons.map({season: season.share for season in set(seasons)})
    return (WEEKS_A_YEAR * shares / routes["cycle_weeks"].fillna(1)).astype(float)


def sums(routes: pd.DataFrame, times: pd.Series | float) -> pd.Series:
    """Return the number of `routes` and their sums, if each is driven so many times."""
    return routes[list(SUMMED)].astype(float).assign(routes=1.0).mul(times, axis=0).sum(min_count=min(len(routes), 1))


def in_a_year(routes: pd.DataFrame) -> pd.Series:
    return sums(routes, routes["times_a_year"])


def usual_times(routes: pd.DataFrame) -> pd.Series:
    """Return how often each route counts in a plan's totals: in an average week if it has days, and else once."""
    return routes["times_a_year"] / WEEKS_A_YEAR if has_days(routes) else pd.Series(1.0, routes.index)


def period_rows(routes: pd.DataFrame) -> pd.DataFrame:
    year = in_a_year(routes)
    totals = pd.DataFrame({"once": sums(routes, 1.0), "week": year / WEEKS_A_YEAR, "year": year})
    return totals.T.rename_axis("period").reset_index()


def period_numbers(routes: pd.DataFrame) -> dict[str, float]:
    year = in_a_year(routes)
    return {
        "WEEKLY_COST": float(year["cost"]) / WEEKS_A_YEAR,
        "WEEKLY_DISTANCE_M": float(year["distance_m"]) / WEEKS_A_YEAR,
        "YEAR_COST": float(year["cost"]),
    }
